//! Checks that what was read makes sense, made once on each field whatever wrote the file.

use rayon::prelude::*;

use crate::calendar::{DAY, YEAR};
use crate::error::Result;
use crate::field::{Field, Source};
use crate::hint::{Setting, hint};
use crate::layout::{LONGEST_CADENCE_IN_DAYS, Layout, Time};
use crate::magnitudes::{
    IMPOSSIBLE, LARGEST_DIFFERENCE, NEAR_ZERO, fade_like_a_transient, pulsate_like_a_star,
    vary_like_fluxes,
};
use crate::median::{central_range, extremes, median, scatter, step_scatter, usual_step};
use crate::options::ReadOptions;
use crate::table::Table;
use crate::vocabulary::names::is_band;
use crate::words::{clip, count, list};

/// Only the brightest novae change by more magnitudes than this.
const WIDEST_RANGE: f64 = 15.0;
/// Normalised and relative fluxes are positive and smaller than this, and most magnitudes larger.
const LARGEST_NORMALISED: f64 = 6.0;
/// Fluxes that change much are hardly ever known to this share of their size, and magnitudes often are.
const LEAST_FLUX_ERROR: f64 = 0.0015;
/// The fastest cameras take a frame in a millisecond.
const SHORTEST_STEP: f64 = 0.5e-3;
/// No light curve has a gap this long, but times cut short by different constants do.
const LONGEST_GAP: f64 = 100.0 * YEAR;

