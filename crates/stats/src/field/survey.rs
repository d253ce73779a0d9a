use rayon::prelude::*;

use super::patchy::{Binnings, Ensemble, FLAT, Field, LEAST_FRAMES, Patchy, Residual};
use super::scatter::Scatter;
use super::screen::{Measured, Screen};
use super::span::nearest;
use crate::differential::Spread;
use crate::distribution::{Dof, Null};
use crate::method::ErrorFit;
use crate::{Outcome, Real, VectorPath};

/// The most stars in the mean reference star, and the number of comparison stars.
const REFERENCE_STARS: usize = 30;
const COMPARISON_STARS: usize = 10;

/// One source against the rest of its field.
#[derive(Clone, Debug)]
pub struct SourceTest {
    /// The epochs that it has.
    pub frames: usize,
    /// Its mean magnitude.
    pub mag: f64,
    /// The standard deviation of its curve against the stable stars.
    pub sd: f64,
    /// ln p of the calibrated test.
    pub ln_p: Option<f64>,
    /// The same without its most outlying epoch, if p is below 0.1.
    pub ln_p_trimmed: Option<f64>,
    /// Its binned scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
    /// The enhanced F against a mean reference star and other stars of its brightness.
    pub enhanced_f: Option<Outcome>,
}

/// A field in which every source is tested, each on the epochs that it has. The time is linear in
/// the measurements, apart from sorts of the sources.
pub struct Survey<'a> {
    field: Field<'a>,
    stable: Ensemble,
    measured: Measured,
    /// Each source's spread against the mean reference star, and its degrees of freedom.
    spreads: Vec<(Spread<f64>, usize)>,
    /// The stable stars outside the mean reference star, from the brightest.
    comparisons: Vec<usize>,
}

fn variance_of(curve: &[Residual]) -> f64 {
    let (first, mut scatter) = (curve.first().map_or(0.0, |point| point.value), Scatter::EMPTY);
    curve.iter().for_each(|point| scatter.add(point.value - first, 1.0));
    scatter.chi_square() / (scatter.weight - 1.0)
}

impl<'a> Survey<'a> {
    /// Finds the field's stable stars, and measures every source against them.
    pub fn new(sources: &'a [Patchy<'a>]) -> Self {
        let (field, stars) = Field::new(sources);
        let mut screen = Screen::with_room(VectorPath::portable(), sources.len());
        screen.run(&stars, true, &mut |kept, excesses| {
            let kept: Vec<_> = stars.iter().copied().filter(|&star| kept[star] > 0.0).collect();
            excesses.copy_from_slice(&field.excesses(&kept));
        });
        let (mut kept, measured) = (screen.field.kept(&stars), screen.field);
        let stable = field.ensemble(&kept, true);

        // Every second bright star joins the reference, which leaves the others for comparison.
        kept.sort_by(|&a, &b| field.levels[a].total_cmp(&field.levels[b]));
        let most = kept.iter().map(|&star| field.epochs[star]).max().unwrap_or(0);
        let well_covered = kept.iter().copied().filter(|&star| 5 * field.epochs[star] >= 4 * most);
        let members: Vec<_> =
            well_covered.step_by(2).take((kept.len() / 4).clamp(2, REFERENCE_STARS)).collect();
        let reference = field.ensemble(&members, false);
        let brightest = kept.first().map_or(0.0, |&star| field.levels[star]);
        let spread = |curve: &mut Vec<_>, source| {
            field.curve(&reference, source, curve);
            let enough = curve.len() >= LEAST_FRAMES;
            let variance =
                if enough { variance_of(curve).nan_unless_above(FLAT) } else { f64::NAN };
            let exp_mean = libm::exp(field.levels[source] - brightest);
            (Spread { variance, sd: variance.sqrt(), exp_mean }, curve.len().saturating_sub(1))
        };
        let spreads: Vec<_> =
            (0..sources.len()).into_par_iter().map_init(Vec::new, spread).collect();
        kept.retain(|&star| !reference.members[star] && spreads[star].0.variance.is_finite());
        Self { field, stable, measured, spreads, comparisons: kept }
    }

    fn residuals(&self, source: usize) -> Vec<Residual> {
        let mut curve = Vec::new();
        self.field.curve(&self.stable, source, &mut curve);
        curve
    }

    /// A source's curve against the stable stars, as frames and distances from its mean level.
    pub fn curve(&self, source: usize) -> Vec<(usize, f64)> {
        self.residuals(source).iter().map(|point| (point.frame, point.value)).collect()
    }

    /// Tests one source.
    pub fn test(&self, source: usize) -> SourceTest {
        let mut curve = self.residuals(source);
        let (sd, standing) = (variance_of(&curve).sqrt(), self.measured.standing(source));
        let ln_p = standing.ln_p();
        let ln_p_trimmed = ln_p.filter(|&ln_p| ln_p < -std::f64::consts::LN_10).and_then(|_| {
            let distance = |point: &Residual| point.value * point.value * point.weight;
            curve.remove(
                (0..curve.len())
                    .max_by(|&a, &b| distance(&curve[a]).total_cmp(&distance(&curve[b])))?,
            );
            self.measured.peers.standing(source, &Binnings::default().excess(&curve)).ln_p()
        });
        SourceTest {
            frames: self.field.epochs[source],
            mag: self.field.levels[source],
            sd,
            ln_p,
            ln_p_trimmed,
            scatter_ratio: standing.scatter_ratio(),
            enhanced_f: self.enhanced_f(source),
        }
    }

    fn enhanced_f(&self, source: usize) -> Option<Outcome> {
        let levels = &self.field.levels;
        let (all, count) = (&self.comparisons, COMPARISON_STARS + 1);
        let near = &all[nearest(all.len(), |place| levels[all[place]], levels[source], count)];
        let stars = near.iter().filter(|&&star| star != source).map(|&star| &self.spreads[star]);
        let fit = ErrorFit::new(stars.clone().map(|star| &star.0));
        let dof = stars.clone().map(|star| star.1).sum::<usize>() as f64;
        let stack: f64 =
            stars.clone().map(|(star, dof)| fit.scaled_variance(star) * *dof as f64).sum();
        let (own, own_dof) = &self.spreads[source];
        let level = fit.for_target(own.exp_mean, false);
        let fitted = if stars.count() > 1 { 2.0 } else { 0.0 };
        let null = Null::F(Dof::new(*own_dof as f64)?, Dof::new(dof - fitted)?);
        Outcome::new(own.variance * dof / (stack * level * level), null).ok()
    }
}
