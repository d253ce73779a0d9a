use std::collections::{BTreeMap, BTreeSet};

use microvar_study::NamedTest;
use serde::{Deserialize, Serialize};

use super::simulation::{Combination, Simulation};
use crate::digest::digest;

/// What chance has to do with a job's results. Any release may compare it with its own.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sampling {
    /// The seeds.
    pub seeds: Vec<u64>,
    /// The numbers of runs.
    pub runs: Vec<u64>,
    /// A hash of the fingerprint of all else that the results depend on.
    pub model: String,
    /// The simulated null distributions, by the name of their test.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    nulls: BTreeMap<String, BTreeSet<StoredNull>>,
    /// For a simulation that has any: the hash without them.
    #[serde(skip_serializing_if = "Option::is_none")]
    model_without_nulls: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct StoredNull {
    runs: u64,
    seed: u64,
}

fn nulls<'a>(
    tests: impl IntoIterator<Item = &'a NamedTest>,
) -> BTreeMap<String, BTreeSet<StoredNull>> {
    let mut nulls = BTreeMap::<_, BTreeSet<_>>::new();
    for named in tests {
        for null in named.test.null_samplings() {
            let sampling = StoredNull { runs: null.runs, seed: null.seed };
            nulls.entry(named.name.clone()).or_default().insert(sampling);
        }
    }
    nulls
}

impl Sampling {
    pub(super) fn of_simulation(simulation: &Simulation) -> Self {
        let all = |of: fn(&Combination) -> u64| {
            simulation.combinations().map(of).collect::<BTreeSet<_>>().into_iter().collect()
        };
        let hash = |of: fn(&Combination) -> String| {
            digest(format!("{:?}", simulation.combinations().map(of).collect::<BTreeSet<_>>()))
        };
        let nulls = nulls(simulation.combinations().flat_map(|each| &each.tests));
        Self {
            seeds: all(|each| each.experiment.scene.seed),
            runs: all(|each| each.runs),
            model: hash(Combination::model),
            model_without_nulls: (!nulls.is_empty())
                .then(|| hash(Combination::model_without_nulls)),
            nulls,
        }
    }

    /// Of tests on light curves. `replay` is the seed and the hash of those that are a replayed run.
    pub(super) fn of_curves<'a>(
        replay: Option<(u64, String)>,
        tests: impl IntoIterator<Item = &'a NamedTest>,
    ) -> Self {
        let (seed, model) = replay.unzip();
        let (seeds, model) = (Vec::from_iter(seed), model.unwrap_or_default());
        Self { seeds, model, nulls: nulls(tests), ..Self::default() }
    }

    /// Whether only seeds and numbers of runs can differ between the two.
    pub fn has_model_of(&self, old: &Self) -> bool {
        self.model == old.model
            || self.model_without_nulls.is_some()
                && self.model_without_nulls == old.model_without_nulls
    }

    /// The tests whose null distributions were simulated otherwise in `old`, each with the fewest runs
    /// that it had there and has here.
    pub fn redrawn_nulls(&self, old: &Self) -> BTreeMap<String, [u64; 2]> {
        let redrawn = self.nulls.iter().filter_map(|(test, now)| {
            let before = old.nulls.get(test).filter(|&before| before != now)?;
            Some((test.clone(), [before.first()?.runs, now.first()?.runs]))
        });
        redrawn.collect()
    }
}
