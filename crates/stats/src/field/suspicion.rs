//! Signs that a detection is not the source's own doing.

use super::scatter::Scatter;
use crate::distribution::{Dof, Null};
use crate::measure::{correlation, median};
use crate::{Alpha, Curves, Test};

/// The fewest of the target's outlying frames without which `test` no longer rejects, if up to
/// three suffice. A frame is outlying if it lies over four robust standard deviations out.
pub fn carrying_frames(
    curves: &Curves,
    curve: &[f64],
    test: &Test,
    alpha: Alpha,
) -> Option<Vec<usize>> {
    let middle = median(&mut curve.to_vec());
    let distances: Vec<_> = curve.iter().map(|mag| (mag - middle).abs()).collect();
    let limit = 4.0 * 1.4826 * median(&mut distances.clone());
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
    // More than a few outlying frames are an event, such as an eclipse.
    let few = (1..=3).contains(&outlying.len())
        || outlying.len() > 3 && outlying.len() * 20 <= curve.len();
    let counts = 1..=if few && rejects_without(&[]) { outlying.len().min(3) } else { 0 };
    counts.map(worst).find(|frames| !rejects_without(frames))
}

/// The stars of a small field that scatter far more against every other source than the steadiest
/// pair of the others does, each with that ratio. It needs only the target and two stars, so it
/// works where screening cannot.
pub fn unruly_stars(curves: &Curves) -> Vec<(usize, f64)> {
    const MOST_STARS: usize = 12;
    let design = curves.design();
    let (count, errors) = (design.stars.len(), design.has_errors(design.stars.len()));
    let sources: Vec<_> =
        design.in_use(count).filter(|_| count <= MOST_STARS && design.frames() >= 10).collect();
    let pair = |a: usize, b: usize| {
        let (mut scatter, level) = (Scatter::EMPTY, design.sources[a].mag - design.sources[b].mag);
        for (frame, (first, second)) in curves.mags(a).iter().zip(curves.mags(b)).enumerate() {
            let noise = if errors {
                design.square_error(a, frame) + design.square_error(b, frame)
            } else {
                1.0
            };
            scatter.add(first - second - level, 1.0 / noise);
        }
        (a, b, scatter.chi_square())
    };
    let pairs: Vec<_> = sources
        .iter()
        .flat_map(|&a| sources.iter().filter(move |&&b| a < b).map(move |&b| pair(a, b)))
        .collect();
    let ratio = |&star: &usize| {
        let least = |with: bool| {
            pairs
                .iter()
                .filter(|pair| (pair.0 == star || pair.1 == star) == with)
                .map(|pair| pair.2)
                .reduce(f64::min)
        };
        // Without error bars, a faint star may fairly scatter several times as much as a bright one.
        Some((star, (least(true)? / least(false)?).sqrt()))
            .filter(|&(_, ratio)| ratio.is_finite() && ratio > if errors { 4.0 } else { 10.0 })
    };
    design.stars.iter().filter_map(ratio).collect()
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
