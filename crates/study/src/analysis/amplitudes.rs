//! How much the target changed on one night.

use microvar_stats::measure;
use microvar_stats::series::ErrorScale;

use super::field::ScreenedField;
use crate::Verdict;

/// The usual measures of how much a source changed. They need error bars, and leave out the frames
/// that the verdict sets aside and those in which the reference star is an outlier.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amplitudes {
    /// The amplitude of Heidt and Wagner (1996), in magnitudes.
    pub seen: Option<f64>,
    /// The same of all frames, as it was published.
    pub of_all_frames: Option<f64>,
    /// Whether the target is too faint to have a magnitude in some frames, so that it changed by more.
    pub is_lower_limit: bool,
    /// The amplitude that noise alone would give.
    pub noise: Option<f64>,
    /// The factor by which the field stars scatter more than their error bars say. The measures
    /// below scale the error bars by it.
    pub eta: Option<f64>,
    /// The same amplitude of the flux, in per cent, and its error. Only a night that varies has it.
    pub percent: Option<(f64, f64)>,
    /// The fractional variability and its error.
    pub f_var: Option<(f64, f64)>,
}

impl Amplitudes {
    pub(super) fn of(field: &ScreenedField, status: Verdict) -> Option<Self> {
        let (curves, sources) = (&field.curves, &field.curves.design().sources);
        let steady = field.stars.iter().filter(|star| star.is_steady).map(|star| star.source);
        let error = |star: usize| {
            sources[star].errors.as_ref().map_or(f64::NAN, |bars| bars.mean_square().sqrt())
        };
        let eta =
            ErrorScale::of_field(curves, &steady.collect::<Vec<_>>(), error).map(|scale| scale.eta);
        // A magnitude beyond the limit of a faint scale counts as only so faint.
        let limit = |frame: usize| field.night.session.target.scale(frame).limit;
        let beyond = |frame: usize| (curves.mags(0)[frame] - limit(frame)).max(0.0);
        let (mut curve, errors) = (curves.differential(0), curves.differential_errors(0)?);
        curve.iter_mut().enumerate().for_each(|(frame, mag)| *mag -= beyond(frame));

        let is_kept = |frame: &usize| {
            [&field.set_aside, &field.reference_outliers]
                .iter()
                .all(|left_out| left_out.binary_search(frame).is_err())
        };
        let kept: Vec<_> = (0..curve.len()).filter(is_kept).collect();
        let [kept_curve, kept_errors] =
            [&curve, &errors].map(|all| Vec::from_iter(kept.iter().map(|&frame| all[frame])));
        let level = measure::mean(&kept_curve);
        let flux = |&frame: &usize| {
            let (flux, per_mag) =
                (libm::exp10(-0.4 * (curve[frame] - level)), 0.4 * std::f64::consts::LN_10);
            (
                flux * (1.0 - per_mag * beyond(frame)),
                per_mag * flux * errors[frame] * eta.unwrap_or(1.0),
            )
        };
        let (fluxes, flux_errors): (Vec<_>, Vec<_>) = kept.iter().map(flux).unzip();
        // A share of the mean flux means nothing unless that is well above 0.
        let has_mean = 2 * kept.iter().filter(|&&frame| beyond(frame) > 0.0).count() < kept.len();
        Some(Self {
            seen: measure::amplitude(&kept_curve, &kept_errors),
            of_all_frames: measure::amplitude(&curve, &errors),
            is_lower_limit: kept.iter().any(|&frame| beyond(frame) > 0.0),
            noise: measure::noise_amplitude(&kept_errors),
            eta,
            percent: measure::percent_amplitude(&fluxes, &flux_errors)
                .filter(|_| has_mean && status == Verdict::Variable),
            f_var: measure::fractional_variability(&fluxes, &flux_errors).filter(|_| has_mean),
        })
    }
}
