//! Values that are a source's whole brightness only with the help of other columns: a zero point for
//! each row, or the source in the reference image of difference imaging.

use super::clean::is_nines;
use super::rows::Rows;
use crate::error::Result;
use crate::hint::hint;
use crate::layout::{DifferenceImaging, Layout, Series, Uncertainty};
use crate::magnitudes::IMPOSSIBLE;
use crate::median::median;
use crate::options::ReadOptions;
use crate::table::Table;
use crate::table::number::is_missing;
use crate::vocabulary::meaning::Scale;
use crate::words::count;

/// In arcsec. A source of the reference image that is usually further off is another object. Single
/// rows scatter to twice this.
const SAME_SOURCE: f64 = 1.0;
/// Zero points that raise the variance by this factor have been applied to the fluxes already.
const APPLIED_TWICE: f64 = 2.0;
/// A curve that would lose more than one value in so many, all of them faint, would mislead.
const LOST_ONE_IN: usize = 10;

fn flux(mag: f64) -> f64 {
    libm::pow(10.0, -0.4 * mag)
}

/// Puts right the values of one band's rows. Returns notes on what was done.
pub(super) fn restore(
    rows: &mut Rows,
    (table, layout): (&Table, &Layout),
    options: &ReadOptions,
) -> Result<Vec<String>> {
    let ([series], mut notes) = (&layout.series[..], Vec::new()) else { return Ok(Vec::new()) };
    if let Some(column) = layout.row_zero_point {
        let title = table.title(column);
        let is_applied = apply_zero_points(rows, series, column, layout.is_known_program);
        notes.extend((!layout.is_known_program).then(|| match is_applied {
            true => format!("each flux was put on the zero point in column {title}, and is missing where there is none"),
            false => format!("the zero points in column {title} were not used: the fluxes scatter less without them"),
        }));
    }
    let Some(imaging) = layout.difference_imaging else { return Ok(notes) };
    let mut reference = reference_source(rows, imaging);
    // A flux can be added to a magnitude's only if its zero point is known.
    if reference.is_some() && series.scale != Scale::Mag && layout.row_zero_point.is_none() {
        if options.values.is_none() {
            let cause = format!(
                "column {} holds differences from a reference image that has the source, and their zero point is unknown",
                table.title(series.value)
            );
            return Err(table.error(cause).hint(hint!(
                "choose a column of magnitudes with {}, or test the differences alone with {}",
                MagColumn,
                Values.set_to("flux")
            )));
        }
        reference = None;
    }
    let lost = add_reference(rows, series, imaging, reference, &mut notes);
    let is_alone = rows.stars(layout).is_none_or(|stars| stars.labels.len() == 1);
    if is_alone && options.values.is_none() && LOST_ONE_IN * lost > rows.len {
        let band = rows.common(layout.band).map_or(String::new(), |band| format!("band {band}: "));
        let cause = format!(
            "{band}these are differences from a reference image, and the source is often fainter than in that, so they give no magnitudes"
        );
        return Err(table.error(cause).hint(hint!(
            "add the source's flux in the reference image to each, choose other rows with {}, or use only the positive ones with {}",
            Where,
            Values.set_to("mag")
        )));
    }
    notes.extend((lost > 0).then(|| {
        format!("{} taken as missing: fainter than in the reference image", count(lost, "value"))
    }));
    Ok(notes)
}

/// Brings fluxes to a zero point of 0. Unless that `is_due`, it is not done if it plainly does harm.
fn apply_zero_points(rows: &mut Rows, series: &Series, column: usize, is_due: bool) -> bool {
    let usable = |&zero: &f64| {
        if zero > 0.0 && zero < IMPOSSIBLE && !is_nines(zero) { zero } else { f64::NAN }
    };
    let zero_points: Vec<_> = rows.numbers(column).iter().map(usable).collect();
    let pairs = rows.numbers(series.value).iter().zip(&zero_points);
    let mags = pairs.map(|(&own, zero)| -2.5 * libm::log10(own) + zero).zip(&zero_points);
    let (whole, bare): (Vec<_>, Vec<_>) =
        mags.filter(|(mag, _)| mag.is_finite()).map(|(mag, zero)| (mag, mag - zero)).unzip();
    let squares = |mags: &[f64]| -> f64 {
        let mean = mags.iter().sum::<f64>() / mags.len() as f64;
        mags.iter().map(|mag| (mag - mean) * (mag - mean)).sum()
    };
    if !is_due && squares(&whole) > APPLIED_TWICE * squares(&bare) {
        return false;
    }
    for column in error_column(series).into_iter().chain([series.value]) {
        let values = rows.numbers_mut(column).iter_mut();
        values.zip(&zero_points).for_each(|(value, &zero)| *value *= flux(zero));
    }
    true
}

