use super::binned::Binned;
use super::binning::{Bars, Binning};
use super::screen::{Measured, Screen};
use crate::statistic::Magnitudes;
use crate::{Design, Real, VectorPath};

/// Complete nights, each source measured against the stars. Its buffers serve batch after batch.
pub(crate) struct Calibration<T = f64> {
    binned: Binned<T>,
    pub(super) screen: Screen<T>,
}

impl<T: Real> Calibration<T> {
    pub(crate) fn new(path: VectorPath, design: &Design, binning: &Binning) -> Self {
        Self {
            binned: Binned::new(path, design, binning),
            screen: Screen::with_room(path, design.sources.len()),
        }
    }

    /// Measures the sources of `binning`, after screening its stars if asked to. `previous` is the
    /// binning of the last call, if that had the same nights and fewer stars.
    #[inline(never)]
    pub(crate) fn measure(
        &mut self,
        nights: &Magnitudes<T>,
        (binning, previous): (&Binning, Option<&Binning>),
        screening: bool,
    ) -> &Measured<T> {
        let shared =
            previous.filter(|last| last.bars == binning.bars && last.bars != Bars::Changing);
        nights.path.run_for::<T, _>(
            #[inline(always)]
            || self.binned.fill(nights, binning, shared.map_or(0, |last| last.sources.len())),
        );
        self.screen.run(&binning.stars, screening, &mut |kept, excesses| {
            nights.path.run_for::<T, _>(
                #[inline(always)]
                || self.binned.excesses(nights, binning, kept, excesses),
            );
        });
        &self.screen.field
    }

    /// Each source's typical noise variance in one frame: the harmonic mean.
    pub(super) fn variances(&self) -> &[T] {
        &self.binned.variances
    }
}
