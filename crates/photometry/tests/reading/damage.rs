//! Seeded truncation and mutation of every format: an error or a sound result, and never a panic.

use microvar_photometry::{Field, ReadOptions, Selection, read, read_text_table, sessions};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::simulated;

const INSERTS: &[&[u8]] = &[
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"#",
    b"|",
    b"-",
    b":",
    b"\\",
    b"(",
    b"9999999999",
    b"e308",
    b"NaN",
    b"\xc3\xa9",
    b"\xff\xff\xff\x7f",
];

/// The repository's files of the kinds that `simulated` lacks.
const CASES: &str = "aavso_excel_dates.txt aavso_exoplanet.txt astropy_time.parquet journal.mrt \
    mjdref.fits ruled.txt sextractor.cat three_bands.tab";

/// `MICROVAR_MUTATIONS` asks for a longer search.
fn rounds() -> usize {
    std::env::var("MICROVAR_MUTATIONS").map_or(200, |rounds| rounds.parse().unwrap())
}

fn assert_sound(fields: &[Field]) {
    for field in fields {
        assert!(field.times.is_sorted() && field.times.iter().all(|time| time.is_finite()));
        for source in &field.sources {
            assert!(
                source.mags.len() == field.times.len()
                    && !source.mags.iter().any(|m| m.is_infinite())
            );
            let bars =
                source.errors.iter().flatten().zip(&source.mags).filter(|(_, mag)| mag.is_finite());
            assert!(source.pivot || bars.into_iter().all(|(bar, _)| bar.is_finite() && *bar > 0.0));
        }
    }
    let selection =
        Selection { target: Some(fields[0].sources[0].name.clone()), ..Default::default() };
    for session in sessions(fields, &selection).into_iter().flat_map(|(sessions, _)| sessions) {
        assert_eq!(session.group_sizes.iter().sum::<usize>(), session.times.len());
        assert!(
            session
                .stars
                .iter()
                .chain([&session.target])
                .flat_map(|s| &s.mags)
                .all(|m| m.is_finite())
        );
    }
}

fn damage_every_format(seed: u64, damage: impl Fn(&mut Vec<u8>, &mut Xoshiro256PlusPlus)) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("damaged");
    let own = std::fs::read_dir(simulated("")).unwrap().map(|entry| entry.unwrap().path());
    for original in
        own.chain(CASES.split(' ').map(|name| simulated("../../../../tests/cases").join(name)))
    {
        let whole = std::fs::read(&original).unwrap();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for round in (0..rounds()).filter(|_| original.extension().is_some_and(|end| end != "py")) {
            let mut bytes = whole.clone();
            damage(&mut bytes, &mut random);
            std::fs::write(&path, &bytes).unwrap();
            let outcome = std::panic::catch_unwind(|| {
                let _ = read_text_table(&path);
                read(std::slice::from_ref(&path), &ReadOptions::default())
                    .map(|fields| assert_sound(&fields))
            });
            let outcome = outcome.unwrap_or_else(|_| {
                panic!("{original:?}, round {round}: {}", bytes.escape_ascii())
            });
            assert!(outcome.err().is_none_or(|error| !error.message.is_empty()));
        }
    }
}

/// A place that is not padding, of which FITS files are mostly made.
fn place(bytes: &[u8], random: &mut Xoshiro256PlusPlus) -> usize {
    let mut places = std::iter::repeat_with(|| random.random_range(0..bytes.len())).take(8);
    places.find(|&at| !b" \0".contains(&bytes[at])).unwrap_or(bytes.len() / 2)
}

#[test]
fn truncation() {
    damage_every_format(1, |bytes, random| bytes.truncate(random.random_range(0..bytes.len())));
}

#[test]
fn overwritten_bytes() {
    damage_every_format(2, |bytes, random| {
        for _ in 0..random.random_range(1..4) {
            let at = place(bytes, random);
            bytes[at] =
                if random.random() { random.random() } else { random.random_range(b'+'..=b'9') };
        }
    });
}

#[test]
fn spliced_text() {
    damage_every_format(3, |bytes, random| {
        for _ in 0..random.random_range(1..5) {
            let (at, insert) =
                (place(bytes, random), INSERTS[random.random_range(0..INSERTS.len())]);
            let removed = if random.random() { insert.len() } else { random.random_range(0..12) };
            bytes.splice(at..bytes.len().min(at + removed), insert.iter().copied());
        }
    });
}
