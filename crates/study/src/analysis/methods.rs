//! A methods paragraph that is true of one analysis, and its references.

use microvar_stats::Citation;
use microvar_stats::method::calibrated::Calibrated;

use super::campaign::{Calibration, Campaign, DRAWS, System};
use super::night::NightResult;
use super::object::ObjectResult;
use super::overall::Analysis;
use crate::Verdict;
use crate::number::{plain, significant};
use crate::words::{distinct, in_prose};

/// What a methods paragraph says of the calibrated test.
pub const CALIBRATED: &str = "Our verdict on whether a source varies rests on microvar's calibrated test, which is not yet peer reviewed. It compares a source's slow \
    and fast variations with its own noise, and its scatter and its largest departures with those that its error bars and any field stars predict. \
    Single outlying frames are set aside. A prior that was fitted to real nights, updated by any field stars, says how far a constant star exceeds \
    its noise. The test is then repeated without the part of the curve that the transparency or any recorded observing condition can explain, and \
    the greater p counts.";

const CITATIONS: [Citation; 6] = [
    ("Romero et al. 1999", "Romero, G. E., Cellone, S. A., & Combi, J. A. 1999, A&AS, 135, 477"),
    ("Heidt & Wagner 1996", "Heidt, J., & Wagner, S. J. 1996, A&A, 305, 42"),
    ("Bessell et al. 1998", "Bessell, M. S., Castelli, F., & Plez, B. 1998, A&A, 333, 231"),
    ("Fukugita et al. 1996", "Fukugita, M., Ichikawa, T., Gunn, J. E., et al. 1996, AJ, 111, 1748"),
    ("Edelson & Krolik 1988", "Edelson, R. A., & Krolik, J. H. 1988, ApJ, 333, 646"),
    (
        "Peterson et al. 1998",
        "Peterson, B. M., Wanders, I., Horne, K., et al. 1998, PASP, 110, 660",
    ),
];

