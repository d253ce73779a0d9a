//! One field from files that hold one star each.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::checks::too_sparse;
use super::frames::{self, Frames, MatchError, Measurements};
use super::{FieldWithOrigin, named_target};
use crate::calendar::{DAY, UNIX_EPOCH_JD};
use crate::error::Result;
use crate::field::{Field, Source};
use crate::input::stem;
use crate::median::usual_step;
use crate::vocabulary::file_names::{bands_of_stars, without_band};
use crate::vocabulary::names::{is_star_name, unnumbered};

pub(crate) const BAND_FROM_NAME: &str = "the band was taken from the file's name";

/// Joins the curves of each band. Curves that share no frames, as one star's nights or the stars of
/// two fields, stay apart.
pub(crate) fn join(mut curves: Vec<FieldWithOrigin>) -> Result<Vec<Field>> {
    let names: Vec<_> = curves.iter().map(|curve| curve.field.sources[0].name.as_str()).collect();
    let bands: Vec<_> = bands_of_stars(&names).iter().map(|band| band.map(str::to_owned)).collect();
    let named: HashSet<_> = bands.iter().collect();
    // `comp_B` and `comp_V` are bands, but among `star_A` and `star_B` the letters are names.
    if named.len() > 1 && !named.contains(&None) {
        let fields = curves.iter_mut().map(|curve| &mut curve.field).zip(bands);
        for (field, band) in fields.filter(|(field, _)| field.band.is_none()) {
            field.band = band;
            field.notes.push(BAND_FROM_NAME.into());
        }
    }
    drop_bands_from_names(curves.iter_mut().map(|curve| &mut curve.field).collect());
    let bands = by_key(
        curves
            .into_iter()
            .map(|curve| ((curve.field.band.clone(), curve.field.start_jd.is_some()), curve)),
    );
    let mut fields = Vec::new();
    for curves in bands.into_iter().flat_map(sharing_frames).flat_map(numbered_apart) {
        match join_band(&curves)? {
            Some(field) => fields.push(field),
            None => fields.extend(curves.into_iter().map(|curve| curve.field)),
        }
    }
    Ok(fields)
}

/// Sets of curves, each of which shares most of its frames with the longest curve of its set.
fn sharing_frames(curves: Vec<FieldWithOrigin>) -> Vec<Vec<FieldWithOrigin>> {
    /// So many frames of a curve tell this, and keep a folder of thousands of fields fast.
    const JUDGED_FRAMES: usize = 9;
    let times = |curve: &FieldWithOrigin| -> Vec<f64> {
        curve.field.times.iter().map(|time| curve.origin + time).collect()
    };
    let mut order: Vec<_> = (0..curves.len()).collect();
    order.sort_by_key(|&curve| std::cmp::Reverse(curves[curve].field.times.len()));
    let (mut longest, mut set_of) = (Vec::<(Vec<f64>, f64)>::new(), vec![0; curves.len()]);
    for curve in order {
        let own = times(&curves[curve]);
        let shares = |(other, tolerance): &(Vec<f64>, f64)| {
            let is_shared = |&&time: &&f64| {
                other
                    .get(other.partition_point(|&other| other < time - tolerance))
                    .is_some_and(|&other| other <= time + tolerance)
            };
            let judged = own.iter().step_by(own.len().div_ceil(JUDGED_FRAMES).max(1));
            2 * judged.clone().filter(is_shared).count() >= judged.count()
        };
        set_of[curve] = longest.iter().position(shares).unwrap_or_else(|| {
            let tolerance = frames::tolerance_for(usual_step(&own));
            longest.push((own, tolerance));
            longest.len() - 1
        });
    }
    by_key(set_of.into_iter().zip(curves))
}

/// Separates files whose numbering starts again under each name, as `m31_1`, `m31_2`, `m33_1` and
/// `m33_2`. Those are the stars of several fields, which a mosaic takes at the same times.
fn numbered_apart(curves: Vec<FieldWithOrigin>) -> Vec<Vec<FieldWithOrigin>> {
    let names = curves.iter().map(|curve| curve.field.sources[0].name.as_str());
    let split = names.map(|name| name.split_at(unnumbered(name).len()));
    let mut numbers = HashMap::<_, Vec<_>>::new();
    split.clone().for_each(|(word, number)| {
        numbers.entry(word).or_default().push(number.parse::<u32>().ok())
    });
    let is_field = |(word, own): (&&str, &Vec<Option<u32>>)| {
        own.len() > 1 && own.contains(&Some(1)) && !is_star_name(word)
    };
    let are_fields = numbers.iter().all(is_field);
    let keys: Vec<_> = split.map(|(word, _)| are_fields.then(|| word.to_owned())).collect();
    by_key(keys.into_iter().zip(curves))
}

