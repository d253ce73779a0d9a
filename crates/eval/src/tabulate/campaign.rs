//! The tables of a campaign.

use microvar_stats::series::{CorrelationPoint, Sample};
use microvar_study::analysis::campaign::{
    BandCurve, Campaign, CampaignNight, Colour, ColourPoint, Timescale,
};
use microvar_study::analysis::{Measures, ObjectResult};

use super::analysis::by_object;
use crate::table::{Columns, Table};

/// Starts a table of some items of each object's campaign.
fn of_each<'a, I: IntoIterator<Item: Copy + Sync>>(
    objects: &'a [ObjectResult],
    items: impl Fn(&'a Campaign) -> I,
) -> Columns<'a, (&'a ObjectResult, I::Item)> {
    by_object(objects, |object| items(&object.campaign))
}

fn curves<'a>(
    nights: impl IntoIterator<Item = &'a CampaignNight>,
) -> impl Iterator<Item = (&'a CampaignNight, &'a BandCurve)> {
    nights.into_iter().flat_map(|night| night.curves.iter().map(move |curve| (night, curve)))
}

/// A Julian date's time of day, as hh:mm.
fn clock(jd: f64) -> String {
    let minutes = ((jd + 0.5).fract() * 1440.0).round() as u32;
    format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60)
}

/// The observing log: a row for each object, night and band.
pub fn log(objects: &[ObjectResult]) -> Table {
    let end = |night: &CampaignNight, sample: Option<&Sample>| night.jd(sample?.time);
    of_each(objects, |campaign| curves(&campaign.nights))
        .key("date", |(_, (night, _))| night.date.as_deref())
        .key("band", |(_, (_, curve))| curve.band())
        .add("jd", move |(_, (night, curve))| end(night, curve.series.0.first()))
        .add("ut_start", move |(_, (night, curve))| end(night, curve.series.0.first()).map(clock))
        .add("ut_end", move |(_, (night, curve))| end(night, curve.series.0.last()).map(clock))
        .add("hours", |(_, (night, curve))| night.timed.then(|| curve.series.duration() / 3600.0))
        .add("exposure", |(_, (_, curve))| curve.exposure)
        .add("frames", |(_, (_, curve))| curve.series.0.len())
        .add("mag", |(_, (_, curve))| curve.mean)
        .add("system", |(_, (_, curve))| curve.calibration.system.name())
        .add("eta", |(_, (_, curve))| curve.eta)
        .table()
}

type Frame<'a> = (&'a ObjectResult, (&'a CampaignNight, &'a BandCurve, usize));

fn frames<'a>(
    nights: impl IntoIterator<Item = &'a CampaignNight>,
) -> impl Iterator<Item = (&'a CampaignNight, &'a BandCurve, usize)> {
    curves(nights)
        .flat_map(|(night, curve)| (0..curve.observed.len()).map(move |i| (night, curve, i)))
}

fn sample((_, (_, curve, frame)): Frame) -> Sample {
    curve.series.0[frame]
}

fn jd(row @ (_, (night, ..)): Frame) -> Option<f64> {
    night.jd(sample(row).time)
}

fn with_magnitudes<'a>(columns: Columns<'a, Frame<'a>>) -> Table {
    let flux =
        |row @ (_, (_, curve, _)): Frame| Some(curve.calibration.passband?.flux(sample(row).mag));
    columns
        .add("mag", |row| sample(row).mag)
        .add("error", |row| sample(row).error)
        .add("centred", |row @ (_, (_, curve, _))| sample(row).mag - curve.mean)
        .add("zero_point_error", |(_, (_, curve, _))| curve.calibration.zero_point_error)
        .add("system", |(_, (_, curve, _))| curve.calibration.system.name())
        .add("observed_mag", |(_, (_, curve, frame))| curve.observed[frame])
        .add("flux", flux)
        .add("flux_error", move |row| {
            Some(0.4 * std::f64::consts::LN_10 * flux(row)? * sample(row).error)
        })
        .table()
}

fn light_curves(objects: &[ObjectResult]) -> Table {
    let columns = of_each(objects, |campaign| frames(&campaign.nights))
        .key("date", |(_, (night, ..))| night.date.as_deref())
        .key("band", |(_, (_, curve, _))| curve.band())
        .key("point", |(_, (.., frame))| frame + 1)
        .add("jd", jd)
        .add("hours", |row @ (_, (night, ..))| night.timed.then(|| sample(row).time / 3600.0));
    with_magnitudes(columns)
}

fn nightly_means(objects: &[ObjectResult]) -> Table {
    let columns = of_each(objects, |campaign| frames(&campaign.whole))
        .key("date", |(object, (whole, curve, i))| {
            object.campaign.night_of(whole.jd(curve.series.0[i].time)?)?.date.as_deref()
        })
        .key("band", |(_, (_, curve, _))| curve.band())
        .add("jd", jd);
    with_magnitudes(columns)
}

