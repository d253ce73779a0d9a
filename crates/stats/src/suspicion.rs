//! The few outlying frames on which a formal test's detection may rest.

use crate::measure::median;
use crate::{Alpha, Curves, Test};

/// The fewest of the target's outlying frames without which `test` no longer rejects, if up to
/// three suffice. A frame is outlying if it lies over four robust standard deviations out.
pub fn carrying_frames(
    curves: &Curves,
    curve: &[f64],
    test: &Test,
    alpha: Alpha,
) -> Option<Vec<usize>> {
    /// Four standard deviations, in median absolute deviations.
    const OUTLYING: f64 = 4.0 * 1.4826;
    /// More outlying frames than this, and than one in twenty, are an event such as an eclipse.
    const FEW: usize = 3;
    let middle = median(&mut curve.to_vec());
    let distances: Vec<_> = curve.iter().map(|mag| (mag - middle).abs()).collect();
    let limit = OUTLYING * median(&mut distances.clone());
    let mut outlying: Vec<_> = (0..curve.len()).filter(|&frame| distances[frame] > limit).collect();
    outlying.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
    let rejects_without = |frames: &[usize]| {
        let rest =
            frames.iter().rev().fold(curves.clone(), |curves, &frame| curves.without_frame(frame));
        test.run(&rest, rest.design().stars.len()).is_ok_and(|outcome| outcome.rejects(alpha))
    };
    let worst = |count: usize| {
        let mut frames = outlying[..count].to_vec();
        frames.sort_unstable();
        frames
    };
    let few = (1..=FEW.max(curve.len() / 20)).contains(&outlying.len());
    let counts = 1..=if few && rejects_without(&[]) { outlying.len().min(FEW) } else { 0 };
    counts.map(worst).find(|frames| !rejects_without(frames))
}
