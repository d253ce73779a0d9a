//! The figures of a campaign's report.

use microvar_eval::present::{Panel, Rule, Series, Style};
use microvar_stats::series::{CorrelationPoint, Sample};
use microvar_study::analysis::ObjectResult;
use microvar_study::analysis::campaign::{BandCurve, Campaign, Colour, Lag};
use microvar_study::number::Format;
use microvar_study::words::distinct;

use super::{Element, curve_panel, figure, series, set_aside};

/// The most panels of one figure.
pub(super) const MOST_PANELS: usize = 60;
/// A longer curve is binned to this many points, which is as many as a panel can show.
const MOST_POINTS: usize = 200;
const ASPECT: f64 = 0.7;
/// What is taken from Julian dates on an axis.
const JD_ZERO: f64 = 2_400_000.5;

/// A figure of the first `most` panels, if there are any.
fn grid(caption: &str, most: usize, mut panels: impl Iterator<Item = Panel>) -> Option<Element> {
    let shown: Vec<_> = panels.by_ref().take(most).collect();
    let cut = panels.next().map(|_| format!(" These are the first {most}.")).unwrap_or_default();
    let columns = if shown.len() > 4 || shown.len() == 3 { 3 } else { 2 };
    (!shown.is_empty()).then(|| figure(&format!("{caption}{cut}"), columns, shown))
}

/// A band has the same colour in all of an object's panels.
fn colour_of(campaign: &Campaign, band: Option<&str>) -> usize {
    let bands = distinct(campaign.calibrations.iter().map(|own| own.band.as_deref()));
    bands.iter().position(|own| *own == band).unwrap_or(0)
}

fn title(date: &Option<String>, what: &str) -> String {
    format!("{}, {what}", date.as_deref().unwrap_or("All nights"))
}

/// The unit of the lags within a night or across the campaign, and the seconds in it.
fn lag_unit(date: &Option<String>) -> (&'static str, f64) {
    if date.is_some() { ("min", 60.0) } else { ("d", 86_400.0) }
}

fn curve_series(
    campaign: &Campaign,
    curve: &BandCurve,
    place: impl Fn(&Sample) -> (f64, f64),
) -> Series {
    let mark = |sample: &Sample| {
        let (x, y) = place(sample);
        (x, y, Some(sample.error).filter(|error| error.is_finite()))
    };
    let samples = curve.series.binned(MOST_POINTS).0;
    let style = if samples.len() > MOST_POINTS / 8 { Style::Dots } else { Style::Points };
    series(
        curve.band().unwrap_or_default(),
        style,
        colour_of(campaign, curve.band()),
        samples.iter().map(mark),
    )
}

pub(super) fn long_term(objects: &[ObjectResult]) -> Option<Element> {
    let panel = |ObjectResult { title, campaign, .. }: &ObjectResult| {
        let whole = campaign.whole.as_ref()?;
        let place = |own: &Sample| (whole.jd(own.time).unwrap_or(f64::NAN) - JD_ZERO, own.mag);
        let curves = whole.curves.iter().map(|curve| curve_series(campaign, curve, place));
        Some(Panel {
            x_label: "MJD".into(),
            ..curve_panel(title.clone(), "Magnitude", ASPECT, curves.collect())
        })
    };
    grid("Each night's mean magnitude.", MOST_PANELS, objects.iter().filter_map(panel))
}

pub(super) fn nightly_curves(campaign: &Campaign, most: usize) -> Option<Element> {
    let monitored = campaign.nights.iter().filter(|night| night.is_monitored());
    let panels = monitored.map(|night| {
        let curves = night.curves.iter().map(|curve| {
            curve_series(campaign, curve, |own| (own.time / 3600.0, own.mag - curve.mean))
        });
        let lone = night.curves.iter().flat_map(|curve| {
            let samples = curve.set_aside.iter().map(|&place| curve.series.0[place]);
            samples.map(|sample| (sample.time / 3600.0, sample.mag - curve.mean))
        });
        curve_panel(
            night.date.clone().unwrap_or_default(),
            "Δm",
            ASPECT,
            curves.chain(set_aside(lone)).collect(),
        )
    });
    grid(
        "The nightly curves, each less its mean. Times are from the night's first frame in any band.",
        most,
        panels,
    )
}

