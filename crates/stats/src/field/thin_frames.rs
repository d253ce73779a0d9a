use super::excess::Excess;
use super::patchy::Patchy;

/// Keeps screening from emptying a frame that holds few stars.
///
/// One of them in outburst leaks into that frame's mean, and so makes all seem to vary. If they all
/// went, nothing would be left to measure the outburst against.
pub(super) struct ThinFrames<'a> {
    sources: &'a [Patchy<'a>],
    stars: Vec<usize>,
    /// How many of those stars each frame has.
    counts: Vec<usize>,
}

fn frames_of<'a>(source: &Patchy<'a>) -> impl Iterator<Item = usize> + use<'a> {
    source.mags.iter().enumerate().filter(|(_, mag)| mag.is_finite()).map(|(frame, _)| frame)
}

fn count(sources: &[Patchy], stars: &[usize]) -> Vec<usize> {
    let mut counts = vec![0; sources.first().map_or(0, |source| source.mags.len())];
    for &star in stars {
        let frames = counts.iter_mut().zip(sources[star].mags);
        frames.for_each(|(count, mag)| *count += usize::from(mag.is_finite()));
    }
    counts
}

impl<'a> ThinFrames<'a> {
    pub(super) fn new(sources: &'a [Patchy<'a>], stars: &[usize]) -> Self {
        Self { sources, stars: stars.to_vec(), counts: count(sources, stars) }
    }

    /// Where a frame is about to lose over half of its stars, lets only the one that scatters most
    /// go, and marks the others as `kept` again. The next round judges them without it.
    pub(super) fn spare(&mut self, kept: &mut [f64], excesses: &[Excess]) {
        let mut leaving: Vec<_> =
            self.stars.iter().copied().filter(|&star| kept[star] == 0.0).collect();
        let lost = count(self.sources, &leaving);
        let variance = |star: usize| excesses[star].value + excesses[star].level;
        leaving.sort_by(|&a, &b| variance(b).total_cmp(&variance(a)));
        let thin: Vec<_> =
            lost.iter().zip(&self.counts).map(|(lost, &all)| 2 * lost > all).collect();
        let mut has_lost = vec![false; thin.len()];
        for star in leaving {
            let source = &self.sources[star];
            if frames_of(source).any(|frame| thin[frame] && has_lost[frame]) {
                kept[star] = 1.0;
            } else {
                for frame in frames_of(source) {
                    (has_lost[frame], self.counts[frame]) = (true, self.counts[frame] - 1);
                }
            }
        }
        self.stars.retain(|&star| kept[star] > 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_thin_by_the_stars_that_it_still_has() {
        // The second frame holds only the first six stars. Each star scatters less than the last.
        let curve = |star: usize| [15.0, if star < 6 { 15.0 } else { f64::NAN }];
        let curves: Vec<_> = (0..20).map(curve).collect();
        let sources: Vec<_> =
            curves.iter().map(|mags| Patchy { name: "", mags, errors: None }).collect();
        let excess = |star: u8| {
            let mut excess = Excess::UNKNOWN;
            (excess.value, excess.level) = (-f64::from(star), 0.0);
            excess
        };
        let excesses: Vec<_> = (0..20).map(excess).collect();
        let mut thin = ThinFrames::new(&sources, &(0..20).collect::<Vec<_>>());
        let mut kept = [1.0; 20];
        let mut gone_after = |leaving: &[usize]| -> Vec<_> {
            leaving.iter().for_each(|&star| kept[star] = 0.0);
            thin.spare(&mut kept, &excesses);
            (0..20).filter(|&star| kept[star] == 0.0).collect()
        };
        assert_eq!(gone_after(&[0, 1, 2]), [0, 1, 2], "half may go");
        assert_eq!(gone_after(&[4, 3, 9]), [0, 1, 2, 3, 9], "two of the last three may not");
    }
}
