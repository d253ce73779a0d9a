//! The light curves of one object in one band, on the best scale that they allow.

use std::ops::RangeInclusive;
use std::sync::Arc;

use microvar_photometry::{DAY, FieldStandards, Passband, Quantity, TimeScale};

use super::relative::RelativeCurve;
use super::zero_point::{DISAGREES, StandardStar, USUAL_ERROR, ZeroPoint};
use crate::analysis::ties::{self, Scale};
use crate::number::significant;
use crate::words::{distinct, listed};

/// What magnitudes are measured against.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum System {
    /// The standard stars.
    Standard,
    /// The field star of this name, which is 0.
    Differential(String),
    /// Nothing: there are no field stars, and the magnitudes are the file's.
    AsRead,
    /// Nothing: the stars are not those of the same names on other nights.
    Untied,
}

impl System {
    /// Its name, as results show it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Differential(_) => "differential",
            Self::AsRead | Self::Untied => "as read",
        }
    }
}

/// How the magnitudes of some nights in one band were calibrated.
#[derive(Debug)]
pub struct Calibration {
    /// The band.
    pub band: Option<String>,
    /// What they are measured against.
    pub system: System,
    /// The error that all standard magnitudes share.
    pub zero_point_error: Option<f64>,
    /// The band's wavelength and zero flux, if it is a usual one and the magnitudes are standard.
    pub passband: Option<Passband>,
    /// The extinction that was removed, in magnitudes.
    pub extinction: Option<f64>,
    /// The host galaxy's flux that was removed, in millijanskys.
    pub host: Option<f64>,
    /// The standards that the table has for this field and band.
    pub standards: Vec<StandardStar>,
    /// How far a constant star moves from night to night, beyond its error bars.
    pub(super) nightly_scatter: f64,
    /// The Julian dates that each of the band's curves spans, and the scale of its times.
    time_scales: Vec<(RangeInclusive<f64>, TimeScale)>,
}

impl Calibration {
    fn without_standards(band: Option<String>, system: System, nightly_scatter: f64) -> Self {
        Self {
            band,
            system,
            zero_point_error: None,
            passband: None,
            extinction: None,
            host: None,
            standards: Vec::new(),
            nightly_scatter,
            time_scales: Vec::new(),
        }
    }

    /// The scales of the band's times between two Julian dates.
    pub(super) fn time_scales(&self, first: f64, last: f64) -> impl Iterator<Item = TimeScale> {
        // Rounding may put a frame's date a little outside its curve.
        let (first, last) = (first - 1.0 / DAY, last + 1.0 / DAY);
        let all = self.time_scales.iter();
        all.filter(move |(dates, _)| *dates.start() <= last && first <= *dates.end())
            .map(|(_, scale)| *scale)
    }

    /// The standards that do not count towards the zero point.
    pub fn left_out(&self) -> Vec<&str> {
        self.standards.iter().filter(|star| star.reason.is_some()).map(|star| &*star.name).collect()
    }

    /// The stars that the magnitudes are measured against.
    pub fn stars(&self) -> Vec<&str> {
        let used = self.standards.iter().filter(|star| star.reason.is_none());
        match &self.system {
            System::Differential(star) => vec![star],
            _ => used.map(|star| star.name.as_str()).collect(),
        }
    }

    /// A magnitude and its error, less the host's flux and then the extinction. `None` if the host
    /// is given more flux than was measured.
    pub(super) fn corrected(&self, mag: f64, error: f64) -> Option<(f64, f64)> {
        let host = self.passband.zip(self.host).map_or(0.0, |(band, host)| host / band.flux(mag));
        let mag = mag - 2.5 * libm::log10(1.0 - host) - self.extinction.unwrap_or(0.0);
        mag.is_finite().then_some((mag, error / (1.0 - host)))
    }
}

/// Each curve's calibration, and what to add to its magnitudes. `bands` are all the object's.
/// Problems are added to `warnings`.
pub(super) fn calibrate(
    curves: &[&RelativeCurve],
    bands: &[Option<&str>],
    standards: Option<&FieldStandards>,
    warnings: &mut Vec<String>,
) -> Vec<(Arc<Calibration>, f64)> {
    let levels: Vec<_> = curves.iter().map(|curve| &curve.levels[..]).collect();
    let (band, (scales, misfits)) = (&curves[0].observed.session.band, ties::scales(&levels));
    let time_scale = |curve: &&RelativeCurve| {
        let session = &curve.observed.session;
        let start = session.start_jd?;
        Some((start..=start + session.times.last()? / DAY, session.time_scale))
    };
    let time_scales: Vec<_> = curves.iter().filter_map(time_scale).collect();
    let shared =
        |calibration| Arc::new(Calibration { time_scales: time_scales.clone(), ..calibration });
    let untied = shared(Calibration::without_standards(band.clone(), System::Untied, 0.0));
    let mut each: Vec<_> = misfits.iter().map(|&curve| (curve, untied.clone(), 0.0)).collect();
    warnings.extend((!misfits.is_empty()).then(|| {
        let named = misfits.iter().map(|&curve| &curves[curve].observed.session);
        let nights = listed(named.map(|session| session.date.as_ref().unwrap_or(&session.file)));
        format!("the stars of {nights} do not match those of the same names on other nights, so those magnitudes are as read, and are not compared with other nights; were the stars numbered anew, or does one vary?")
    }));
    let kinds = distinct(curves.iter().map(|curve| curve.observed.session.is_standard));
    warnings.extend((kinds.len() > 1).then(|| "some files have standard magnitudes and some do not, so the test between nights uses the commoner kind".into()));
    for scale in &scales {
        let is_standard = scale.offsets.keys().all(|&own| curves[own].observed.session.is_standard);
        let (calibration, zero) =
            of_scale(band.clone(), bands, (scale, is_standard), standards, warnings);
        let shifts = scale.offsets.iter().map(|(&curve, offset)| (curve, zero - offset));
        let calibration = shared(calibration);
        each.extend(shifts.map(|(curve, shift)| (curve, calibration.clone(), shift)));
    }
    each.sort_by_key(|(curve, ..)| *curve);
    each.into_iter().map(|(_, calibration, shift)| (calibration, shift)).collect()
}

