use std::sync::Arc;

use crate::field::Condition;
use crate::reference::StarRoles;
use crate::{Design, ErrorBars, Groups, Reason, Reference, Source, measure};

/// One night of one target and its field stars, with no frame missing.
#[derive(Clone, Debug)]
pub struct Curves {
    design: Design,
    /// The magnitudes, source by source. Shared, so that choosing other stars copies none.
    mags: Arc<Vec<f64>>,
}

impl Curves {
    /// A night with no sources yet. `times` are in seconds.
    ///
    /// # Panics
    /// If `groups` does not cover exactly the frames of `times`.
    pub fn new(times: Vec<f64>, groups: Groups) -> Self {
        assert_eq!(times.len(), groups.frames(), "every frame is in one group");
        let (sources, targets, stars) = (Vec::new(), Vec::new(), Vec::new());
        let design = Design { times, groups, sources, targets, stars, conditions: Vec::new() };
        Self { design, mags: Arc::default() }
    }

    /// Adds a source. The first is the target, and the rest are its field stars.
    ///
    /// # Panics
    /// Unless there is one magnitude, and one error bar if any, for each frame.
    pub fn push(&mut self, name: &str, mags: &[f64], errors: Option<ErrorBars>, pivot: bool) {
        let design = &mut self.design;
        assert_eq!(mags.len(), design.frames(), "one magnitude for each frame");
        assert!(errors.as_ref().is_none_or(|e| e.each().len() == mags.len()));
        let index = design.sources.len();
        if index == 0 { &mut design.targets } else { &mut design.stars }.push(index);
        let (name, mag) = (name.into(), measure::mean(mags));
        design.sources.push(Source { name, mag, errors, pivot, conditions: Vec::new() });
        Arc::make_mut(&mut self.mags).extend_from_slice(mags);
    }

    /// Sets the conditions that all sources share, and those of the target alone.
    pub fn set_conditions(&mut self, shared: Vec<Condition>, of_target: Vec<Condition>) {
        let target = self.target();
        (self.design.conditions, self.design.sources[target].conditions) = (shared, of_target);
    }

    /// The same night with another target and other stars, given as indices of sources. The
    /// target is left out of the stars.
    pub fn choose(&self, target: usize, stars: &[usize]) -> Self {
        let mut chosen = self.clone();
        chosen.design.targets = vec![target];
        chosen.design.stars = stars.iter().copied().filter(|&star| star != target).collect();
        chosen
    }

    /// The times, groups and sources.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The target's index among the sources.
    pub fn target(&self) -> usize {
        self.design.targets[0]
    }

    /// One source's magnitudes.
    pub fn mags(&self, source: usize) -> &[f64] {
        let frames = self.design.frames();
        &self.mags[source * frames..][..frames]
    }

    /// The reference star: the brightest field star, if there is one.
    pub fn reference(&self) -> Option<usize> {
        self.roles().reference.first().copied()
    }

    /// A source's magnitudes minus the reference star's.
    pub fn differential(&self, source: usize) -> Vec<f64> {
        let mags = self.mags(source);
        match self.reference() {
            Some(star) => mags.iter().zip(self.mags(star)).map(|(a, b)| a - b).collect(),
            None => mags.to_vec(),
        }
    }

    /// The error bars of [`differential`](Self::differential): both sources' in quadrature.
    pub fn differential_errors(&self, source: usize) -> Option<Vec<f64>> {
        let (design, roles) = (&self.design, self.roles());
        let known = |&index: &usize| design.sources[index].errors.is_some();
        let error = |frame| roles.square_error(design, source, frame).sqrt();
        (known(&source) && roles.reference.iter().all(known))
            .then(|| (0..design.frames()).map(error).collect())
    }

    /// The same night with one frame taken out.
    pub(crate) fn without_frame(&self, frame: usize) -> Self {
        let cut = |values: &[f64]| [&values[..frame], &values[frame + 1..]].concat();
        let mut shorter = Self::new(cut(&self.design.times), self.design.groups.without(frame));
        for (index, source) in self.design.sources.iter().enumerate() {
            let errors = source.errors.as_ref().and_then(|e| ErrorBars::new(&cut(e.each())));
            shorter.push(&source.name, &cut(self.mags(index)), errors, source.pivot);
        }
        let mut shorter = shorter.choose(self.target(), &self.design.stars);
        let [shared, of_target] =
            [&self.design.conditions, &self.design.sources[self.target()].conditions].map(|all| {
                all.iter().map(|each| Condition { values: cut(&each.values), ..*each }).collect()
            });
        shorter.set_conditions(shared, of_target);
        shorter
    }

    pub(crate) fn all_mags(&self) -> &[f64] {
        &self.mags
    }

    pub(crate) fn check_finite(&self, stars: usize) -> Result<(), Reason> {
        let bad = |&source: &usize| self.mags(source).iter().any(|mag| !mag.is_finite());
        match self.design.in_use(stars).find(bad) {
            Some(source) => Err(Reason::NotFinite(self.design.sources[source].name.clone())),
            None => Ok(()),
        }
    }

    fn roles(&self) -> StarRoles {
        Reference::brightest(&self.design, self.design.stars.len(), 1)
    }
}
