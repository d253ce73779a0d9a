//! The campaign on one object.

use std::sync::Arc;

use microvar_photometry::{DAY, FieldStandards};
use rayon::prelude::*;

use super::band::{Calibration, calibrate};
use super::colours::Colour;
use super::lags::Lag;
use super::nights::{self, CampaignNight};
use super::relative::RelativeCurve;
use super::timescales::Timescale;
use crate::Verdict;
use crate::analysis::long_term::LongTerm;
use crate::analysis::night::NightResult;
use crate::analysis::request::Request;
use crate::words::{count, distinct, listed};

/// What was measured of one object. In each list the nights come in order, and then the whole campaign.
#[derive(Debug, Default)]
pub struct Campaign {
    /// Its redshift, if the table of standards gives it.
    pub redshift: Option<f64>,
    /// How each band was calibrated.
    pub calibrations: Vec<Arc<Calibration>>,
    /// Its light curves, night by night.
    pub nights: Vec<CampaignNight>,
    /// The curves of the nightly means, if there are several dated nights.
    pub whole: Option<CampaignNight>,
    /// The colours that were asked for.
    pub colours: Vec<Colour>,
    /// The lags that were asked for.
    pub lags: Vec<Lag>,
    /// The time scales, if they were asked for.
    pub timescales: Vec<Timescale>,
    /// What users must know of it.
    pub(in crate::analysis) warnings: Vec<String>,
}

impl Campaign {
    /// `tested` are the object's light curves, and `long_term` its tests of change between them.
    pub(in crate::analysis) fn new(
        request: &Request,
        tested: &[&NightResult],
        long_term: &[LongTerm],
    ) -> Self {
        let brief = request.brief_nights(tested[0].observed.object());
        let curves = tested.iter().map(|night| RelativeCurve::of_tested(night));
        let curves: Vec<_> = curves.chain(brief.map(RelativeCurve::of_brief)).collect();
        let bands = distinct(curves.iter().map(|curve| curve.observed.session.band.as_deref()));
        let standards = standards_of(request, tested[0]);
        let mut own = Self {
            redshift: standards.as_ref().and_then(FieldStandards::redshift),
            ..Self::default()
        };
        own.warnings.extend(standards.iter().filter(|own| !own.ambiguous.is_empty()).map(|own| {
            let names = listed(distinct(&own.ambiguous));
            format!("the standards {names} were not used, since other fields have stars of those names; give the table a column `field`")
        }));
        let mut apart = Vec::new();
        for &band in &bands {
            let in_band =
                curves.iter().filter(|curve| curve.observed.session.band.as_deref() == band);
            let (in_band, mut warnings) = (in_band.collect::<Vec<_>>(), Vec::new());
            let calibrations = calibrate(&in_band, &bands, standards.as_ref(), &mut warnings);
            for (calibration, _) in &calibrations {
                if !own.calibrations.iter().any(|known| Arc::ptr_eq(known, calibration)) {
                    own.calibrations.push(calibration.clone());
                }
            }
            apart.extend(nights::of_band(&in_band, calibrations, &mut warnings));
            own.warn(band, warnings);
        }
        own.nights = nights::gathered(apart, &bands);
        own.whole = own.nightly_means(&bands, &curves, long_term);
        own.measure(request);
        own
    }

    /// Whether any colour, lag or time scale was sought, or any standard given.
    pub fn has_measures(&self) -> bool {
        self.colours.len() + self.lags.len() + self.timescales.len() > 0
            || self.calibrations.iter().any(|own| !own.standards.is_empty())
    }

    /// The night to which a Julian date belongs.
    pub fn night_of(&self, jd: f64) -> Option<&CampaignNight> {
        // Rounding may put a frame's own date a little before it.
        let has_begun =
            |night: &CampaignNight| night.start_jd.is_some_and(|own| own <= jd + 1.0 / DAY);
        self.nights[..self.nights.partition_point(has_begun)].last()
    }

    /// An observed time in the rest frame, if there is a redshift.
    pub fn at_rest(&self, time: f64) -> Option<f64> {
        self.redshift.map(|redshift| time / (1.0 + redshift))
    }

    fn warn(&mut self, band: Option<&str>, warnings: impl IntoIterator<Item = String>) {
        let place = band.map_or(String::new(), |band| format!("in {band}, "));
        self.warnings.extend(warnings.into_iter().map(|warning| format!("{place}{warning}")));
    }