/// Some paragraphs, and the papers that they cite.
#[derive(Debug)]
pub struct Methods {
    /// Each paragraph's topic and text.
    pub paragraphs: Vec<(&'static str, String)>,
    /// The entries of a list of references, in order.
    pub references: Vec<&'static str>,
}

impl Methods {
    /// Keeps the paragraphs that have any text, and those of `citations` that they cite.
    pub fn new(
        mut paragraphs: Vec<(&'static str, String)>,
        citations: impl IntoIterator<Item = Citation>,
    ) -> Self {
        paragraphs.retain(|(_, text)| !text.is_empty());
        let is_cited = |(cited, _): &Citation| paragraphs.iter().any(|own| own.1.contains(cited));
        let mut cited = distinct(citations.into_iter().filter(is_cited));
        cited.sort_by_key(|(cited, _)| cited.to_lowercase());
        Self { paragraphs, references: cited.into_iter().map(|(_, entry)| entry).collect() }
    }

    /// The methods of an analysis, which was made with the `program` of this name.
    pub fn of(analysis: &Analysis, program: &str) -> Self {
        let campaigns: Vec<_> = analysis.objects.iter().map(|object| &object.campaign).collect();
        let tests = analysis.nights.iter().flat_map(|night| &night.tests);
        let cited =
            tests.flat_map(|result| result.test.test.about()).flat_map(|test| test.citations);
        let paragraphs = vec![
            ("tests", of_tests(analysis, program)),
            ("calibration", of_calibration(&campaigns)),
            ("measures", of_measures(&campaigns)),
        ];
        Self::new(paragraphs, cited.copied().chain(CITATIONS))
    }
}

/// Those of the sentences that apply.
fn paragraph(sentences: impl IntoIterator<Item = (bool, String)>) -> String {
    let kept = sentences.into_iter().filter_map(|(applies, text)| applies.then_some(text));
    kept.collect::<Vec<_>>().join(" ")
}

/// "η = 1.54", or "η from 1.31 to 1.50". Empty of no values.
fn eta_range(etas: impl Iterator<Item = f64> + Clone) -> String {
    match [f64::min, f64::max].map(|pick| etas.clone().reduce(pick).map(|eta| significant(eta, 3)))
    {
        [Some(low), Some(high)] if low == high => format!("η = {low}"),
        [Some(low), Some(high)] => format!("η from {low} to {high}"),
        _ => String::new(),
    }
}

fn of_tests(analysis: &Analysis, program: &str) -> String {
    let Analysis { nights, objects, alpha, status, .. } = analysis;
    let results = nights.iter().flat_map(|night| &night.tests);
    let tests =
        results.filter(|result| result.outcome.is_ok()).flat_map(|result| result.test.test.about());
    let used =
        distinct(tests.filter(|test| test.name != Calibrated::ABOUT.name).map(|test| test.phrase));
    let any = |holds: fn(&NightResult) -> bool| nights.iter().any(holds);
    let (targets, alpha) =
        (in_prose(objects.iter().map(|object| &object.title)), plain(alpha.get()));
    let references = |object: &ObjectResult| {
        let own = analysis.nights_of(object);
        let stars = distinct(own.filter_map(|night| Some(night.name(night.reference?))));
        let place =
            if objects.len() > 1 { format!(" for {}", object.title) } else { String::new() };
        (!stars.is_empty()).then(|| format!("star {}{place}", stars.join(" or ")))
    };
    let references = in_prose(objects.iter().filter_map(references));
    let tested_eta = eta_range(nights.iter().flat_map(|night| night.tested_etas.iter().copied()));
    let field_eta = eta_range(nights.iter().filter_map(|night| night.amplitudes.eta));
    let rule = status.iter().flat_map(|status| status.test.about()).map(|test| test.phrase);
    let rule = rule.collect::<Vec<_>>().join(" and by ");
    let scaled = [
        any(|night| night.amplitudes.percent.is_some()).then_some("that amplitude in per cent"),
        any(|night| night.amplitudes.f_var.is_some()).then_some("the fractional variability"),
    ];
    let scaled = scaled.into_iter().flatten().collect::<Vec<_>>().join(" and for ");
    let has_status = any(|night| night.status != Verdict::NotTested);
    let has_verdict = any(|night| night.evidence.is_some());
    let is_joined =
        objects.iter().flat_map(|object| &object.long_term).any(|test| test.change.is_some());
    let is_tested = has_status || has_verdict || is_joined || !used.is_empty();
    let duty_cycle =
        if analysis.has_several_nights() { ", and it counts so in the duty cycle," } else { "" };
    paragraph([
        (is_tested, format!("We tested {targets} for variability at α = {alpha} with {program}.")),
        (!is_tested, format!("No test of {program} could be applied to {targets}.")),
        (
            !references.is_empty(),
            format!(
                "Differential magnitudes are the target's minus those of the brightest field star in use: {references}."
            ),
        ),
        (
            any(|night| night.stars.iter().any(|star| !star.used)),
            "Field stars that varied or misbehaved were left out.".into(),
        ),
        (!used.is_empty(), format!("We applied {}.", used.join("; "))),
        (!tested_eta.is_empty(), format!("The test with scaled error bars had {tested_eta}.")),
        (
            status.is_some() && has_status,
            format!(
                "A night's status is variable{duty_cycle} if a constant source is rejected by {rule}."
            ),
        ),
        (has_verdict, CALIBRATED.into()),
        (
            is_joined,
            "The nights were also joined, to test for change between them.".into(),
        ),
        (
            analysis.has_several_nights() && (has_verdict || is_joined),
            "An object as a whole is called variable if any of its tests is significant after a Bonferroni correction, in which the tests within nights and any between them have equal shares of α. Bands that were observed together add their evidence.".into(),
        ),
        (
            analysis.has_several_nights() && has_status,
            if status.is_some() {
                "The duty cycle weighs each night by the inverse of its length (Romero et al. 1999)."
            } else {
                "The duty cycle is the share of the monitored time that lies in variable nights."
            }
            .into(),
        ),
        (
            any(|night| night.amplitudes.seen.is_some()),
            "The amplitude leaves out single outlying frames, and is corrected for the noise (Heidt & Wagner 1996).".into(),
        ),
        (
            any(|night| night.amplitudes.percent.is_some()),
            "In per cent, it is that of the flux, with any host galaxy's light in it.".into(),
        ),
        (
            !field_eta.is_empty() && !scaled.is_empty(),
            format!(
                "For {scaled}, the error bars were multiplied by the factor that the field stars show, {field_eta}."
            ),
        ),
    ])
}

fn of_calibration(campaigns: &[&Campaign]) -> String {
    let all = campaigns.iter().flat_map(|campaign| &campaign.calibrations);
    let any = |holds: fn(&Calibration) -> bool| all.clone().any(|own| holds(own));
    let largest = all.clone().filter_map(|own| own.zero_point_error).reduce(f64::max);
    let bands = distinct(all.clone().filter_map(|own| own.passband));
    let sources = bands.iter().map(|band| band.source);
    let zeros = bands
        .iter()
        .map(|band| format!("{} Jy at {} μm in {}", band.zero_flux, band.wavelength, band.name));
    paragraph([
        (any(|own| !own.stars().is_empty()), "The light curves are measured against the weighted mean of the steady field stars, whose magnitudes were fitted to all nights together.".into()),
        (largest.is_some(), format!("Standard stars gave the zero points, with no colour term, to {} mag or better; that error is not in the error bars.", largest.map_or(String::new(), |own| significant(own, 2)))),
        (any(|own| !own.left_out().is_empty()), "Standards that disagreed with the others, or were not measured as steady, were left out.".into()),
        (any(|own| matches!(own.system, System::Differential(_))), "Where there is no standard, the magnitudes are relative to the brightest of those stars.".into()),
        (any(|own| own.host.is_some()), "Where it was given, the host galaxy's flux was subtracted from the observed flux.".into()),
        (any(|own| own.extinction.is_some()), "Where it was given, Galactic extinction was then removed.".into()),
        (!bands.is_empty(), format!("Magnitude 0 is {} ({}).", in_prose(zeros), distinct(sources).join("; "))),
    ])
}

fn of_measures(campaigns: &[&Campaign]) -> String {
    let colours = || campaigns.iter().flat_map(|campaign| &campaign.colours);
    let lags = || campaigns.iter().flat_map(|campaign| &campaign.lags);
    let timescales = || campaigns.iter().flat_map(|campaign| &campaign.timescales);
    let has_colours = colours().any(|colour| colour.mean.is_some());
    let has_lags = lags().any(|lag| lag.estimate.is_ok());
    let has_doubling = timescales().any(|timescale| timescale.doubling.is_ok());
    let has_structure = timescales().any(|timescale| !timescale.structure.is_empty());
    let has_rest_frame = campaigns.iter().any(|campaign| campaign.redshift.is_some());
    let curves =
        campaigns.iter().flat_map(|campaign| &campaign.nights).flat_map(|night| &night.curves);
    let eta = eta_range(curves.filter_map(|curve| curve.eta));
    let has_any = has_colours || has_lags || has_doubling || has_structure;
    paragraph([
        (has_any && !eta.is_empty(), format!("The error bars of the light curves were multiplied by {eta}.")),
        (has_colours, "For colours, one band was interpolated to the times of the other.".into()),
        (colours().any(|colour| colour.fit.is_ok()), "Where the source varies, the slope of colour against magnitude \
            comes from an orthogonal regression of one band on the other, which allows for the noise in both. It uses the means of blocks of frames within a night, and of nights across the campaign.".into()),
        (colours().any(|colour| colour.spectral_index_error.is_some()), "The spectral index is that of a flux density that falls as a power of the frequency, and is positive if it falls.".into()),
        (has_lags, format!("Where both bands vary, the lag is the centroid of the peak of their interpolated cross-correlation, and is positive if the second band follows. \
            Its 95% interval comes from {DRAWS} draws of flux randomisation and random subsets (Peterson et al. 1998), and is widened where the bands were taken in runs. We also give the discrete correlation function (Edelson & Krolik 1988).")),
        (has_doubling, "The shortest doubling or halving time is that of a straight line through a stretch of the curve. The stretch is the one with the steepest \
            lower limit on its slope, after a Bonferroni correction for the number of stretches.".into()),
        (has_structure, "The structure function has the noise's share subtracted.".into()),
        ((has_doubling || has_lags) && has_rest_frame, "Any time that is given in the rest frame is divided by 1 + z.".into()),
    ])
}
