//! The scale that times are on. Two scales can differ by minutes at one instant.

use std::fmt;

/// Where the light is timed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Earth,
    Sun,
    Barycentre,
}

/// TT stands for TDB too, which is within 2 ms of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Clock {
    #[default]
    Utc,
    Tai,
    Tt,
    Tcb,
}

/// A place and a clock. Times that say nothing are taken as UTC on the Earth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct TimeScale {
    place: Place,
    clock: Clock,
}

impl TimeScale {
    /// What the words of a name, a unit or a declaration say, such as `BJD_TDB` or `TT GEOCENTER`.
    /// The first that tells prevails. Barycentric times are in TDB unless a word says otherwise.
    pub(crate) fn of(text: &str) -> Self {
        let text = text.to_lowercase().replace('.', "");
        let mut words = text.split(|c: char| !c.is_alphabetic());
        let place = words.clone().find_map(|word| {
            let starts = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
            if starts(&["bjd", "bmjd", "mbjd", "btjd", "bkjd", "bary", "solarsystem"]) {
                Some(Place::Barycentre)
            } else {
                (starts(&["hjd", "hmjd", "mhjd", "helio"]) || word == "jdhel").then_some(Place::Sun)
            }
        });
        let clock = words.find_map(|word| match word {
            _ if word.ends_with("utc") => Some(Clock::Utc),
            _ if word.ends_with("tai") => Some(Clock::Tai),
            _ if word.ends_with("tdb") || word.ends_with("jdtt") || word == "tt" => Some(Clock::Tt),
            _ => word.ends_with("tcb").then_some(Clock::Tcb),
        });
        let usual = if place == Some(Place::Barycentre) { Clock::Tt } else { Clock::Utc };
        Self { place: place.unwrap_or_default(), clock: clock.unwrap_or(usual) }
    }
}

impl fmt::Display for TimeScale {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let date = match self.place {
            Place::Earth => "JD",
            Place::Sun => "HJD",
            Place::Barycentre => "BJD",
        };
        let clock = match (self.clock, self.place) {
            (Clock::Utc, _) => "UTC",
            (Clock::Tai, _) => "TAI",
            (Clock::Tt, Place::Barycentre) => "TDB",
            (Clock::Tt, _) => "TT",
            (Clock::Tcb, _) => "TCB",
        };
        write!(formatter, "{date}_{clock}")
    }
}
