use crate::calendar::nights;
use crate::condition::{self, Condition};
use crate::faint::{self, FaintScale};
use crate::median::median;
use crate::pick::pick;
use crate::time_scale::TimeScale;

/// One object's light curve.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Source {
    /// The name that the file gives it.
    pub name: String,
    /// One magnitude for each frame. NaN is a missing value.
    pub mags: Vec<f64>,
    /// Error bars in magnitudes: finite and positive wherever `mags` is finite, but 0 for a pivot.
    pub errors: Option<Vec<f64>>,
    /// The number that stands in `errors` where the file has no error bar, if it often has none.
    pub estimated_error: Option<f64>,
    /// Whether this is the reference that differential input implies. Its magnitudes are all 0.
    pub pivot: bool,
    /// The scale of each of `mags`, if the source has fluxes at or below zero.
    pub faint_scales: Option<Vec<FaintScale>>,
    /// Whether the user vouches that it was on the detector in every frame.
    pub is_always_in_view: bool,
    /// What was measured of this source alone, such as its position.
    pub conditions: Vec<Condition>,
}

impl Source {
    pub(crate) fn pivot(name: &str, frames: usize) -> Self {
        let zeros = vec![0.0; frames];
        let (mags, errors) = (zeros.clone(), Some(zeros));
        Self { name: name.to_owned(), mags, errors, pivot: true, ..Self::default() }
    }

    /// The scale of its magnitude in a frame.
    pub fn scale(&self, frame: usize) -> FaintScale {
        self.faint_scales.as_ref().map_or(FaintScale::USUAL, |scales| scales[frame])
    }

    /// Whether it has a positive flux in a frame, as a comparison star needs.
    pub(crate) fn is_seen(&self, frame: usize) -> bool {
        self.scale(frame).convert((self.mags[frame], 0.0), FaintScale::USUAL).0.is_finite()
    }

    /// Puts a curve that has faint scales on new ones, or with `None` on the usual scale.
    fn rescale(&mut self, scales: Option<Vec<FaintScale>>) {
        let Some(old) = std::mem::replace(&mut self.faint_scales, scales.clone()) else { return };
        let new = |frame: usize| scales.as_ref().map_or(FaintScale::USUAL, |scales| scales[frame]);
        convert(&mut self.mags, &mut self.errors, |frame, mag| old[frame].convert(mag, new(frame)));
    }

    /// The same curve in the usual magnitudes, with NaN where its flux is not positive.
    pub(crate) fn on_usual_scale(mut self) -> Self {
        self.rescale(None);
        self
    }

    /// Moves the limit of its faint scale with the stars' [`zero_points`](crate::zero_points). A cloud takes
    /// nothing from a flux of 0, and so only then can those be subtracted from all its magnitudes.
    pub fn follow_stars(&mut self, zero_points: &[f64]) {
        let limits = self
            .faint_scales
            .iter()
            .flatten()
            .zip(zero_points)
            .map(|(scale, zero)| scale.limit - zero);
        if let Some(limit) = median(limits) {
            self.rescale(Some(
                zero_points.iter().map(|zero| FaintScale { limit: limit + zero }).collect(),
            ));
        }
    }

    /// The frames at an end of a night in which it abruptly has no flux, as if it were off the detector.
    pub fn vanished(&self, times: &[f64]) -> Vec<usize> {
        if self.faint_scales.is_none() || self.is_always_in_view {
            return Vec::new();
        }
        let of_night = |night: std::ops::Range<usize>| {
            let beyond = night.clone().map(|frame| self.mags[frame] - self.scale(frame).limit);
            let frames = faint::vanished(&Vec::from_iter(beyond))?;
            Some(night.start + frames.start..night.start + frames.end)
        };
        nights(times).into_iter().filter_map(of_night).flatten().collect()
    }

    /// The curve in some frames. It has no error bars if the file gives none for any of them.
    pub(crate) fn at(&self, frames: &[usize]) -> Self {
        let errors = self.errors.as_deref().map(|errors| pick(errors, frames));
        let is_estimated = |errors: &Vec<f64>| {
            let is_estimate = |estimate| errors.iter().all(|&bar| bar == estimate || bar.is_nan());
            self.estimated_error.is_some_and(is_estimate)
        };
        Self {
            name: self.name.clone(),
            mags: pick(&self.mags, frames),
            errors: errors.filter(|errors| !is_estimated(errors)),
            conditions: condition::at(&self.conditions, frames),
            faint_scales: self.faint_scales.as_deref().map(|scales| pick(scales, frames)),
            ..*self
        }
    }
}

/// The light curves of one field in one band, with frames in time order.
#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    /// The file's name without directories, or the first and last names of a set of files.
    pub file: String,
    /// The names of the file's folders, less those that all the files share.
    pub folder: String,
    /// The field's name, where the file gives one.
    pub name: Option<String>,
    /// The filter, where the file gives one.
    pub band: Option<String>,
    /// The format that was recognised, in words.
    pub format: String,
    /// What was understood, as (role, column name).
    pub columns: Vec<(String, String)>,
    /// Seconds since the first frame, or 60 times the frame's index when there are no times.
    pub times: Vec<f64>,
    /// Whether the file has times.
    pub timed: bool,
    /// The Julian date of the first frame, where the times tell it.
    pub start_jd: Option<f64>,
    /// The scale that the times are on.
    pub time_scale: TimeScale,
    /// Each frame's entry in the group column.
    pub groups: Option<Vec<String>>,
    /// The conditions that all sources share, such as the airmass.
    pub conditions: Vec<Condition>,
    /// The sources, in file order.
    pub sources: Vec<Source>,
    /// The index of the source that the format marks as the target.
    pub target: Option<usize>,
    /// Whether the file says that the target's magnitudes are on the standard system.
    pub is_standard: bool,
    /// Whether a lone curve's values were taken as magnitudes only because nothing says otherwise.
    pub are_magnitudes_assumed: bool,
    /// Guesses that were made, and values that were taken as missing.
    pub notes: Vec<String>,
}

impl Field {
    /// The file, with the field and band where it has them, for messages.
    pub fn title(&self) -> String {
        let band = self.band.as_ref().map(|band| format!("band {band}"));
        let parts = [Some(self.file.clone()), self.name.clone(), band];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Lets the faint scale of each source that has one follow the other sources.
    pub(crate) fn with_faint_scales_on_stars(mut self) -> Self {
        if self.sources.iter().any(|source| source.faint_scales.is_some()) {
            let stars = self.sources.iter().filter(|source| source.faint_scales.is_none());
            let zero_points =
                faint::zero_points(stars.map(|star| &star.mags[..]), self.times.len());
            self.sources.iter_mut().for_each(|source| source.follow_stars(&zero_points));
        }
        self
    }

    /// Drops all frames but these.
    pub(crate) fn keep(&mut self, frames: &[usize]) {
        self.sources.iter_mut().for_each(|source| *source = source.at(frames));
        self.conditions = condition::at(&self.conditions, frames);
        self.times = pick(&self.times, frames);
        self.groups = self.groups.as_deref().map(|groups| pick(groups, frames));
    }
}

/// Replaces each value and its error, which is NaN if there are none.
pub(crate) fn convert(
    values: &mut [f64],
    errors: &mut Option<Vec<f64>>,
    new: impl Fn(usize, (f64, f64)) -> (f64, f64),
) {
    let (mut errors, mut unknown) = (errors.iter_mut().flatten(), f64::NAN);
    for (frame, value) in values.iter_mut().enumerate() {
        let error = errors.next().unwrap_or(&mut unknown);
        (*value, *error) = new(frame, (*value, *error));
    }
}
