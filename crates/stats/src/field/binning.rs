use std::ops::Range;

use super::brightness::Brightness;
use super::excess::Sampling;
use super::weights::least_error;
use crate::{Design, Groups, Source};

/// Runs of five frames, or shorter ones if that would give fewer than four.
pub(super) fn runs(frames: usize) -> Groups {
    Groups::runs(frames, (frames / 4).clamp(1, 5))
}

/// The bins whose means are compared: the night's own groups if they are near five frames long.
pub(super) fn bins(design: &Design) -> Groups {
    let groups = &design.groups;
    let suitable = groups.count() >= 4
        && design.frames() >= 3 * groups.count()
        && groups.ranges().iter().all(|group| group.len() <= 10);
    if suitable { groups.clone() } else { runs(design.frames()) }
}

/// Where the sources' noise is known from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bars {
    /// Error bars that are the same in every frame.
    Steady,
    /// Error bars by which each frame weighs, so that a bad one does no harm.
    Changing,
    /// There are no error bars, and the noise is judged from the stars.
    Judged,
}

/// How nights of one design are binned, with one number of stars.
pub(crate) struct Binning {
    pub(super) bins: Groups,
    /// Runs of bins in which every source has the same noise, and so the same weight.
    pub(super) alike: Vec<Range<usize>>,
    pub(super) bars: Bars,
    pub(super) sampling: Sampling,
    /// From the least noisy, which leaves little to be sorted on each night.
    pub(super) stars: Vec<usize>,
    /// The sources that are measured.
    pub(super) sources: Vec<usize>,
    /// For each source; see [`Brightness::mag`].
    pub(super) mags: Vec<f64>,
    /// For each source; see [`least_error`].
    pub(super) least_errors: Vec<f64>,
}

impl Binning {
    /// For the targets and the first `stars` stars.
    pub(crate) fn new(design: &Design, stars: usize) -> Self {
        let bins = bins(design);
        let mut all = design.sources.iter().map(|source| source.errors.as_ref());
        let bars = match design.has_errors(stars) {
            true if all.all(|bars| bars.is_some_and(|bars| bars.is_steady())) => Bars::Steady,
            true => Bars::Changing,
            false => Bars::Judged,
        };
        let alike = bins.ranges().chunk_by(|a, b| bars != Bars::Changing && a.len() == b.len());
        let alike = Groups::of_sizes(alike.map(<[_]>::len)).ranges().to_vec();
        let noise = |star| if bars == Bars::Judged { 0.0 } else { design.mean_square_error(star) };
        let brightness =
            Brightness::of(design.stars[..stars].iter().map(|&star| design.sources[star].mag));
        let mags: Vec<_> =
            design.sources.iter().map(|source| brightness.mag(source.mag, &source.name)).collect();
        let least = |source: &Source| {
            let changing = source.errors.as_ref().filter(|bars| !bars.is_steady());
            changing.map_or(0.0, |bars| least_error(bars.each().iter().copied()))
        };
        let least_errors = design.sources.iter().map(least).collect();
        let (sources, mut stars) = (design.in_use(stars).collect(), design.stars[..stars].to_vec());
        stars.sort_by(|&a, &b| noise(a).total_cmp(&noise(b)).then(mags[a].total_cmp(&mags[b])));
        Self {
            sampling: Sampling::new(bins.count() - 1),
            bins,
            alike,
            bars,
            stars,
            sources,
            mags,
            least_errors,
        }
    }
}
