use microvar_stats::field::Curve;

use crate::analysis::{NightResult, StarResult};
use crate::stars::assess;

/// Some of a night's stars, each against the mean of the other steady ones. A star that has no others
/// has no values.
pub fn residuals(night: &NightResult, stars: &[StarResult]) -> Vec<Vec<f64>> {
    let steady = night.stars.iter().filter(|star| star.is_steady).map(|star| star.source);
    assess(&night.observed.curves, &steady.collect::<Vec<_>>(), |found| {
        let of_star = |star: &StarResult| {
            let mut curve = Curve::default();
            found.model.residuals(star.source, &mut curve);
            curve.values
        };
        stars.iter().map(of_star).collect()
    })
}
