//! Programs whose columns are named after the stars, in ways that a producer's entry cannot say.

use std::collections::HashMap;

use super::{Columns, Layout, Series, Uncertainty};
use crate::median::median;
use crate::table::Table;
use crate::vocabulary::meaning::{Meaning, Role, Scale};
use crate::vocabulary::names::{is_band, is_star_name, is_target_name, key};
use crate::words::clip;

pub(crate) const ASTROIMAGEJ: &str = "AstroImageJ";
const MAXIM: &str = "MaxIm DL";

/// Fills in a layout and returns true, if the columns are this program's.
type Map = fn(&Columns, &mut Layout) -> bool;

/// Each program's name among the formats, and its map.
pub(super) const PROGRAMS: [(&str, Map); 3] =
    [("astroimagej", astroimagej), ("maxim", maxim), ("muniwin", differences)];

fn is_numbered(name: &str, prefix: &str) -> bool {
    let number = name.to_lowercase().strip_prefix(prefix).map(str::parse::<u32>);
    number.is_some_and(|number| number.is_ok())
}

/// Whether the program that wrote a format gives this name to targets alone.
pub(crate) fn is_declared_target(format: &str, name: &str) -> bool {
    (format.starts_with(ASTROIMAGEJ) && is_numbered(name, "t"))
        || (format.starts_with(MAXIM) && is_numbered(name, "obj"))
}

fn astroimagej(columns: &Columns, layout: &mut Layout) -> bool {
    let apertures = |quantity: &str| -> Vec<(String, usize)> {
        let named = columns.keys.iter().enumerate().filter_map(|(column, key)| {
            let name = key.strip_prefix(quantity)?;
            (is_numbered(name, "t") || is_numbered(name, "c"))
                .then(|| (name.to_uppercase(), column))
        });
        named.collect()
    };
    let of = |quantity: &str, name: &str| {
        columns.first(&[&format!("{quantity}{}", name.to_lowercase())])
    };
    let (counts, relative) = (apertures("sourcesky"), apertures("relflux"));
    let differential = counts.is_empty() || counts.len() < relative.len();
    let (found, error, snr) = if differential {
        (relative, "relfluxerr", "relfluxsnr")
    } else {
        (counts, "sourceerror", "sourcesnr")
    };
    if found.is_empty() {
        return false;
    }
    layout.format = ASTROIMAGEJ;
    layout.target = found.iter().map(|(name, _)| name).find(|name| name.starts_with('T')).cloned();
    layout.pivot = differential.then(|| "ensemble".to_owned());
    for (name, column) in found {
        let share = differential && name.starts_with('C');
        // A lone comparison star has no others to be divided by: it is the ensemble.
        if share && columns.table.numbers(column).all(|flux| flux == 0.0) {
            layout.pivot = Some(name);
            continue;
        }
        layout.series.push(Series {
            scale: if share { Scale::FluxOverOthers } else { Scale::Flux },
            uncertainty: of(error, &name)
                .map(Uncertainty::Error)
                .or(of(snr, &name).map(Uncertainty::Snr)),
            peak: of("peak", &name),
            ..Series::new(&name, column)
        });
    }
    if layout.series.iter().all(|series| series.peak.is_some()) {
        layout.saturation = columns.first(&["saturated"]);
        layout.flags.retain(|flag| Some(flag.column) != layout.saturation);
    }
    !layout.series.is_empty()
}

fn maxim(columns: &Columns, layout: &mut Layout) -> bool {
    let (mut stars, mut found) = (Vec::new(), HashMap::new());
    for (column, name) in columns.table.names.iter().enumerate() {
        if let Some((star, quantity)) = name.rsplit_once(':') {
            found.entry((star.trim(), key(quantity))).or_insert(column);
            stars.push(star.trim());
        }
    }
    let mut seen = std::collections::HashSet::new();
    stars.retain(|star| seen.insert(*star));
    let of = |star: &str, quantity: &str| found.get(&(star, quantity.to_owned())).copied();
    // The plain magnitudes have the reference star subtracted, which leaves that star constant.
    let quantities = [
        ("instrumentmagnitude", Scale::Mag),
        ("intensity", Scale::Flux),
        ("magnitude", Scale::Mag),
    ];
    let Some((quantity, scale)) =
        quantities.into_iter().find(|(q, _)| stars.iter().any(|star| of(star, q).is_some()))
    else {
        return false;
    };
    layout.format = MAXIM;
    for star in stars {
        let Some(column) = of(star, quantity) else {
            layout
                .notes
                .push(format!("left out {}: it lacks the column that the others have", clip(star)));
            continue;
        };
        let snr = of(star, "signaltonoiseratio").or(of(star, "snr")).map(Uncertainty::Snr);
        let error =
            of(star, "error").or(of(star, "magnitudeerror")).filter(|_| scale == Scale::Mag);
        layout.series.push(Series {
            scale,
            uncertainty: snr.or(error.map(Uncertainty::Error)),
            ..Series::new(star, column)
        });
    }
    let names = || layout.series.iter().map(|series| &series.name);
    let field_star = |name: &&String| is_numbered(name, "ref") || is_numbered(name, "chk");
    let target = names().find(|name| is_numbered(name, "obj"));
    layout.target = target.or(names().find(|name| !field_star(name))).cloned();
    true
}

