use microvar_stats::measure::{median, variance};

use super::model::SignalModel;
use crate::process::Process;

/// Harmonics up to this one are kept apart. Higher ones are merged, since a night cannot tell them
/// from their neighbours.
const LAST_SINGLE_HARMONIC: f64 = 128.0;
/// The width of a merged band, over its frequency.
const BAND_WIDTH: f64 = 0.02;

/// Gaussian noise whose power falls as frequency^−slope.
///
/// As in Timmer and König (1995), it is a sum of sines and cosines with normal coefficients, which
/// here are evaluated at the real times of the frames. The frequencies start at a quarter of a
/// cycle in the night, so that slow change leaks in, and end at the Nyquist frequency of the
/// typical cadence. Above the 128th, neighbouring ones are merged in bands 2% wide.
#[derive(Clone, Copy, Debug)]
pub struct RedNoise {
    /// The root of the expected variance of one night's frames.
    pub sigma: f64,
    /// The power-law index: 0 is white noise, 1 flicker noise and 2 a random walk.
    pub slope: f64,
}

impl SignalModel for RedNoise {
    fn name(&self) -> &'static str {
        "red_noise"
    }

    fn fingerprint(&self) -> String {
        format!("RedNoise {{ sigma: {:?}, slope: {:?} }}", self.sigma, self.slope)
    }

    fn size(&self) -> (&'static str, f64) {
        ("sigma", self.sigma)
    }

    fn fills_night(&self) -> bool {
        true
    }

    fn process(&self, times: &[f64]) -> Process {
        let mut lags: Vec<_> =
            times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&lag| lag > 0.0).collect();
        let length = times[times.len() - 1] - times[0];
        let nyquist = (2.0 * length / median(&mut lags)).min(1e7);
        let (mut basis, mut expected, mut harmonic) = (Vec::new(), 0.0, 1.0_f64);
        while harmonic <= nyquist {
            let band =
                if harmonic < LAST_SINGLE_HARMONIC { 1.0 } else { (BAND_WIDTH * harmonic).floor() };
            let centre = harmonic + (band - 1.0) / 2.0;
            let size = (band * libm::pow(centre, -self.slope)).sqrt();
            let rate = std::f64::consts::TAU * centre / (4.0 * length);
            for wave in [libm::sin, libm::cos] {
                basis.extend(times.iter().map(|time| size * wave(rate * time)));
                expected += variance(&basis[basis.len() - times.len()..]);
            }
            harmonic += band;
        }
        Process::Basis(basis.iter().map(|value| value * self.sigma / expected.sqrt()).collect())
    }

    fn most_frames(&self) -> usize {
        10_000
    }
}
