//! Simulated nights of random length, cadence and number of stars, and the shapes that a change can have.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::support::Sandbox;

/// The white noise of every source, in magnitudes.
pub(super) const NOISE: f64 = 0.005;

pub(super) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(super) fn between(&mut self, range: Range<f64>) -> f64 {
        self.0.random_range(range)
    }

    pub(super) fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0.random_range(range)
    }

    pub(super) fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.between(0.0..1.0))).sqrt();
        radius * libm::cos(self.between(0.0..TAU))
    }

    pub(super) fn normals(&mut self, count: usize, sd: f64) -> Vec<f64> {
        (0..count).map(|_| sd * self.normal()).collect()
    }

    /// A number of stars from `least` up, with small fields as likely as large ones.
    pub(super) fn stars(&mut self, least: usize) -> usize {
        least + [0, 1, 2, 3, 5, 12][self.count(0..=5)]
    }

    /// A change of size 1 that at least three frames show.
    pub(super) fn shape(&mut self, frames: usize) -> (&'static str, Vec<f64>) {
        let (start, length) = (self.count(0..=frames - 4), frames as f64);
        let each =
            |value: &dyn Fn(f64) -> f64| (0..frames).map(|frame| value(frame as f64)).collect();
        let since = |frame: f64| frame - start as f64;
        match self.count(0..=6) {
            0 => {
                let decay = self.between(3.0..length / 3.0);
                let flare = |frame| {
                    if since(frame) < 0.0 { 0.0 } else { -libm::exp(-since(frame) / decay) }
                };
                ("flare", each(&flare))
            }
            1 => {
                let width = self.between(3.0..length / 2.0);
                ("eclipse", each(&|frame| f64::from((0.0..width).contains(&since(frame)))))
            }
            2 => {
                let (mut outbursts, step) = (vec![0.0; frames], self.count(3..=frames.min(48) / 4));
                (0..frames / step)
                    .for_each(|turn| outbursts[turn * step + self.count(0..=step - 1)] = -1.0);
                ("outbursts", outbursts)
            }
            3 => ("flicker", self.normals(frames, 0.5)),
            4 => {
                let mut level = 0.0;
                let steps = self.normals(frames, 1.0 / length.sqrt());
                let walk = steps.into_iter().map(|step| {
                    level += step;
                    level
                });
                ("random walk", walk.collect())
            }
            5 => ("fade", each(&|frame| frame / length)),
            _ => {
                let (cycles, phase) = (self.between(0.5..length / 2.0), self.between(0.0..TAU));
                ("pulsation", each(&|frame| libm::sin(TAU * cycles * frame / length + phase)))
            }
        }
    }
}

/// A target and its stars, all constant at first.
#[derive(Clone)]
pub(super) struct Night {
    pub(super) jd: Vec<f64>,
    /// The target's magnitudes, and then each star's.
    pub(super) mags: Vec<Vec<f64>>,
    /// What the clouds add to them all. A lone curve has none.
    pub(super) clouds: Vec<f64>,
    pub(super) has_error_bars: bool,
    /// Further columns.
    pub(super) columns: Vec<(&'static str, Vec<f64>)>,
}

impl Night {
    /// The frames are some minutes apart.
    pub(super) fn new(random: &mut Random, frames: usize, stars: usize) -> Self {
        let step = random.between(0.05..0.25) / frames as f64;
        let cloudiness = if stars > 0 { random.between(0.0..0.05) } else { 0.0 };
        let clouds = random.normals(frames, cloudiness);
        let source = |_| {
            let level = random.between(13.5..14.5);
            clouds.iter().map(|cloud| level + cloud + NOISE * random.normal()).collect()
        };
        Self {
            jd: (0..frames).map(|frame| 2_460_000.6 + step * frame as f64).collect(),
            mags: (0..=stars).map(source).collect(),
            clouds,
            has_error_bars: true,
            columns: Vec::new(),
        }
    }

    /// One of 16 to 200 frames with `least_stars` or more, on one night or on as many nights as frames.
    pub(super) fn any(random: &mut Random, least_stars: usize) -> Self {
        let (frames, stars) =
            (libm::exp(random.between(2.8..5.3)) as usize, random.stars(least_stars));
        let mut night = Self::new(random, frames, stars);
        if random.count(0..=2) == 0 {
            for frame in 1..frames {
                night.jd[frame] = night.jd[frame - 1] + random.between(1.0..6.0);
            }
        }
        night
    }

    pub(super) fn frames(&self) -> usize {
        self.jd.len()
    }

    /// Adds `size` times a shape to a source. The target is source 0.
    pub(super) fn with(mut self, source: usize, size: f64, shape: &[f64]) -> Self {
        self.mags[source].iter_mut().zip(shape).for_each(|(mag, change)| *mag += size * change);
        self
    }

    pub(super) fn csv(&self) -> String {
        let name =
            |source: usize| if source == 0 { "target".into() } else { format!("comp{source}") };
        let mut columns = vec![("jd".to_owned(), self.jd.clone())];
        for (source, mags) in self.mags.iter().enumerate() {
            columns.push((name(source), mags.clone()));
            columns.extend(
                self.has_error_bars.then(|| (name(source) + "_err", vec![NOISE; mags.len()])),
            );
        }
        columns
            .extend(self.columns.iter().map(|(name, values)| (name.to_string(), values.clone())));
        let row = |frame: usize| {
            Vec::from_iter(columns.iter().map(|column| format!("{:.6}", column.1[frame]))).join(",")
        };
        let header = Vec::from_iter(columns.iter().map(|column| column.0.as_str())).join(",");
        (0..self.frames()).fold(header, |text, frame| text + "\n" + &row(frame)) + "\n"
    }

    pub(super) fn analyze(&self) -> Value {
        analyze(&[("night.csv".into(), self.csv())], "")
    }
}

/// The answer for some files, each given by its name and its text.
pub(super) fn analyze(files: &[(String, String)], flags: &str) -> Value {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(&format!("data/{name}"), text));
    sandbox.json(&format!("analyze data --threads 1 {flags}"))
}