/// The column of error bars that are in the unit of the values.
fn error_column(series: &Series) -> Option<usize> {
    if let Uncertainty::Error(column) = series.uncertainty? { Some(column) } else { None }
}

/// 1 if a label says that the source is brighter than in the reference image, and −1 if fainter.
fn sign(label: &str) -> f64 {
    let is_fainter = ["f", "false", "negative"].iter().any(|word| word.eq_ignore_ascii_case(label));
    match label.replace(',', ".").parse::<f64>().ok() {
        _ if is_missing(label) => f64::NAN,
        number if is_fainter || number.is_some_and(|number| number <= 0.0) => -1.0,
        _ => 1.0,
    }
}

/// The median of a column's values, without the negative markers.
fn usual(rows: &Rows, column: usize) -> Option<f64> {
    median(rows.numbers(column).iter().copied().filter(|value| *value >= 0.0))
}

/// The column of the reference image's source, unless its distance shows it to be another object.
fn reference_source(rows: &Rows, imaging: DifferenceImaging) -> Option<usize> {
    let is_near = |distance| usual(rows, distance).is_some_and(|arcsec| arcsec < SAME_SOURCE);
    imaging
        .reference
        .filter(|&mag| usual(rows, mag).is_some() && imaging.distance.is_none_or(is_near))
}

/// Adds the source that is `near` in the reference image to every row or to none. Returns how many
/// magnitudes are lost, since the whole flux is not positive.
fn add_reference(
    rows: &mut Rows,
    series: &Series,
    imaging: DifferenceImaging,
    near: Option<usize>,
    notes: &mut Vec<String>,
) -> usize {
    let what = match near.and_then(|mag| usual(rows, mag)) {
        Some(mag) if imaging.distance.is_none() => format!("the reference image's source of {mag:.2} mag was added to the difference fluxes, though no column gives its distance; if it is another object, skip its column with `--columns`"),
        Some(mag) => format!("the reference image's source of {mag:.2} mag was added to the difference fluxes"),
        None if imaging.reference.is_some() && reference_source(rows, imaging).is_none() => "the reference image has no source within 1 arcsec, so these are difference fluxes".into(),
        None => "these are difference fluxes, so amplitudes are too large if the reference image has the source".into(),
    };
    notes.push(what + "; no baseline was subtracted");
    let (mut lost, mut elsewhere) = (0, 0);
    for row in 0..rows.len {
        let reference = near.map_or(0.0, |column| {
            let is_near =
                |distance| (0.0..2.0 * SAME_SOURCE).contains(&rows.numbers(distance)[row]);
            let mag = rows.numbers(column)[row];
            let is_there = (0.0..IMPOSSIBLE).contains(&mag) && imaging.distance.is_none_or(is_near);
            if is_there { flux(mag) } else { f64::NAN }
        });
        let value = rows.numbers(series.value)[row];
        elsewhere += usize::from(reference.is_nan() && value.is_finite());
        let signs = imaging.sign.map(|column| rows.labels(column));
        let sign = signs.map_or(1.0, |signs| sign(&signs.labels[signs.codes[row] as usize]));
        if series.scale != Scale::Mag {
            // A flux that is written as negative has its sign already.
            let difference = if value < 0.0 { value } else { sign * value };
            rows.numbers_mut(series.value)[row] = reference + difference;
            continue;
        }
        // ALeRCE writes 100 where there is no magnitude.
        let whole = if value < IMPOSSIBLE { reference + sign * flux(value) } else { f64::NAN };
        lost += usize::from(whole < 0.0);
        rows.numbers_mut(series.value)[row] = -2.5 * libm::log10(whole);
        error_column(series)
            .into_iter()
            .for_each(|own| rows.numbers_mut(own)[row] *= flux(value) / whole);
    }
    notes.extend((elsewhere > 0).then(|| {
        format!(
            "{} taken as missing: not at the reference image's source",
            count(elsewhere, "value")
        )
    }));
    lost
}