pub(super) fn check(
    field: &mut Field,
    table: &Table,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<()> {
    if let (Some(time), None) = (&layout.time, &options.time_format) {
        times(field, table, time.column)?;
    }
    // Whoever says what the values are has the last word.
    if options.values.is_none()
        && layout.series.iter().all(|series| series.scale == Default::default())
    {
        ranges(field, table)?;
        if layout.scale_assumed {
            // Field stars bear out a target's magnitudes, and so does a band's name over them.
            let is_banded = layout.series.iter().all(|series| is_band(&table.names[series.value]));
            field.are_magnitudes_assumed = field.sources.len() == 1 && !is_banded;
            let note = assumed_magnitudes(field, table, options.columns.is_none() && field.timed)?;
            field.notes.extend(note);
        }
        steps(field, table)?;
    }
    if let Some(time) = layout.time.as_ref().filter(|time| time.are_seconds_assumed) {
        assumed_seconds(field, table, time)?;
    }
    if layout.star.is_some() || layout.by_position {
        identities(field, table)?;
    }
    Ok(())
}

fn times(field: &Field, table: &Table, column: usize) -> Result<()> {
    let gap = field.times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let fault = match usual_step(&field.times) {
        _ if gap > LONGEST_GAP => format!("the times jump by {:.0} days", gap / DAY),
        Some(step) if step < SHORTEST_STEP => format!("no camera takes a frame every {step:.1e} s"),
        _ => return Ok(()),
    };
    let error = table.error(format!("column {}: {fault}", table.title(column)));
    Err(error.hint(hint!("write all times on one scale, and name it with {}", TimeFormat)))
}

/// Steady steps are taken as seconds, but a lone curve that changes much may as well be in days. The
/// more its steps are like a calendar's, the less it may change.
fn assumed_seconds(field: &Field, table: &Table, time: &Time) -> Result<()> {
    /// Few sources change by more magnitudes than this while a fast camera watches.
    const LARGEST_CHANGE: f64 = 0.5;
    /// Curves are binned by the day, the week or the fortnight more often than frames are so brief.
    const FORTNIGHT: f64 = 15.0;
    /// A smooth change of more magnitudes than this is likelier over such bins than over such frames.
    const LARGEST_FAST_CHANGE: f64 = 0.2;
    /// Noise alone spans about 4 times its scatter, and hardly ever this many.
    const ABOVE_NOISE: f64 = 8.0;
    /// Whoever follows a fast event takes at least so many frames.
    const FEWEST_FRAMES: usize = 30;
    /// So many days are ten years, which few campaigns outlast. So many seconds are an hour.
    const LONGEST_CAMPAIGN: f64 = 3600.0;
    let ([source], Some(step)) = (&field.sources[..], usual_step(&field.times)) else {
        return Ok(());
    };
    let has_few_frames = field.times.len() < FEWEST_FRAMES;
    let change = central_range(&source.mags);
    let may_be_days = if change > LARGEST_CHANGE {
        step <= LONGEST_CADENCE_IN_DAYS
            || (has_few_frames && field.times.last() < Some(&LONGEST_CAMPAIGN))
    } else {
        step <= FORTNIGHT
            && !has_few_frames
            && change > LARGEST_FAST_CHANGE.max(ABOVE_NOISE * step_scatter(&source.mags))
    };
    if may_be_days {
        return Err(time.days_or_seconds(table, step, Setting::TimeFormat.set_to("days")));
    }
    Ok(())
}

/// Takes a few values far from a source's others as missing, and refuses many.
fn ranges(field: &mut Field, table: &Table) -> Result<()> {
    let is_wide = |source: &&mut Source| {
        // Most curves stay within half of that range of their first value, which is quicker to see.
        let first = source.mags.iter().copied().find(|mag| mag.is_finite()).unwrap_or(0.0);
        let is_far = |mag: &f64| (mag - first).abs() > WIDEST_RANGE / 2.0;
        source.mags.iter().fold(false, |any, mag| any | is_far(mag))
            && extremes(source.mags.iter().copied())
                .is_some_and(|(low, high)| high - low > WIDEST_RANGE)
    };
    let wide: Vec<_> = field.sources.par_iter_mut().filter(|source| is_wide(source)).collect();
    let (mut blanked, mut names) = (0, Vec::new());
    for source in wide {
        let level = median(source.mags.iter().copied()).unwrap_or(0.0);
        let is_far = |mag: &f64| (mag - level).abs() > WIDEST_RANGE / 2.0;
        let far: Vec<_> = source.mags.iter().copied().filter(is_far).collect();
        let is_marker = far.iter().all(|&mag| mag == far[0]) || 20 * far.len() <= source.mags.len();
        if !is_marker || level.abs() > IMPOSSIBLE {
            let (low, high) = extremes(source.mags.iter().copied()).unwrap_or_default();
            let cause = format!(
                "the values of `{}` do not look like magnitudes: they run from {low} to {high}",
                clip(&source.name)
            );
            let flux = Setting::Values.likely_if(low > IMPOSSIBLE, "flux");
            return Err(table.error(cause).hint(hint!(
                "say what they are with {} or {}, or skip the column with {}",
                flux,
                Values.set_to("mag"),
                Columns
            )));
        }
        for frame in 0..source.mags.len() {
            if is_far(&source.mags[frame]) {
                source
                    .errors
                    .iter_mut()
                    .chain([&mut source.mags])
                    .for_each(|curve| curve[frame] = f64::NAN);
            }
        }
        blanked += far.len();
        names.push(source.name.clone());
    }
    if blanked > 0 {
        let (values, names) = (count(blanked, "value"), list(names, 5));
        field.notes.push(format!(
            "{values} taken as missing: too far from the other magnitudes of {names}"
        ));
    }
    Ok(())
}

/// Fluxes taken for magnitudes would give wrong numbers that look right. Large values that hardly
/// scatter may be a statistician's test data, and get only a note.
fn assumed_magnitudes(field: &Field, table: &Table, may_refuse: bool) -> Result<Option<String>> {
    let sources = field.sources.iter().filter(|source| !source.pivot);
    let levels: Vec<_> =
        sources.map(|source| median(source.mags.iter().copied()).unwrap_or(0.0)).collect();
    let all_in = |low: f64, high: f64| levels.iter().all(|&level| low < level && level < high);
    let is_plainly_flux = all_in(0.9, 1.1) || all_in(IMPOSSIBLE, f64::INFINITY);
    let is_lone = field.sources.len() == 1;
    let mags = &field.sources[0].mags;
    let error = median(field.sources[0].errors.iter().flatten().copied());
    let is_too_precise = error.is_some_and(|error| error < LEAST_FLUX_ERROR * levels[0]);
    let doubt = if is_plainly_flux || (is_lone && all_in(0.0, NEAR_ZERO)) {
        Some(format!("values near {}", levels[0]))
    } else if field.are_magnitudes_assumed
        && !is_too_precise
        && vary_like_fluxes(mags)
        && !fade_like_a_transient(mags, error)
        && !pulsate_like_a_star(&field.times, mags, error)
    {
        extremes(mags.iter().copied())
            .map(|(low, high)| format!("values from {low:.2} to {high:.2}"))
    } else {
        None
    };
    if let Some(values) = doubt.filter(|_| may_refuse) {
        let flux = Setting::Values.likely_if(is_plainly_flux, "flux");
        return Err(table.error(format!("{values} could be fluxes or magnitudes")).hint(hint!(
            "say which with {} or {}",
            flux,
            Values.set_to("mag")
        )));
    }
    let large = levels.iter().position(|level| level.abs() > IMPOSSIBLE);
    let large =
        large.map(|source| format!("the large values of {}", clip(&field.sources[source].name)));
    let are_doubtful = field.are_magnitudes_assumed || all_in(0.0, LARGEST_NORMALISED);
    let doubtful = large.or(are_doubtful.then(|| "the values".to_owned()));
    Ok(doubtful.map(|what| format!("{what} were taken as magnitudes; fluxes need `--values flux`")))
}

/// A lone source that steps by many magnitudes within an hour, and stays there, has changed its
/// zero point, as from instrumental to standard magnitudes.
fn steps(field: &Field, table: &Table) -> Result<()> {
    let mut sources = field.sources.iter().filter(|source| !source.pivot);
    let (Some(source), None, true) = (sources.next(), sources.next(), field.timed) else {
        return Ok(());
    };
    let frames: Vec<_> =
        (0..source.mags.len()).filter(|&frame| source.mags[frame].is_finite()).collect();
    let is_step = |six: &&[usize]| {
        let range = |three: &[usize]| {
            extremes(three.iter().map(|&frame| source.mags[frame]))
                .map_or(0.0, |(low, high)| high - low)
        };
        (source.mags[six[3]] - source.mags[six[2]]).abs() > LARGEST_DIFFERENCE
            && field.times[six[3]] - field.times[six[2]] < 3600.0
            && range(&six[..3]).max(range(&six[3..])) < 0.1 * LARGEST_DIFFERENCE
    };
    let Some(six) = frames.windows(6).find(is_step) else { return Ok(()) };
    let (name, before, after) = (clip(&source.name), source.mags[six[2]], source.mags[six[3]]);
    let cause = format!(
        "`{name}` steps from {before} to {after} at frame {}, as if its zero point changed",
        six[3] + 1
    );
    Err(table.error(cause).hint(hint!(
        "choose the rows of one zero point with {}, or use {} if the step is real",
        Where,
        Values.set_to("mag")
    )))
}

/// Refuses sources that change from frame to frame as much as they differ from one another, as when
/// each image's detections are numbered afresh.
fn identities(field: &Field, table: &Table) -> Result<()> {
    /// So many sources and pairs of frames are enough to judge by, and fewer than 5 are too few.
    const JUDGED: std::ops::Range<usize> = 5..100;
    /// Smaller changes may be the noise of faint sources.
    const NOISE: f64 = 0.5;
    let sources = &field.sources[..field.sources.len().min(JUDGED.end)];
    let is_shuffled = |frame: usize| {
        let pairs = sources
            .iter()
            .map(|source| (source.mags[frame], source.mags[frame] - source.mags[frame - 1]));
        let (mags, changes): (Vec<_>, Vec<_>) =
            pairs.filter(|(_, change)| change.is_finite()).unzip();
        let error =
            median(sources.iter().filter_map(|source| Some(source.errors.as_ref()?[frame])));
        let least = NOISE.max(5.0 * error.unwrap_or(0.0));
        mags.len() >= JUDGED.start && scatter(&changes) > least.max(0.7 * scatter(&mags))
    };
    let pairs = 1..field.times.len().min(JUDGED.end);
    if pairs.len() < JUDGED.start
        || 2 * pairs.clone().filter(|&frame| is_shuffled(frame)).count() <= pairs.len()
    {
        return Ok(());
    }
    let error = table
        .error("the magnitudes change places between frames, so the names do not follow the stars");
    Err(error.hint(hint!(
        "match the stars between the images first, and name that column with {}",
        StarColumn
    )))
}