/// A row for each object and band: what its magnitudes are measured against.
pub fn calibration(objects: &[ObjectResult]) -> Table {
    of_each(objects, |campaign| &campaign.calibrations)
        .key("band", |(_, own)| own.band.as_deref())
        .add("system", |(_, own)| own.system.name())
        .add("stars", |(_, own)| own.stars().join(", "))
        .add("left_out", |(_, own)| {
            Some(own.left_out().join(", ")).filter(|names| !names.is_empty())
        })
        .add("zero_point_error", |(_, own)| own.zero_point_error)
        .add("extinction", |(_, own)| own.extinction)
        .add("host_flux", |(_, own)| own.host)
        .add("redshift", |(object, _)| object.campaign.redshift)
        .table()
}

/// A row for each standard star in each band.
pub fn standards(objects: &[ObjectResult]) -> Table {
    let rows = of_each(objects, |campaign| {
        campaign
            .calibrations
            .iter()
            .flat_map(|own| own.standards.iter().map(move |star| (own, star)))
    });
    rows.key("band", |(_, (own, _))| own.band.as_deref())
        .key("star", |(_, (_, star))| star.name.as_str())
        .add("mag", |(_, (_, star))| star.mag)
        .add("error", |(_, (_, star))| star.error)
        .add("residual", |(_, (_, star))| Some(star.measured? - star.mag))
        .add("used", |(_, (_, star))| star.reason.is_none())
        .add("reason", |(_, (_, star))| star.reason)
        .table()
}

/// A row for each object, night and pair of bands, and one for each object's whole campaign.
pub fn colours(objects: &[ObjectResult]) -> Table {
    let fit = |colour: &Colour| colour.fit.as_ref().ok().copied();
    of_each(objects, |campaign| &campaign.colours)
        .key("date", |(_, own)| own.date.as_deref())
        .key("bands", |(_, own)| own.bands.as_str())
        .add("points", |(_, own)| own.points.len())
        .add("jd", |(_, own)| Some(own.mean?.jd))
        .add("mag", |(_, own)| Some(own.mean?.pair.second.mag))
        .add("colour", |(_, own)| Some(own.mean?.pair.colour()))
        .add("error", |(_, own)| Some(own.mean?.pair.error()))
        .add("zero_point_error", |(_, own)| own.zero_point_error)
        .add("system", |(_, own)| own.system())
        .add("spectral_index", |(_, own)| Some(own.mean?.spectral_index?.0))
        .add("spectral_index_error", |(_, own)| own.spectral_index_error)
        .add("slope", move |(_, own)| Some(fit(own)?.slope))
        .add("slope_error", move |(_, own)| Some(fit(own)?.error()))
        .add("low", move |(_, own)| Some(fit(own)?.low))
        .add("high", move |(_, own)| Some(fit(own)?.high))
        .add("p", move |(_, own)| Some(fit(own)?.p))
        .add("reason", |(_, own)| own.fit.as_ref().err().cloned())
        .table()
}

fn colour_curves(objects: &[ObjectResult]) -> Table {
    fn points(colour: &Colour) -> impl Iterator<Item = (&Colour, usize, &ColourPoint)> {
        colour.points.iter().zip(1..).map(move |(point, number)| (colour, number, point))
    }
    of_each(objects, |all| all.colours.iter().filter(|own| own.date.is_some()).flat_map(points))
        .key("date", |(_, (own, ..))| own.date.as_deref())
        .key("bands", |(_, (own, ..))| own.bands.as_str())
        .key("point", |(_, (_, number, _))| number)
        .add("jd", |(_, (.., point))| point.jd)
        .add("hours", |(_, (.., point))| point.hours)
        .add("colour", |(_, (.., point))| point.pair.colour())
        .add("error", |(_, (.., point))| point.pair.error())
        .add("mag", |(_, (.., point))| point.pair.second.mag)
        .add("fitted", |(_, (own, _, point))| own.fitted(point.pair.second.mag))
        .add("spectral_index", |(_, (.., point))| Some(point.spectral_index?.0))
        .add("spectral_index_error", |(_, (.., point))| Some(point.spectral_index?.1))
        .table()
}

