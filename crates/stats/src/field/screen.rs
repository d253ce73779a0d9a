use super::excess::Excess;
use super::peers::{LEAST_STARS, NEIGHBOURS, Peers, SOURCE, Standing, VALUE};
use super::scores::{CUT, Scores};
use crate::{LANES, Real, VectorPath};

/// A star is tried if its score or its excess is above this.
const LIKELY: f64 = 2.0;
/// Each round measures every source, so their number is bounded to keep the time linear.
const ROUNDS: usize = 12;
/// Only this many of the highest scores are tried in a round.
const TRIALS: usize = 3;

/// Gives the sources' excesses against the mean of the stars that are marked as kept.
type Measure<'a, T> = dyn FnMut(&[T], &mut [Excess<T>]) + 'a;

type Spare<'a, T> = dyn FnMut(&mut [T], &[Excess<T>]) + 'a;

/// A field measured against some of its stars.
pub(crate) struct Measured<T = f64> {
    /// For each source, 1 on the nights on which it is among those stars, and otherwise 0.
    kept: Vec<T>,
    pub(super) excesses: Vec<Excess<T>>,
    pub(super) peers: Peers<T>,
}

impl<T: Real> Measured<T> {
    fn with_room(path: VectorPath, sources: usize) -> Self {
        let (kept, excesses) = (vec![T::ZERO; sources], vec![Excess::UNKNOWN; sources]);
        Self { kept, excesses, peers: Peers::with_room(path, sources) }
    }

    #[inline(always)]
    pub(crate) fn standing(&self, source: usize) -> Standing<T> {
        self.peers.standing(source, &self.excesses[source])
    }
}

impl Measured {
    /// Those of `stars` that are kept, in their order.
    pub(super) fn kept(&self, stars: &[usize]) -> Vec<usize> {
        stars.iter().copied().filter(|&star| self.kept[star] > 0.0).collect()
    }
}

/// Leaves out the stars that vary or misbehave, but never more than half.
///
/// Each night of a batch loses its own stars. Only the choice of them is made lane by lane, and
/// only on the nights that have a suspect.
pub(crate) struct Screen<T = f64> {
    path: VectorPath,
    pub(crate) field: Measured<T>,
    trial: Measured<T>,
    scores: Scores<T>,
    /// One night's highest scores, each with its row of the peers.
    ranking: Vec<(f64, usize)>,
}

/// One night's trials.
#[derive(Clone, Copy)]
struct Night {
    /// The stars that wait for their trial, the likeliest last.
    suspects: [usize; TRIALS],
    waiting: usize,
}

impl<T: Real> Screen<T> {
    pub(crate) fn with_room(path: VectorPath, sources: usize) -> Self {
        let [field, trial] = [(); 2].map(|()| Measured::with_room(path, sources));
        let (scores, ranking) = (Scores::with_room(path, sources), Vec::with_capacity(sources));
        Self { path, field, trial, scores, ranking }
    }

    /// Measures the field against all `stars`, or with `screening` against those that pass.
    pub(crate) fn run(&mut self, stars: &[usize], screening: bool, measure: &mut Measure<T>) {
        self.run_sparing(stars, screening, measure, &mut |_, _| ());
    }

    /// The same, but after each round `spare` may mark as kept again some of the stars that it has
    /// left out. It is also given the excesses by which they were judged.
    pub(super) fn run_sparing(
        &mut self,
        stars: &[usize],
        screening: bool,
        measure: &mut Measure<T>,
        spare: &mut Spare<T>,
    ) {
        self.field.kept.fill(T::ZERO);
        stars.iter().for_each(|&star| self.field.kept[star] = T::splat(1.0));
        let least = LEAST_STARS.max(stars.len().div_ceil(2));
        let mut nights = [Night { suspects: [0; TRIALS], waiting: 0 }; LANES];
        let (nights, mut unsettled) = (&mut nights[..T::WIDTH], u32::MAX);
        for round in 0.. {
            let Measured { kept, excesses, peers } = &mut self.field;
            measure(kept, excesses);
            peers.gather(stars, kept, excesses);
            if round == ROUNDS || !screening || stars.len() <= least {
                return;
            }
            self.scores.measure(peers);
            let (suspicious, mut changed) = (unsettled & self.suspicious(), 0);
            if suspicious == 0 {
                return;
            }
            for (lane, night) in nights.iter_mut().enumerate() {
                if suspicious & (1 << lane) != 0 && self.accuse(stars, lane, night, least) {
                    changed |= 1 << lane;
                }
            }
            while nights.iter().any(|night| night.waiting > 0) {
                changed |= self.try_suspects(stars, nights, measure);
            }
            if changed == 0 {
                return;
            }
            spare(&mut self.field.kept, &self.field.excesses);
            unsettled = changed;
        }
    }

