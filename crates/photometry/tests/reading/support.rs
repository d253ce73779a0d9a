use std::path::{Path, PathBuf};

use microvar_photometry::{Error, Field, ReadOptions, Source, Spelling, read};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

/// A file written by `simulated/make.py`.
pub(crate) fn simulated(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/simulated").join(name)
}

pub(crate) fn read_with(
    content: impl AsRef<[u8]>,
    options: &ReadOptions,
) -> Result<Vec<Field>, Error> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("sim.txt");
    std::fs::write(&path, content).unwrap();
    read(&[path], options)
}

#[track_caller]
pub(crate) fn field_with(content: impl AsRef<[u8]>, options: &ReadOptions) -> Field {
    let mut fields = read_with(content, options).unwrap();
    assert_eq!(fields.len(), 1);
    fields.remove(0)
}

#[track_caller]
pub(crate) fn field(content: impl AsRef<[u8]>) -> Field {
    field_with(content, &ReadOptions::default())
}

/// A folder of these files, which lasts as long as the first value.
pub(crate) fn directory(files: &[(&str, &str)]) -> (TempDir, [PathBuf; 1]) {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let path = directory.path().to_owned();
    (directory, [path])
}

#[track_caller]
pub(crate) fn fields(content: impl AsRef<[u8]>) -> Vec<Field> {
    read_with(content, &ReadOptions::default()).unwrap()
}

/// Seeded noise, nearly normal with a standard deviation of 1.
pub(crate) fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0
}

/// A header, and then a line for each of `count` rows.
pub(crate) fn lines(header: &str, count: u32, mut row: impl FnMut(f64) -> String) -> String {
    (0..count).fold(format!("{header}\n"), |text, n| text + &row(n.into()) + "\n")
}

/// The Julian date of a frame, at 3 minutes a frame.
pub(crate) fn jd(frame: f64) -> String {
    format!("{:.6}", 2_460_000.6 + frame / 480.0)
}

pub(crate) fn only_where(column: &str, value: &str) -> ReadOptions {
    ReadOptions { filters: vec![(column.into(), value.into())], ..Default::default() }
}

/// The message and the hint.
pub(crate) fn said(error: Error) -> String {
    let hint = error.hint.as_ref().map(|hint| hint.spelled(Spelling::Flag));
    format!("{error}; {}", hint.unwrap_or_default())
}

#[track_caller]
pub(crate) fn refusal(content: impl AsRef<[u8]>) -> String {
    said(read_with(content, &ReadOptions::default()).unwrap_err())
}

pub(crate) fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

pub(crate) fn strings(list: &str) -> Vec<String> {
    list.split(',').map(str::to_owned).collect()
}

pub(crate) fn names(sources: &[Source]) -> Vec<&str> {
    sources.iter().map(|source| source.name.as_str()).collect()
}

/// Equal within `tolerance`, with NaN in the same places.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
    let same = found.len() == expected.len() && found.iter().zip(expected).all(close);
    assert!(same, "{found:?} is not {expected:?}");
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}

#[track_caller]
pub(crate) fn assert_noted(notes: &[String], part: &str) {
    assert_mentions(&notes.join("; "), &[part]);
}