    fn nightly_means(
        &mut self,
        bands: &[Option<&str>],
        relative: &[RelativeCurve],
        long_term: &[LongTerm],
    ) -> Option<CampaignNight> {
        let start_jd = self.nights.get(1)?.start_jd.and(self.nights[0].start_jd)?;
        let mut curves = Vec::new();
        for &band in bands {
            // A curve that spans several nights has been tested as a whole.
            let spanning = relative.iter().filter(|curve| {
                let session = &curve.observed.session;
                session.band.as_deref() == band && session.nights().len() > 1
            });
            let between = long_term.iter().filter(|test| test.band.as_deref() == band);
            let verdicts =
                between.map(|test| test.verdict).chain(spanning.map(|curve| curve.verdict));
            let nights = nights::comparable(&self.nights, band);
            curves.extend(nights::nightly_means(
                &nights,
                start_jd,
                verdicts.max().unwrap_or(Verdict::NotTested),
            ));
            let dated = self
                .nights
                .iter()
                .filter(|night| night.start_jd.and(night.longest(band)).is_some());
            let apart = dated.count() - nights.len();
            self.warn(
                band,
                (apart > 0).then(|| {
                    format!(
                        "no star ties {} to the others, so the campaign's measures leave that out",
                        count(apart, "night")
                    )
                }),
            );
        }
        Some(CampaignNight { date: None, start_jd: Some(start_jd), timed: true, curves })
    }

    fn measure(&mut self, request: &Request) {
        let Self { nights, whole, .. } = &*self;
        let (mut colours, mut lags, mut timescales) = (Vec::new(), Vec::new(), Vec::new());
        for bands in &request.measures.colours {
            let each: Vec<_> =
                nights.par_iter().map(|night| Colour::of_night(night, bands)).collect();
            let campaign =
                whole.as_ref().map(|whole| Colour::of_campaign(whole, bands, nights, &each));
            colours.extend(each.into_iter().chain(campaign).enumerate());
        }
        // A night of a frame or two has only its colours.
        let monitored = nights.iter().filter(|night| night.is_monitored());
        let monitored: Vec<_> = monitored.chain(whole).collect();
        let pairs = monitored
            .iter()
            .flat_map(|night| request.measures.lags.iter().map(move |bands| (night, bands)));
        lags.par_extend(
            pairs.collect::<Vec<_>>().into_par_iter().map(|(night, bands)| Lag::new(night, bands)),
        );
        if request.measures.timescales {
            timescales.par_extend(monitored.par_iter().flat_map_iter(|night| {
                let longest = distinct(night.curves.iter().map(|curve| curve.band()));
                let longest = longest.into_iter().filter_map(|band| night.longest(band));
                longest.map(|curve| Timescale::new(night, curve, request.alpha))
            }));
        }
        colours.sort_by_key(|(night, _)| *night);
        self.colours = colours.into_iter().map(|(_, colour)| colour).collect();
        (self.lags, self.timescales) = (lags, timescales);
        self.warn_of_corrections(request);
        self.warn_of_repeats(request);
    }

    /// A colour is wrong if only one of its bands is corrected.
    fn warn_of_corrections(&mut self, request: &Request) {
        type IsRemoved = fn(&Calibration) -> bool;
        let corrections: [(_, IsRemoved); 2] = [
            ("extinction", |own| own.extinction.is_some()),
            ("host's flux", |own| own.host.is_some()),
        ];
        for (name, is_removed) in corrections {
            let lacking = self.calibrations.iter().filter(|own| !is_removed(own));
            let bands = listed(distinct(lacking.filter_map(|own| own.band.as_ref())));
            let is_partial =
                !bands.is_empty() && self.calibrations.iter().any(|own| is_removed(own));
            self.warnings.extend((is_partial && !request.measures.colours.is_empty()).then(|| {
                format!("the {name} is removed in some bands but not in {bands}, which shifts the colours between them")
            }));
        }
    }

    fn warn_of_repeats(&mut self, request: &Request) {
        let has_repeats = |night: &&CampaignNight| {
            night.curves.windows(2).any(|pair| pair[0].band() == pair[1].band())
        };
        let dates =
            listed(self.nights.iter().filter(has_repeats).filter_map(|night| night.date.as_ref()));
        self.warnings.extend((!dates.is_empty() && request.measures.has_any()).then(|| {
            format!("a band has several light curves on {dates}; only the longest is measured, and the duty cycle counts each")
        }));
    }
}

/// The rows of the table of standards that are of the object of this night.
fn standards_of(request: &Request, night: &NightResult) -> Option<FieldStandards> {
    let standards = request.measures.standards.as_ref()?;
    let others = request.nights.iter().filter(|other| other.object() != night.observed.object());
    let names: std::collections::HashSet<_> = others
        .flat_map(|other| &other.curves.design().sources)
        .map(|source| source.name.as_str())
        .collect();
    Some(standards.of(&night.observed.session, &names))
}
