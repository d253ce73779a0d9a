//! The stable stars of a field whose sources may lack epochs.

use super::excess::Excess;
use super::patchy::{Field, Stars};
use super::peers::{Peers, Standing};
use super::screen::{Measured, Screen};
use super::thin_frames::ThinFrames;
use crate::measure::median;

/// A source has many epochs if it has this many times as many as the median star.
const MANY_EPOCHS: f64 = 1.5;
/// Fewer such sources than this cannot say what is usual for them.
const FEWEST_LONG: usize = 10;

pub(super) struct Stable {
    pub(super) kept: Vec<usize>,
    pub(super) mean: Stars,
    pub(super) measured: Measured,
    /// The least number of epochs that counts as many, and the stable stars that have so many.
    long: Option<(f64, Peers)>,
}

impl Stable {
    pub(super) fn new(field: &Field, stars: &[usize]) -> Self {
        let new_screen = || Screen::with_room(field.path, field.sources.len());
        let (mut screen, mut last) = (new_screen(), None);
        let mut thin = (!field.complete).then(|| ThinFrames::new(field.sources, stars));
        let mut measure = |kept: &[f64], excesses: &mut [Excess]| {
            let kept: Vec<_> = stars.iter().copied().filter(|&star| kept[star] > 0.0).collect();
            let mean = field.stars(&kept, true);
            field.measure(&mean, excesses);
            last = Some((kept, mean));
        };
        screen.run_sparing(stars, true, &mut measure, &mut |kept, excesses| {
            thin.iter_mut().for_each(|thin| thin.spare(kept, excesses));
        });
        let (kept, measured) = (screen.field.kept(stars), screen.field);
        // The last stars to be measured against are the kept ones, unless a star was on trial.
        let mean = last
            .filter(|last| last.0 == kept)
            .map_or_else(|| field.stars(&kept, true), |last| last.1);

        let epochs = |star: &usize| field.epochs[*star] as f64;
        let many = MANY_EPOCHS * median(&mut stars.iter().map(epochs).collect::<Vec<_>>());
        let long: Vec<_> = stars.iter().copied().filter(|star| epochs(star) >= many).collect();
        let long = (long.len() >= FEWEST_LONG).then(|| {
            let mut screen = new_screen();
            screen
                .run(&long, true, &mut |_, excesses| excesses.copy_from_slice(&measured.excesses));
            (many, screen.field.peers)
        });
        Self { kept, mean, measured, long }
    }

    /// A source with many epochs spans more nights or pointings than most, and each adds an offset
    /// of its own. So it must also stand out from the others that have many.
    pub(super) fn standing(&self, source: usize, epochs: usize, excess: &Excess) -> Standing {
        let usual = self.measured.peers.standing(source, excess);
        let long = self.long.iter().filter(|(many, _)| epochs as f64 >= *many);
        let mut others = long.map(|(_, peers)| peers.standing(source, excess));
        others.find(|other| other.t() < usual.t()).unwrap_or(usual)
    }
}