    /// The nights on which some star may have to go.
    fn suspicious(&self) -> u32 {
        self.path.run_for::<T, _>(
            #[inline(always)]
            || {
                let mut suspects = T::ZERO;
                for (&score, row) in self.scores.of_row.iter().zip(&self.field.peers.rows) {
                    let likely = score.at_least(row[VALUE]).above(T::splat(LIKELY), score, T::ZERO);
                    suspects += likely.at_least(T::ZERO);
                }
                suspects.is_positive()
            },
        )
    }

    /// Leaves out one night's stars that are plainly above the cut, and says whether there were
    /// any. Failing that it names suspects: in a small field a variable star leaks into the mean,
    /// and so hides among the others.
    fn accuse(&mut self, stars: &[usize], lane: usize, night: &mut Night, least: usize) -> bool {
        let Measured { kept, peers, .. } = &mut self.field;
        let left = stars.iter().filter(|&&star| kept[star].lane(lane) > 0.0).count();
        let floor = if left <= NEIGHBOURS { 0.0 } else { CUT };
        let scores = self.scores.of_row.iter().map(|score| score.lane(lane)).zip(0..);
        self.ranking.clear();
        self.ranking.extend(scores.filter(|&(score, _)| score > floor));
        self.ranking.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.ranking.truncate(left - least);
        let cell = |row: usize, column: usize| peers.rows[row][column].lane(lane);
        let plain = self.ranking.partition_point(|&(score, _)| score > CUT);
        for &(_, row) in &self.ranking[..plain] {
            kept[cell(row, SOURCE) as usize].set_lane(lane, 0.0);
        }
        for &(score, row) in self.ranking.iter().take(TRIALS).rev() {
            if plain == 0 && score.max(cell(row, VALUE)) > LIKELY {
                night.suspects[night.waiting] = cell(row, SOURCE) as usize;
                night.waiting += 1;
            }
        }
        plain > 0
    }

    /// Takes each night's likeliest suspect out of the mean, and leaves it out if it is then above
    /// the cut. Returns the nights that lost a star.
    fn try_suspects(
        &mut self,
        stars: &[usize],
        nights: &mut [Night],
        measure: &mut Measure<T>,
    ) -> u32 {
        let Measured { kept, excesses, peers } = &mut self.trial;
        kept.copy_from_slice(&self.field.kept);
        for (lane, night) in nights.iter().enumerate().filter(|(_, night)| night.waiting > 0) {
            kept[night.suspects[night.waiting - 1]].set_lane(lane, 0.0);
        }
        measure(kept, excesses);
        peers.gather(stars, &self.field.kept, excesses);
        self.scores.measure(peers);
        let mut changed = 0;
        for (lane, night) in nights.iter_mut().enumerate().filter(|(_, night)| night.waiting > 0) {
            night.waiting -= 1;
            let star = night.suspects[night.waiting];
            let mut scores = peers.rows.iter().zip(&self.scores.of_row);
            if scores
                .any(|(row, score)| row[SOURCE].lane(lane) == star as f64 && score.lane(lane) > CUT)
            {
                self.field.kept[star].set_lane(lane, 0.0);
                night.waiting = 0;
                changed |= 1 << lane;
            }
        }
        changed
    }
}