/// Columns named as differences of stars, each perhaps followed by its error: Muniwin's `V-C s1`.
fn differences(columns: &Columns, layout: &mut Layout) -> bool {
    let table = columns.table;
    let is_error = |column: usize| {
        let name = columns.keys.get(column).map_or("", String::as_str);
        let small = || median(table.numbers(column)).is_none_or(|usual| usual < 1.0);
        (is_numbered(name, "s") && small()) || ["err", "sig"].iter().any(|word| name.contains(word))
    };
    let uncertainty =
        |column: usize| is_error(column + 1).then_some(Uncertainty::Error(column + 1));
    let simple = |name: &str| {
        // `comp-mag` and `comp-x` are no differences.
        let Meaning { role, scale, .. } = Meaning::of(name);
        let star = scale.is_none() && matches!(role, Role::Value | Role::PerhapsError);
        star && name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric)
    };
    let pairs: Vec<_> = (table.names.iter().enumerate())
        .filter(|(column, _)| !is_error(*column) && table.is_numeric(*column))
        .filter_map(|(column, name)| {
            name.split_once('-').map(|(a, b)| (a.trim(), b.trim(), column))
        })
        .filter(|(a, b, _)| simple(a) && simple(b) && a != b)
        .collect();
    let is_target =
        |name: &str| name.eq_ignore_ascii_case("v") || name == "T" || is_target_name(name);
    // B-V is a colour, but V-K beside V-C is the variable minus the check star.
    let first = pairs.iter().find(|(a, b, _)| is_target(a) && !(is_band(a) && is_band(b)));
    let linked = pairs.first().filter(|(a, b, _)| {
        !(is_band(a) && is_band(b)) && pairs[1..].iter().any(|(c, d, _)| c == b || d == b)
    });
    let band = remarked_band(table);

    let own: Vec<_> = (0..table.names.len())
        .filter(|&c| {
            let name = &columns.keys[c];
            !table.names[c].contains('-')
                && uncertainty(c).is_some()
                && is_numbered(columns.keys[c + 1].as_str(), "s")
                && (["v", "c", "k"].contains(&name.as_str())
                    || is_numbered(name, "c")
                    || is_numbered(name, "k"))
        })
        .collect();
    let series = |name: &str, column: usize| Series {
        uncertainty: uncertainty(column),
        band: band.clone(),
        ..Series::new(name, column)
    };
    if own.iter().any(|&c| columns.keys[c] == "v") && (own.len() >= 2 || first.is_none()) {
        layout.series = own.iter().map(|&column| series(&table.names[column], column)).collect();
        layout.target =
            own.iter().find(|&&c| columns.keys[c] == "v").map(|&c| table.names[c].clone());
        layout.format = "Muniwin";
        return true;
    }
    let Some(&(target, pivot, target_column)) = first.or(linked) else { return false };
    // Beside the stars' own magnitudes, their differences add nothing.
    let meanings = table.names.iter().map(|name| Meaning::of(name)).enumerate();
    let raw: Vec<_> = meanings
        .filter(|(c, own)| own.role == Role::Value && !own.differential && table.is_numeric(*c))
        .map(|(column, own)| (column, own.stem))
        .collect();
    let has_own = |star: &str| raw.iter().any(|(_, stem)| key(stem) == key(star));
    let first_stems = raw.iter().filter(|(column, _)| *column < 64).map(|(_, stem)| stem);
    let stars = || first_stems.clone().filter(|stem| is_star_name(stem) && simple(stem));
    let whole_field = stars().any(|stem| is_target_name(stem))
        && stars().any(|stem| !is_target_name(stem) && !is_numbered(stem, "s"));
    if whole_field || (has_own(target) && has_own(pivot)) {
        return false;
    }
    layout.series.push(series(target, target_column));
    let mut placed = std::collections::HashSet::from([target, pivot]);
    for &(a, b, column) in &pairs {
        if b == pivot && placed.insert(a) {
            layout.series.push(series(a, column));
        } else if a == pivot && placed.insert(b) {
            layout.series.push(Series { negated: true, ..series(b, column) });
        }
    }
    // K - C = (V - C) - (V - K). Its own error bar cannot be had from theirs.
    for &(a, b, column) in &pairs {
        if a == target && placed.insert(b) {
            layout.series.push(Series {
                minus: Some(column),
                uncertainty: None,
                ..series(b, target_column)
            });
        }
    }
    layout.format =
        if target.eq_ignore_ascii_case("v") { "Muniwin" } else { "table of differences" };
    (layout.target, layout.pivot) = (Some(target.to_owned()), Some(pivot.to_owned()));
    true
}

/// The filter in a remark such as `Aperture: 2, Filter: V`.
pub(super) fn remarked_band(table: &Table) -> Option<String> {
    let (_, rest) = table.preamble.iter().find_map(|line| line.split_once("Filter:"))?;
    let band = rest.split([',', ';', '\t', '"']).next()?.trim();
    (!band.is_empty()).then(|| band.to_owned())
}
