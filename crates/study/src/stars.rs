//! A night's field stars against one another.

use microvar_stats::field::{Assessment, Field, LEAST_FRAMES};
use microvar_stats::method::anova::Anova;
use microvar_stats::{Curves, Outcome, Test, VectorPath};

/// Gives `then` the verdict's model of a night, with these sources as its stars.
pub(crate) fn assess<R>(curves: &Curves, stars: &[usize], then: impl FnOnce(Assessment) -> R) -> R {
    let design = curves.design();
    let mut is_star = vec![false; design.sources.len()];
    stars.iter().for_each(|&star| is_star[star] = true);
    let sources = (0..is_star.len()).map(|source| design.light_curve(source, curves.mags(source)));
    let (sources, conditions) = (&Vec::from_iter(sources), &design.conditions);
    let field = Field { times: &design.times, sources, conditions, path: VectorPath::portable() };
    then(Assessment::new(field, is_star, true))
}

/// The field stars that neither vary nor misbehave. Where that leaves two, the target settles
/// whether one of them does, by agreeing with the other.
pub(crate) fn steady_stars(curves: &Curves) -> Vec<usize> {
    let mut stars = curves.design().stars.clone();
    if curves.design().frames() >= LEAST_FRAMES {
        assess(curves, &stars.clone(), |found| stars.retain(|&star| found.is_star[star]));
        if let [a, b] = stars[..] {
            assess(curves, &[curves.target(), a, b], |found| {
                stars.retain(|&star| found.is_star[star])
            });
        }
    }
    stars
}

/// A source against the plain mean of the other stars, by ANOVA. That is nested ANOVA's F.
pub(crate) fn anova_of_stars(curves: &Curves) -> impl Fn(usize) -> Option<Outcome> {
    let design = curves.design();
    let total = |frame| design.stars.iter().map(|&star| curves.mags(star)[frame]).sum::<f64>();
    let totals: Vec<_> = (0..design.frames()).map(total).collect();
    move |source| {
        let (own, count) = (f64::from(design.stars.contains(&source)), design.stars.len() as f64);
        let mags = curves.mags(source).iter().zip(&totals);
        let curve: Vec<_> =
            mags.map(|(mag, total)| mag - (total - own * mag) / (count - own)).collect();
        let mut alone = Curves::new(design.times.clone(), design.groups.clone());
        alone.push(&design.sources[source].name, &curve, None, false);
        Test::from(Anova).run(&alone, 0).ok()
    }
}
