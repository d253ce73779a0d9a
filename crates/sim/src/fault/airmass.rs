use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// Extinction of (extinction + colour term × colour) × airmass, as the airmass changes steadily.
/// The colour term does not cancel between sources of different colours.
#[derive(Clone, Copy, Debug)]
pub struct Airmass {
    /// The airmass at the first frame.
    pub from: f64,
    /// The airmass at the last frame.
    pub to: f64,
    /// The extinction per airmass.
    pub extinction: f64,
    /// The further extinction per airmass and per magnitude of colour index.
    pub colour_term: f64,
}

impl FaultModel for Airmass {
    fn name(&self) -> &'static str {
        "airmass"
    }

    fn fingerprint(&self) -> String {
        let Self { from, to, extinction, colour_term } = self;
        format!(
            "Airmass {{ from: {from:?}, to: {to:?}, extinction: {extinction:?}, colour_term: {colour_term:?} }}"
        )
    }

    fn process(&self, times: &[f64], source: &SimulatedSource) -> Option<(Process, Sharing)> {
        let length = (times[times.len() - 1] - times[0]).max(f64::MIN_POSITIVE);
        let airmass = |time: &f64| self.from + (self.to - self.from) * ((time - times[0]) / length);
        let coefficient = self.extinction + self.colour_term * source.colour;
        Some((
            Process::Fixed(times.iter().map(|time| coefficient * airmass(time)).collect()),
            Sharing::Own,
        ))
    }
}
