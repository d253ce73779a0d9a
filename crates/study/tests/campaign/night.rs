//! A simulated night of a blazar and four stars in V and R, through a changing sky.

use std::f64::consts::TAU;
use std::sync::Arc;

use microvar_photometry::{Field, Selection, Source, sessions};
use microvar_sim::random::{Key, Stream};
use microvar_stats::Alpha;
use microvar_study::ObservedNight;
use microvar_study::analysis::campaign::Campaign;
use microvar_study::analysis::{Analysis, Measures, Request};

/// The seed of the figures in the manual. The methods were settled on the seed 1.
const SEED: u64 = 2;
/// The true noise over the error bars.
const ETA: f64 = 1.4;
/// The error bars of the target and then of the stars, in R. Those in V are half as large again.
const ERRORS: [f64; 5] = [0.0035, 0.0018, 0.0024, 0.003, 0.0044];
/// The waves that make up the red noise. Their periods run from ten nights to half a frame.
const WAVES: usize = 120;

/// Red noise whose power falls as frequency^−index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub(crate) index: f64,
    /// Its standard deviation within the night, in R.
    pub(crate) sigma: f64,
}

impl Signal {
    pub(crate) const NONE: Self = Self { index: 0.0, sigma: 0.0 };
}

/// Frames two minutes apart, with a change of band after each `run` of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    frames: usize,
    run: usize,
}

impl Sampling {
    pub(crate) const IN_TURN: Self = Self { frames: 120, run: 1 };
    pub(crate) const SHORT: Self = Self { frames: 50, run: 1 };
    pub(crate) const IN_FIVES: Self = Self { frames: 120, run: 5 };
    pub(crate) const IN_TENS: Self = Self { frames: 120, run: 10 };
}

#[derive(Clone, Copy)]
pub(crate) struct Night {
    pub(crate) signal: Signal,
    pub(crate) sampling: Sampling,
    /// The slope of V − R against R.
    pub(crate) slope: f64,
    /// The seconds by which R follows V, if the lag is to be measured.
    pub(crate) lag: Option<f64>,
}

/// Standard normal deviates.
pub(crate) fn normals(purpose: &str, run: u64, count: usize) -> Vec<f64> {
    let mut all = Vec::new();
    let mut stream = Stream::new(Key::new(SEED, "campaign", purpose), run * 16);
    stream.normals(count.div_ceil(16), |_, lanes| all.extend(lanes.0));
    all
}

impl Night {
    pub(crate) fn new(signal: Signal, sampling: Sampling) -> Self {
        Self { signal, sampling, slope: 0.0, lag: None }
    }

    /// The signal at these times, from two deviates for each wave.
    fn signal_at(&self, times: &[f64], deviates: &[f64]) -> Vec<f64> {
        let length = 120.0 * self.sampling.frames as f64;
        let mut curve = vec![0.0; times.len()];
        for (wave, z) in deviates.chunks(2).take(WAVES).enumerate() {
            let frequency =
                libm::pow(10.0 * length / 60.0, wave as f64 / WAVES as f64) / (10.0 * length);
            let size =
                libm::hypot(z[0], z[1]) * libm::pow(frequency, (1.0 - self.signal.index) / 2.0);
            let phase = libm::atan2(z[0], z[1]);
            for (value, time) in curve.iter_mut().zip(times) {
                *value += size * libm::sin(TAU * frequency * time + phase);
            }
        }
        let scale = self.signal.sigma / microvar_stats::measure::variance(&curve).sqrt();
        curve.iter().map(|value| value * scale).collect()
    }

    fn fields(&self, purpose: &str, run: u64) -> [Field; 2] {
        let Sampling { frames, run: length } = self.sampling;
        let (is_r, time) =
            (|frame: usize| frame / length % 2 == 1, |frame: usize| 120.0 * frame as f64);
        let delay = |frame| if is_r(frame) { self.lag.unwrap_or(0.0) } else { 0.0 };
        let emitted: Vec<_> = (0..frames).map(|frame| time(frame) - delay(frame)).collect();
        let deviates = normals(purpose, run, 2 * WAVES + 6 * frames);
        let (signal, noise) = (self.signal_at(&emitted, &deviates), &deviates[2 * WAVES..]);
        [("V", 1.5, 1.0 + self.slope), ("R", 1.0, 1.0)].map(|(band, noisier, gain)| {
            let own: Vec<_> = (0..frames).filter(|&frame| is_r(frame) == (band == "R")).collect();
            let source = |(source, error): (usize, &f64)| {
                let mag = |&frame: &usize| {
                    let sky = 0.02 * noise[6 * frame + 5];
                    let change = if source == 0 { gain * signal[frame] } else { 0.0 };
                    17.0 + 2.5 * libm::log10(error / 0.003)
                        + sky
                        + change
                        + ETA * noisier * error * noise[6 * frame + source]
                };
                let (name, errors) =
                    (format!("source {source}"), Some(vec![noisier * error; own.len()]));
                Source { name, mags: own.iter().map(mag).collect(), errors, ..Source::default() }
            };
            Field {
                file: "simulated".into(),
                folder: String::new(),
                is_standard: false,
                are_magnitudes_assumed: false,
                time_scale: Default::default(),
                name: None,
                band: Some(band.into()),
                format: "simulated".into(),
                columns: Vec::new(),
                times: own.iter().map(|&frame| time(frame) - time(own[0])).collect(),
                timed: true,
                start_jd: Some(2_460_000.6 + time(own[0]) / 86_400.0),
                groups: None,
                conditions: Vec::new(),
                sources: ERRORS.iter().enumerate().map(source).collect(),
                target: Some(0),
                notes: Vec::new(),
            }
        })
    }

    /// One run of the night, through the whole analysis.
    pub(crate) fn measure(&self, purpose: &str, run: u64) -> Campaign {
        let (sessions, notes) =
            sessions(&self.fields(purpose, run), &Selection::default()).unwrap();
        let pair = || ["V", "R"].map(String::from);
        let lags = Vec::from_iter(self.lag.map(|_| pair()));
        let request = Request {
            nights: sessions.into_iter().map(ObservedNight::new).map(Arc::new).collect(),
            tests: Vec::new(),
            counts: None,
            alpha: Alpha::new(super::ALPHA).unwrap(),
            screen: true,
            details: false,
            notes,
            brief: Vec::new(),
            status: None,
            measures: Measures { standards: None, colours: vec![pair()], lags, timescales: true },
        };
        Analysis::new(&request).objects.remove(0).campaign
    }
}
