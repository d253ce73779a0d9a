use std::path::PathBuf;
use std::sync::Arc;

use microvar_photometry::{Field, Nights, ReadOptions, Selection};

use crate::digest::digest;

/// Curves to be read, and what to leave out of them.
#[derive(Debug)]
pub(crate) struct Observations {
    pub(crate) origin: Origin,
    pub(crate) selection: Selection,
}

#[derive(Debug)]
pub(crate) enum Origin {
    Files(Vec<PathBuf>, Box<ReadOptions>),
    Replay { fields: Arc<Vec<Field>>, stars: Vec<String>, seed: u64, model: String },
}

/// Part of a replayed run's fingerprint, whose words must never change.
pub(super) fn selection_fingerprint(selection: &Selection) -> String {
    let Selection { target, control, stars, group_size, nights, .. } = selection;
    let Selection { exclude_stars, exclude_frames, exclude_groups, .. } = selection;
    let nights = match nights {
        Nights::Auto => "Auto",
        Nights::Split => "Split",
        Nights::Together => "Together",
    };
    // Later settings add to the words only where they are used.
    let later = match (&selection.object, &selection.per[..]) {
        (None, []) => String::new(),
        (object, per) => format!(", object: {object:?}, per: {per:?}"),
    };
    format!(
        "Selection {{ target: {target:?}, control: {control:?}, stars: {stars:?}, \
         exclude_stars: {exclude_stars:?}, exclude_frames: {exclude_frames:?}, \
         exclude_groups: {exclude_groups:?}, group_size: {group_size:?}, nights: {nights}{later} }}"
    )
}

impl Observations {
    /// The seed of a replayed run, and a hash of all else about it and of what is `asked` of it.
    pub(super) fn replay(&self, asked: &str) -> Option<(u64, String)> {
        let Origin::Replay { seed, model, .. } = &self.origin else { return None };
        let selection = selection_fingerprint(&self.selection);
        Some((*seed, digest(format!("({model:?}, {selection}, {asked})"))))
    }
}
