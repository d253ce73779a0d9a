//! The report of several nights: an overview, and then a section for each object.

use std::slice;

use microvar_eval::Table;
use microvar_eval::present::TextTable;
use microvar_eval::tabulate::{analysis as tables, campaign};
use microvar_study::analysis::{Analysis, ObjectResult};
use microvar_study::words::{count, distinct, listed, listed_up_to};

use super::campaign_figures::{self as figures, MOST_PANELS};
use super::{Element, Page, methods};

/// The objects that a title names.
const MOST_NAMES: usize = 4;
/// A table with more rows than this is shown on a click.
const MOST_OPEN_ROWS: usize = 30;
/// The panels of each kind that the whole page may have, which keeps it to some megabytes.
const PANEL_BUDGET: usize = 240;

pub(super) fn page(analysis: &Analysis, warnings: &[String]) -> Page {
    let Analysis { nights, objects, .. } = analysis;
    let mut elements = overview(analysis, warnings);
    let most_panels = (PANEL_BUDGET / objects.len()).clamp(3, MOST_PANELS);
    objects.iter().for_each(|object| elements.extend(section(analysis, object, most_panels)));
    elements.extend(methods::analysis(analysis));
    let names = listed_up_to(MOST_NAMES, objects.iter().map(|object| &object.title));
    Page {
        title: format!("The campaign on {names}"),
        origin: nights[0].observed.session.file.clone(),
        elements,
    }
}

/// A table under its caption, with those of these columns that it has and fills. Nothing if it has no rows.
fn table(caption: &str, table: &Table, columns: &[&str]) -> Option<Element> {
    let filled = table.filled_columns();
    let columns: Vec<_> = columns.iter().copied().filter(|own| filled.contains(own)).collect();
    let mut text = TextTable::of(table, Some(&columns));
    text.titles.iter_mut().for_each(|title| *title = title.replace('_', " ").into());
    match table.rows.len() {
        0 => None,
        1..=MOST_OPEN_ROWS => {
            text.float.caption = caption.into();
            Some(Element::Table(text))
        }
        _ => Some(Element::Folded(caption.into(), text)),
    }
}

fn overview(analysis: &Analysis, warnings: &[String]) -> Vec<Element> {
    let objects = &analysis.objects;
    let nights = objects.iter().flat_map(|object| &object.campaign.nights);
    let curves = nights.clone().flat_map(|night| &night.curves);
    let dates = nights.clone().filter_map(|night| night.date.as_deref());
    let span = dates
        .clone()
        .min()
        .zip(dates.max())
        .map(|(first, last)| format!(", from {first} to {last}"));
    let bands = listed(distinct(curves.clone().filter_map(|curve| curve.band())));
    let extent = format!(
        "{} in {} of {}{}{}.",
        count(curves.map(|curve| curve.series.0.len()).sum(), "frame"),
        count(nights.count(), "night"),
        count(objects.len(), "object"),
        if bands.is_empty() { bands } else { format!(", in {bands}") },
        span.unwrap_or_default()
    );
    let mut elements = vec![Element::Heading("Overview".into()), Element::Paragraph(extent)];
    let contents = objects.iter().map(|object| (object.title.clone(), object.verdict.to_string()));
    elements.extend([Element::Contents(contents.collect()), Element::Warnings(warnings.to_vec())]);
    elements.extend(figures::long_term(objects));
    let rule = analysis.status.as_ref().map_or("the verdict", |test| &test.name);
    let counts = ["nights", "variable", "possibly_variable", "duty_cycle"];
    let shown = [
        table(
            &format!("Duty cycles in per cent, by {rule}."),
            &tables::duty_cycle(analysis),
            &[&["target", "field", "band"], &counts[..]].concat(),
        ),
        table(
            "The duty cycle of the whole sample.",
            &tables::sample(analysis),
            &[&["band", "objects"], &counts[..], &["frame"]].concat(),
        ),
        table(
            "Change between nights, with its range in magnitudes.",
            &tables::long_term(objects),
            &["target", "field", "band", "nights", "stars", "verdict", "p", "amplitude"],
        ),
    ];
    elements.extend(shown.into_iter().flatten());
    elements
}

fn section(analysis: &Analysis, object: &ObjectResult, most_panels: usize) -> Vec<Element> {
    let (own, found) = (slice::from_ref(object), &object.campaign);
    let nights: Vec<_> = analysis.nights_of(object).collect();
    let status = if analysis.status.is_some() { "status" } else { "" };
    let tests = tables::tests(nights.iter().copied(), analysis.alpha, None);
    let test_columns =
        ["date", "band", "target", "test", "statistic", "df1", "df2", "critical", "p", "rejects"];
    let stars = tables::field_stars(nights.iter().copied());
    let star_columns = ["night", "star", "used", "mag", "sd", "scatter_ratio", "p"];
    let elements = [
        Some(Element::Heading(object.title.clone())),
        Some(Element::Answer(object.verdict.to_string(), object.reason.clone())),
        table(
            "The observing log. Exposures are in seconds, and η scales the error bars.",
            &campaign::log(own),
            &["date", "band", "ut_start", "ut_end", "hours", "exposure", "frames", "mag", "eta"],
        ),
        table(
            "What the magnitudes are measured against.",
            &campaign::calibration(own),
            &[
                "band",
                "system",
                "stars",
                "left_out",
                "zero_point_error",
                "extinction",
                "host_flux",
                "redshift",
            ],
        ),
        figures::nightly_curves(found, most_panels),
        table(
            "Variability within each night.",
            &tables::summary(nights.iter().copied(), analysis),
            &[
                "night",
                "date",
                "band",
                status,
                "verdict",
                "p",
                "cause",
                "set_aside",
                "percent_amplitude",
                "percent_amplitude_error",
                "f_var",
                "f_var_error",
            ],
        ),
        Some(Element::Folded("Every test".into(), TextTable::of(&tests, Some(&test_columns)))),
        (!stars.rows.is_empty()).then(|| {
            Element::Folded(
                "Each field star against the others".into(),
                TextTable::of(&stars, Some(&star_columns)),
            )
        }),
        table(
            "Colours, and their slopes against the second band. A row with no date is of all nights.",
            &campaign::colours(own),
            &["date", "bands", "colour", "spectral_index", "slope", "slope_error", "p", "reason"],
        ),
        figures::colours(found, most_panels),
        table(
            "Lags in seconds, with 95% intervals. A positive lag means that the second band follows.",
            &campaign::lags(own),
            &["date", "bands", "lag", "low", "high", "peak", "discrete_lag", "reason"],
        ),
        figures::correlations(found, most_panels),
        table(
            "The shortest doubling or halving times, in seconds.",
            &campaign::timescales(own),
            &["date", "band", "kind", "timescale", "error", "rest_timescale", "reason"],
        ),
        figures::structure(found, most_panels),
    ];
    elements.into_iter().flatten().collect()
}