/// A scale's calibration, and what to add to its magnitudes. With `is_standard`, its files say that
/// they are on the standard system.
fn of_scale(
    band: Option<String>,
    bands: &[Option<&str>],
    (scale, is_standard): (&Scale, bool),
    standards: Option<&FieldStandards>,
    warnings: &mut Vec<String>,
) -> (Calibration, f64) {
    warnings.extend((!scale.unsteady.is_empty()).then(|| {
        format!(
            "left out of the calibration, for changing between nights: {}",
            listed(&scale.unsteady)
        )
    }));
    let brightest = scale.stars.iter().min_by(|a, b| a.1.total_cmp(b.1));
    let (system, zero) = brightest
        .map_or((System::AsRead, 0.0), |(&name, mag)| (System::Differential(name.into()), -mag));
    let mut own = Calibration::without_standards(band.clone(), system, scale.scatter);
    let Some(standards) = standards else { return (own, zero) };
    let Some(band) = band else {
        warnings.push("the data name no band, so the standards cannot be used".into());
        return (own, zero);
    };
    if !is_standard {
        own.standards = standard_stars(&band, scale, standards);
    }
    let fit = ZeroPoint::fit(&mut own.standards);
    warnings.extend(of_standards(&own.standards, fit.is_some_and(|fit| fit.1)));
    // A curve with no stars is taken to be calibrated already, if the table speaks of its target.
    if fit.is_none() && !is_standard && !(brightest.is_none() && standards.has_target()) {
        let why = if own.standards.is_empty() {
            "the table has no standard"
        } else {
            "no standard can be used"
        };
        warnings.push(format!(
            "{why}, so the magnitudes are {}, with no fluxes or corrections",
            own.system.name()
        ));
        return (own, zero);
    }
    (own.system, own.passband) =
        (System::Standard, Passband::among(&band, bands.iter().flatten().copied()));
    own.zero_point_error = fit.map(|fit| fit.0.error);
    own.extinction = standards.correction(Quantity::Extinction, &band);
    own.host = own.passband.and(standards.correction(Quantity::Host, &band));
    match own.passband {
        None => warnings.push("the name does not say which of the known bands this is, so it has no fluxes, and no host's flux is removed".into()),
        Some(passband) if passband.is_swift() => warnings.push("the fluxes are for magnitudes on Swift's Vega system, and not for AB magnitudes".into()),
        Some(_) => {}
    }
    (own, fit.map_or(0.0, |fit| fit.0.value))
}

fn standard_stars(band: &str, scale: &Scale, standards: &FieldStandards) -> Vec<StandardStar> {
    let names: Vec<_> = scale.stars.keys().copied().collect();
    let star = |(name, own): (String, Option<&str>)| {
        let value = |quantity| standards.value(Some(&name), quantity, band);
        Some(StandardStar {
            mag: value(Quantity::Mag)?,
            error: value(Quantity::Error).unwrap_or(USUAL_ERROR),
            measured: own.map(|own| scale.stars[own]),
            reason: own.is_none().then_some("it is not among the steady stars that were measured"),
            name,
        })
    };
    standards.stars(band, &names).into_iter().filter_map(star).collect()
}

/// Warnings of the standards that were not used, and of a last two that disagree.
fn of_standards(stars: &[StandardStar], is_split: bool) -> Vec<String> {
    let names = |reason: fn(Option<&str>) -> bool| {
        listed(stars.iter().filter(|star| reason(star.reason)).map(|star| &star.name))
    };
    let disagreeing = stars.iter().filter(|star| star.reason == Some(DISAGREES)).map(|star| {
        let miss = star.measured.map_or(0.0, |measured| measured - star.mag);
        let (size, way) = (significant(miss.abs(), 2), if miss > 0.0 { "fainter" } else { "brighter" });
        format!("the standard {} disagrees with the others, and was left out: it is {size} mag {way} than the table says", star.name)
    });
    let absent = Some(names(|reason| reason.is_some_and(|reason| reason != DISAGREES)))
        .filter(|names| !names.is_empty())
        .map(|names| {
            format!("some standards are not among the steady stars that were measured: {names}")
        });
    let split = is_split.then(|| {
        format!("the standards {} disagree, and nothing says which is right; the zero point is their mean", names(|reason| reason.is_none()))
    });
    disagreeing.chain(absent).chain(split).collect()
}