/// The curves that have each key, in the order of the keys' first appearance.
fn by_key<K: Hash + Eq>(
    curves: impl Iterator<Item = (K, FieldWithOrigin)>,
) -> Vec<Vec<FieldWithOrigin>> {
    let (mut sets, mut places) = (Vec::<Vec<_>>::new(), HashMap::new());
    for (key, curve) in curves {
        let place = *places.entry(key).or_insert(sets.len());
        sets.resize_with(sets.len().max(place + 1), Vec::new);
        sets[place].push(curve);
    }
    sets
}

/// Where files are of several bands, takes the band out of the names that sources have from their
/// files, so that `q_B` and `q_V` are one source.
pub(crate) fn drop_bands_from_names(mut fields: Vec<&mut Field>) {
    let without = |field: &Field| {
        let source = field.sources.first().filter(|source| source.name == stem(&field.file))?;
        without_band(&source.name, field.band.as_deref()?)
    };
    fields.retain(|field| without(field).is_some());
    if fields.iter().any(|field| field.band != fields[0].band) {
        for field in fields {
            let name = without(field).filter(|name| !name.is_empty());
            field.sources[0].name = name.unwrap_or_else(|| "target".to_owned());
        }
    }
}

fn join_band(curves: &[FieldWithOrigin]) -> Result<Option<Field>> {
    let [first, .., last] = curves else { return Ok(None) };
    let file = format!("{} to {}", first.field.file, last.field.file);
    let (mut stars, mut times) = (Vec::new(), Vec::new());
    for (star, curve) in curves.iter().enumerate() {
        times.extend(curve.field.times.iter().map(|time| curve.origin + time));
        stars.resize(times.len(), star as u32);
    }
    let measurements = Measurements { stars: &stars, star_count: curves.len(), times: &times };
    let frames = Frames::matching(measurements, None).map_err(|problem| {
        let (MatchError::TooSparse(frames) | MatchError::Repeated(frames)) = problem;
        too_sparse(&file, measurements, frames)
    })?;

    // The values of one star's frames, in those of the whole field.
    let placed = |star: usize, values: &[f64]| {
        let rows = &frames.of_row[stars.partition_point(|&other| (other as usize) < star)..];
        let mut curve = vec![f64::NAN; frames.times.len()];
        for (&frame, &value) in rows.iter().zip(values) {
            curve.get_mut(frame as usize).into_iter().for_each(|place| *place = value);
        }
        curve
    };
    // `lc.1` and `lc.2` keep their numbers, and `a.dat` beside `a.txt` its extension.
    let stems: HashSet<_> = curves.iter().map(|curve| &curve.field.sources[0].name).collect();
    let sources = curves.iter().enumerate().map(|(star, FieldWithOrigin { field, .. })| {
        let source = &field.sources[0];
        let conditions = field.conditions.iter().chain(&source.conditions);
        Source {
            name: if stems.len() == curves.len() { &source.name } else { &field.file }.clone(),
            mags: placed(star, &source.mags),
            errors: source.errors.as_ref().map(|errors| placed(star, errors)),
            conditions: conditions.map(|each| each.with(placed(star, &each.values))).collect(),
            faint_scales: source
                .faint_scales
                .as_ref()
                .map(|scales| vec![scales[0]; frames.times.len()]),
            ..*source
        }
    });
    let sources: Vec<_> = sources.collect();

    let own_labels = |field: &Field| {
        field.groups.clone().unwrap_or_else(|| vec![String::new(); field.times.len()])
    };
    let labels: Vec<String> = curves.iter().flat_map(|curve| own_labels(&curve.field)).collect();
    let mut firsts = HashMap::new();
    let code = |(label, row)| *firsts.entry(label).or_insert(row);
    let codes: Vec<u32> = labels.iter().zip(0..).map(code).collect();
    let groups = frames.labels(&codes, &labels).ok().filter(|_| first.field.groups.is_some());
    let target = named_target(&sources, None, "");
    let origin = frames.times[0];
    Ok(Some(Field {
        file,
        format: if first.field.format == "VaST" { "VaST" } else { "one file per star" }.to_owned(),
        times: frames.times.iter().map(|time| time - origin).collect(),
        start_jd: first.field.start_jd.map(|_| UNIX_EPOCH_JD + origin / DAY),
        groups,
        conditions: Vec::new(),
        target,
        sources,
        notes: notes(curves).into_iter().chain(frames.notes).collect(),
        ..first.field.clone()
    }))
}

/// The notes that every file has, then the first few of the rest with their files' names.
fn notes(curves: &[FieldWithOrigin]) -> Vec<String> {
    let mut common = curves[0].field.notes.clone();
    common.retain(|note| curves.iter().all(|curve| curve.field.notes.contains(note)));
    let own = curves.iter().flat_map(|FieldWithOrigin { field, .. }| {
        let own = field.notes.iter().filter(|note| !common.contains(note));
        own.map(|note| format!("{}: {note}", field.file))
    });
    let mut own: Vec<_> = own.collect();
    if own.len() > 5 {
        own[4] = format!("{} more such notes on other files", own.len() - 4);
        own.truncate(5);
    }
    [common, own].concat()
}
