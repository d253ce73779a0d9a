use super::binning::{Binning, bins};
use super::calibration::Calibration;
use super::screen::Measured;
use super::weights::ensemble_weights;
use crate::measure::mean;
use crate::method::anova::Anova;
use crate::method::calibrated::Calibrated;
use crate::statistic::Magnitudes;
use crate::{Alpha, Curves, Outcome, Reason, Test};

/// A night's target and each of its stars, set against the rest of the field.
pub struct Assessment {
    curves: Curves,
    kept: Vec<usize>,
    field: Measured,
    weights: Vec<f64>,
    /// For each frame, the kept stars' weighted sum and their plain sum.
    sums: Vec<(f64, f64)>,
}

/// One source against the kept stars, itself left out.
#[derive(Clone, Debug)]
pub struct StarCheck {
    /// Whether it is one of the kept stars.
    pub kept: bool,
    /// ln p of the calibrated test.
    pub ln_p: Option<f64>,
    /// Nested ANOVA.
    pub anova: Option<Outcome>,
    /// Its binned scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
}

impl Assessment {
    /// Measures the field. With `screening`, stars that vary or misbehave are left out.
    pub fn new(curves: &Curves, screening: bool) -> Result<Self, Reason> {
        let design = curves.design();
        let stars = &design.stars;
        Test::from(Calibrated { screen: false }).check(design, stars.len())?;
        curves.check_finite(stars.len())?;
        let measured = |curves: &Curves, screening: bool| {
            let (nights, design) = (Magnitudes::observed(curves), curves.design());
            let mut binning = Binning::new(design, design.stars.len());
            binning.sources = (0..design.sources.len()).collect();
            let mut calibration = Calibration::new(nights.path, design, &binning);
            calibration.measure(&nights, (&binning, None), screening);
            calibration
        };
        let kept =
            if screening { measured(curves, true).screen.field.kept(stars) } else { stars.clone() };
        let curves = curves.choose(curves.target(), &kept);
        let calibration = measured(&curves, false);
        let weights = ensemble_weights(calibration.variances(), &kept);
        let mut sums = vec![(0.0, 0.0); design.frames()];
        for &star in &kept {
            for ((weighted, plain), mag) in sums.iter_mut().zip(curves.mags(star)) {
                *weighted += weights[star] * mag;
                *plain += mag;
            }
        }
        Ok(Self { curves, kept, field: calibration.screen.field, weights, sums })
    }

    /// The stars that passed the screening, in their order.
    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    /// A source's curve against the weighted mean of the other kept stars, centred on zero.
    pub fn residuals(&self, source: usize) -> Vec<f64> {
        let (weight, total) = (self.weights[source], self.weights.iter().sum::<f64>());
        let mags = self.curves.mags(source).iter().zip(&self.sums);
        let curve: Vec<_> =
            mags.map(|(mag, sum)| (mag * total - sum.0) / (total - weight)).collect();
        let level = mean(&curve);
        curve.iter().map(|mag| mag - level).collect()
    }

    /// Tests one source against the kept stars.
    pub fn check(&self, source: usize) -> StarCheck {
        let (design, kept) = (self.curves.design(), self.weights[source] > 0.0);
        let (own, count) = (f64::from(kept), self.kept.len() as f64);
        let mags = self.curves.mags(source).iter().zip(&self.sums);
        let curve: Vec<_> =
            mags.map(|(mag, sum)| mag - (sum.1 - own * mag) / (count - own)).collect();
        let mut alone = Curves::new(design.times.clone(), design.groups.clone());
        alone.push(&design.sources[source].name, &curve, None, false);
        let standing = self.field.standing(source);
        StarCheck {
            kept,
            ln_p: standing.ln_p(),
            anova: Test::from(Anova).run(&alone, 0).ok(),
            scatter_ratio: standing.scatter_ratio(),
        }
    }

    /// The peak-to-peak amplitude of a slow sinusoid in the target that would stand out on most
    /// nights: about four in five, and more in a long night with many stars.
    pub fn detectable_amplitude(&self, alpha: Alpha) -> Option<f64> {
        // A signal whose sum of squares is A² adds A² ± 2 A σ to that of the noise.
        const MARGIN: f64 = 1.645;
        let design = self.curves.design();
        let (typical, critical) = self.field.standing(self.curves.target()).variances(alpha)?;
        let dof = (bins(design).count() - 1) as f64;
        let margin = MARGIN * typical.sqrt();
        let signal = margin + (margin * margin + dof * (critical - typical).max(0.0)).sqrt();
        Some(signal * (8.0 / design.frames() as f64).sqrt())
    }
}