pub(super) fn colours(campaign: &Campaign, most: usize) -> Option<Element> {
    let three = |value| Format::Fixed.show(value, Some(3));
    let panel = |colour: &Colour| {
        let fit = colour.fit.as_ref().ok()?;
        let pairs = colour
            .points
            .iter()
            .map(|point| point.pair)
            .step_by(colour.points.len().div_ceil(MOST_POINTS));
        let points = pairs.clone().map(|pair| (pair.second.mag, pair.colour(), None));
        let ends = [f64::min, f64::max]
            .map(|pick| pairs.clone().map(|own| own.second.mag).fold(f64::NAN, pick));
        let line = ends.map(|mag| (mag, colour.fitted(mag).unwrap_or(f64::NAN), None));
        Some(Panel {
            title: title(
                &colour.date,
                &format!("slope {} ± {}", three(fit.slope), three(fit.error())),
            )
            .into(),
            x_label: colour.second_band.as_str().into(),
            y_label: colour.bands.as_str().into(),
            aspect: ASPECT,
            series: vec![series("", Style::Points, 0, points), series("", Style::Dashed, 5, line)],
            ..Panel::default()
        })
    };
    let (whole, nights): (Vec<_>, Vec<_>) =
        campaign.colours.iter().partition(|own| own.date.is_none());
    let caption = "Colour against magnitude, where the source varies. The line allows for the noise that both axes share, so it need not follow the points' own tilt.";
    grid(caption, most, whole.into_iter().chain(nights).filter_map(panel))
}

pub(super) fn correlations(campaign: &Campaign, most: usize) -> Option<Element> {
    let panel = |lag: &Lag| {
        let (unit, seconds) = lag_unit(&lag.date);
        let mark = |point: &CorrelationPoint| (point.lag / seconds, point.value, point.error);
        Panel {
            title: title(&lag.date, &lag.bands).into(),
            x_label: format!("Lag ({unit})").into(),
            y_label: "Correlation".into(),
            aspect: ASPECT,
            series: vec![
                series("", Style::Dots, 1, lag.discrete.iter().map(mark)),
                series("", Style::Line, 0, lag.interpolated.iter().map(mark)),
            ],
            rules: lag.estimate.iter().map(|own| Rule::X(own.lag / seconds)).collect(),
            ..Panel::default()
        }
    };
    let caption = "The interpolated (line) and discrete (points) cross-correlations, where both bands vary. The dashed line is the lag.";
    grid(caption, most, campaign.lags.iter().filter(|lag| !lag.interpolated.is_empty()).map(panel))
}

pub(super) fn structure(campaign: &Campaign, most: usize) -> Option<Element> {
    let panels = campaign.timescales.chunk_by(|a, b| a.date == b.date).filter_map(|night| {
        let (unit, seconds) = lag_unit(&night[0].date);
        let curves = night.iter().filter(|own| own.doubling.is_ok()).map(|own| {
            let points = own.structure.iter().filter(|point| point.value > 0.0);
            let points = points.map(|point| (point.lag / seconds, point.value, None));
            series(
                own.band.as_deref().unwrap_or_default(),
                Style::Both,
                colour_of(campaign, own.band.as_deref()),
                points,
            )
        });
        let series: Vec<_> = curves.filter(|own| own.marks.len() > 1).collect();
        (!series.is_empty()).then(|| Panel {
            title: night[0].date.as_deref().unwrap_or("All nights").into(),
            x_label: format!("Lag ({unit})").into(),
            y_label: "Structure (mag²)".into(),
            log_x: true,
            log_y: true,
            aspect: ASPECT,
            series,
            ..Panel::default()
        })
    });
    grid(
        "The structure function less its noise, where there is a doubling time. Lags are in the observed frame.",
        most,
        panels,
    )
}
