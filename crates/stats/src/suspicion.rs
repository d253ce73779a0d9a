//! Signs that a detection is not the source's own doing.

use crate::distribution::{Dof, Null};
use crate::measure::{correlation, mean, median};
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

/// The jumps of an observing condition, added up through the night, if it has any. A jump is a
/// step far beyond the usual ones, as any change of pier side or exposure time is.
pub fn jumps(condition: &[f64]) -> Option<Vec<f64>> {
    /// In median steps. Guiding errors stay well under this.
    const JUMP: f64 = 15.0;
    let known = condition.iter().copied().filter(|value| value.is_finite()).collect::<Vec<_>>();
    let limit = JUMP
        * median(&mut known.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect::<Vec<_>>());
    let (mut last, mut sum, mut any) = (*known.first()?, 0.0, false);
    let added = condition.iter().map(|&value| {
        if value.is_finite() && (value - last).abs() > limit {
            (sum, any) = (sum + value - last, true);
        }
        last = if value.is_finite() { value } else { last };
        sum
    });
    Some(added.collect()).filter(|_| any)
}

/// Whether a curve steps at a frame: the nearest frames on its two sides show at least half of the
/// difference between the whole sides. A smooth change does not.
pub fn steps_at(curve: &[f64], frame: usize) -> bool {
    const NEAREST: usize = 3;
    let (before, after) = curve.split_at(frame);
    let near =
        mean(&after[..NEAREST.min(after.len())]) - mean(&before[frame.saturating_sub(NEAREST)..]);
    near / (mean(after) - mean(before)) >= 0.5
}

/// The correlation of a curve with an observing condition, if the condition explains at least
/// half of its variance and chance would do so less than once in a hundred nights.
pub fn follows(curve: &[f64], condition: &[f64]) -> Option<f64> {
    let pairs = curve.iter().zip(condition).filter(|pair| pair.1.is_finite());
    let (curve, condition): (Vec<f64>, Vec<f64>) = pairs.unzip();
    let (r, dof) = (correlation(&curve, &condition), curve.len() as f64 - 2.0);
    let null = Null::F(Dof::count(1), Dof::new(dof)?);
    (r * r >= 0.5 && null.ln_p(dof * r * r / (1.0 - r * r).max(1e-16)) < Alpha::default().ln())
        .then_some(r)
}