/// A row for each object, monitored night and pair of bands, and one for each whole campaign.
pub fn lags(objects: &[ObjectResult]) -> Table {
    of_each(objects, |campaign| &campaign.lags)
        .key("date", |(_, own)| own.date.as_deref())
        .key("bands", |(_, own)| own.bands.as_str())
        .add("lag", |(_, own)| Some(own.estimate.as_ref().ok()?.lag))
        .add("low", |(_, own)| Some(own.estimate.as_ref().ok()?.low))
        .add("high", |(_, own)| Some(own.estimate.as_ref().ok()?.high))
        .add("peak", |(_, own)| own.peak)
        .add("discrete_lag", |(_, own)| own.estimate.as_ref().ok()?.discrete)
        .add("rest_lag", |(object, own)| object.campaign.at_rest(own.estimate.as_ref().ok()?.lag))
        .add("reason", |(_, own)| own.estimate.as_ref().err().cloned())
        .table()
}

fn correlation(objects: &[ObjectResult]) -> Table {
    let rows = of_each(objects, |campaign| {
        campaign.lags.iter().flat_map(|own| {
            let methods: [(_, &[CorrelationPoint]); 2] =
                [("interpolated", &own.interpolated), ("discrete", &own.discrete)];
            methods.into_iter().flat_map(move |(method, points)| {
                points
                    .iter()
                    .zip(1_usize..)
                    .map(move |(point, number)| (own, method, number, point))
            })
        })
    });
    rows.key("date", |(_, (own, ..))| own.date.as_deref())
        .key("bands", |(_, (own, ..))| own.bands.as_str())
        .key("method", |(_, (_, method, ..))| method)
        .key("point", |(_, (.., number, _))| number)
        .add("lag", |(_, (.., point))| point.lag)
        .add("correlation", |(_, (.., point))| point.value)
        .add("error", |(_, (.., point))| point.error)
        .table()
}

/// A row for each object, monitored night and band, and one for each whole campaign.
pub fn timescales(objects: &[ObjectResult]) -> Table {
    let found = |own: &Timescale| own.doubling.as_ref().ok().copied();
    of_each(objects, |campaign| &campaign.timescales)
        .key("date", |(_, own)| own.date.as_deref())
        .key("band", |(_, own)| own.band.as_deref())
        .add("points", |(_, own)| own.points)
        .add("threshold", |(_, own)| own.threshold)
        .add("kind", move |(_, own)| {
            Some(if found(own)?.change < 0.0 { "doubling" } else { "halving" })
        })
        .add("timescale", move |(_, own)| Some(found(own)?.time))
        .add("error", move |(_, own)| Some(found(own)?.error))
        .add("rest_timescale", move |(object, own)| object.campaign.at_rest(found(own)?.time))
        .add("rest_error", move |(object, own)| object.campaign.at_rest(found(own)?.error))
        .add("jd", |(_, own)| own.jd)
        .add("interval", move |(_, own)| Some(found(own)?.interval))
        .add("change", move |(_, own)| Some(found(own)?.change))
        .add("reason", |(_, own)| own.doubling.as_ref().err().cloned())
        .add("pair_timescale", |(_, times)| Some(times.of_pair?.time))
        .add("pair_error", |(_, times)| Some(times.of_pair?.error))
        .table()
}

fn structure(objects: &[ObjectResult]) -> Table {
    let rows = of_each(objects, |campaign| {
        let all = campaign.timescales.iter();
        all.flat_map(|own| {
            own.structure.iter().zip(1_usize..).map(move |(point, number)| (own, number, point))
        })
    });
    rows.key("date", |(_, (own, ..))| own.date.as_deref())
        .key("band", |(_, (own, ..))| own.band.as_deref())
        .key("point", |(_, (_, number, _))| number)
        .add("lag", |(_, (.., point))| point.lag)
        .add("rest_lag", |(object, (.., point))| object.campaign.at_rest(point.lag))
        .add("pairs", |(_, (.., point))| point.pairs)
        .add("structure", |(_, (.., point))| point.value)
        .add("noise", |(_, (.., point))| point.noise)
        .table()
}

/// The tables of every campaign, and those of the measures that were asked for.
pub(super) fn tables(objects: &[ObjectResult], measures: &Measures) -> Vec<(&'static str, Table)> {
    let (has_colours, has_lags) = (!measures.colours.is_empty(), !measures.lags.is_empty());
    type Tabulate = fn(&[ObjectResult]) -> Table;
    let all: [(_, Tabulate, _); 11] = [
        ("log", log, true),
        ("light_curves", light_curves, true),
        ("nightly_means", nightly_means, true),
        ("calibration", calibration, true),
        ("standards", standards, measures.standards.is_some()),
        ("colours", colours, has_colours),
        ("colour_curves", colour_curves, has_colours),
        ("lags", lags, has_lags),
        ("correlation", correlation, has_lags),
        ("timescales", timescales, measures.timescales),
        ("structure", structure, measures.timescales),
    ];
    all.into_iter().filter(|table| table.2).map(|(name, table, _)| (name, table(objects))).collect()
}
