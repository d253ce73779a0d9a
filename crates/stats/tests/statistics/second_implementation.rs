//! The calibrated test, of a target and in a scan, against `trial/reference_values.py`, which
//! simulates the same fields draw for draw.

use libm::{exp, log, pow, sin};
use microvar_stats::VectorPath;
use microvar_stats::field::{Cause, Condition, Evidence, Field, FieldModel, LightCurve};

use crate::common::reference;

/// The scenes whose fields come with no conditions.
const BARE_SCENES: [&str; 10] = [
    "waves",
    "events",
    "outliers",
    "poor frames",
    "nights",
    "clouds",
    "filters",
    "two fields",
    "rounded",
    "shared filters",
];

/// The first columns of a row.
struct Case<'a> {
    stars: usize,
    frames: usize,
    bars: &'a str,
    /// The greatest share of the frames that a source lacks.
    holes: f64,
    /// What the sources do besides their waves.
    scene: &'a str,
}

/// Knuth's linear congruential generator.
struct Uniform {
    state: u64,
}

impl Uniform {
    fn draw(&mut self) -> f64 {
        let product = self.state.wrapping_mul(6_364_136_223_846_793_005);
        self.state = product.wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

struct Frame {
    number: usize,
    /// From 0 at the first frame towards 1.
    progress: f64,
    night: f64,
    time: f64,
    cloud: f64,
    airmass: f64,
    seeing: f64,
    sky: f64,
    side: f64,
    exposure: f64,
    observer: f64,
    position: f64,
}

impl Frame {
    fn peak(&self) -> f64 {
        exp(-self.cloud) * pow(3.0 / self.seeing, 2.0)
    }

    /// What the scene adds to a source of full strength, in magnitudes. `chance` is a uniform draw.
    fn effect(&self, scene: &str, chance: f64) -> f64 {
        match scene {
            "events" if 0.4 < self.progress && self.progress < 0.52 => 1.0,
            "outliers" if chance < 0.12 => 0.8,
            "poor frames" if self.number % 11 == 3 => chance - 0.5,
            "nights" => 0.1 * sin(2.0 * self.night),
            "clouds" => self.cloud,
            "filters" | "shared filters" => 0.7 * (self.number / 2 % 3) as f64,
            "two fields" => 2.0 * self.side,
            "airmass" => 0.15 * self.airmass,
            "seeing" | "seeing on nights" => 0.4 * log(self.seeing),
            "flip" => 0.15 * self.side,
            "position" => 0.003 * self.position,
            "exposure" => log(self.exposure),
            "observers" => 0.2 * self.observer,
            "sky" => 0.3 * log(self.sky),
            "saturation" | "peaks" => 0.4 * (self.peak() - 0.7).max(0.0),
            "too much airmass" => 0.66 * self.airmass,
            "too much seeing" => 0.3 * log(self.seeing) + 0.25 * sin(5.0 * self.progress),
            "too much drift" => 0.0016 * self.position,
            "too much exposure" => -1.23 * log(self.exposure),
            "too much between observers" if self.observer == 1.0 => 0.43,
            _ => 0.0,
        }
    }
}

struct Source {
    mags: Vec<f64>,
    errors: Vec<f64>,
    conditions: Vec<Condition>,
}

impl Case<'_> {
    fn has_conditions(&self) -> bool {
        !BARE_SCENES.contains(&self.scene)
    }

    fn simulate_frames(&self, uniform: &mut Uniform) -> Vec<Frame> {
        let has_clouds = self.stars > 0 && self.scene != "outliers";
        let mut clock = 0.0;
        let frame = |number: usize| {
            let progress = number as f64 / self.frames as f64;
            let has_nights = self.scene.ends_with("nights");
            let night = if has_nights { (3 * number / self.frames) as f64 } else { 0.0 };
            clock += 1.0 + 20.0 * pow(uniform.draw(), 30.0);
            Frame {
                number,
                progress,
                night,
                time: clock + 86400.0 * night,
                cloud: uniform.draw() * if has_clouds { 0.2 } else { 0.0 },
                airmass: 1.1 + 2.0 * pow(progress - 0.3, 2.0),
                seeing: 3.0 + sin(5.0 * progress) + 0.6 * uniform.draw(),
                sky: 100.0 + 200.0 * progress + 60.0 * uniform.draw(),
                side: f64::from(progress > 0.57),
                exposure: if progress > 0.27 { 60.0 } else { 30.0 },
                observer: (4 * number / self.frames % 3) as f64,
                position: 15.0 * progress + uniform.draw() + 30.0 * f64::from(progress > 0.71),
            }
        };
        (0..self.frames).map(frame).collect()
    }

    /// A source under clouds, with gaps, outliers, a shared trend and a wave of any size.
    fn simulate_source(&self, source: usize, frames: &[Frame], uniform: &mut Uniform) -> Source {
        let mut draw = || uniform.draw();
        let (level, mut wave, phase) = (15.0 + 3.0 * draw(), pow(draw(), 12.0), 6.0 * draw());
        let (lacks, colour, mut rate) =
            (self.holes * draw(), 0.02 * draw(), 2.0 * pow(draw(), 2.0));
        // The target shows the scene plainly, with either sign, and few stars do.
        let strength = match 2.0 * draw() - 1.0 {
            _ if self.scene.starts_with("too much") => f64::from(source == 0),
            size if source == 0 => size.signum() * (0.3 + 0.7 * size.abs()),
            size => pow(size, 5.0),
        };
        let strength = strength + f64::from(self.scene == "shared filters");
        if source == 0 && self.scene == "no response" {
            (wave, rate) = (0.3, 8.0 / self.frames as f64);
        }
        let (mut mags, mut errors, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (i, frame) in frames.iter().enumerate() {
            let change = strength * frame.effect(self.scene, draw());
            let mut error = 0.002 + 0.004 * exp(level - 16.5);
            error *= if self.bars == "changing" { (1.0 + draw()) * exp(0.5 * change) } else { 1.0 };
            let mut mag = level + frame.cloud + 2.0 * error * (draw() + draw() + draw() - 1.5);
            let own_wave = 30.0 * wave * error * sin(rate * i as f64 + phase);
            mag += change + colour * frame.progress + own_wave;
            mag += if draw() < 0.01 { 0.2 } else { 0.0 };
            mag -= if self.bars == "levelled" { level } else { 0.0 };
            mag = if self.scene == "rounded" { (mag * 100.0).round() / 100.0 } else { mag };
            let is_elsewhere =
                self.bars == "pointings" && !source.is_multiple_of(4) && i % 2 == source % 2;
            mags.push(if draw() < lacks || is_elsewhere { f64::NAN } else { mag });
            errors.push(error);
            positions.push(frame.position + 0.2 * draw());
        }
        let position = Condition { cause: Cause::Position, values: positions };
        Source {
            mags,
            errors,
            conditions: Vec::from_iter(self.has_conditions().then_some(position)),
        }
    }

    fn shared_conditions(&self, frames: &[Frame]) -> Vec<Condition> {
        if !self.has_conditions() {
            return Vec::new();
        }
        let column = |cause, value: fn(&Frame) -> f64| Condition {
            cause,
            values: frames.iter().map(value).collect(),
        };
        let seeing =
            |frame: &Frame| if frame.number.is_multiple_of(17) { f64::NAN } else { frame.seeing };
        let mut conditions = vec![
            column(Cause::Airmass, |frame| frame.airmass),
            column(Cause::Seeing, seeing),
            column(Cause::Sky, |frame| frame.sky),
            column(Cause::Flip, |frame| frame.side),
            column(Cause::Exposure, |frame| frame.exposure),
        ];
        if self.scene.ends_with("observers") {
            conditions.push(column(Cause::Instrument, |frame| frame.observer));
        }
        if self.scene == "peaks" {
            conditions.push(column(Cause::Saturation, Frame::peak));
        }
        conditions
    }

    /// The last columns of a row: ln p before and after the conditions, of the target and of a scan.
    fn log_p_values(&self, seed: u64) -> Vec<f64> {
        let mut uniform = Uniform { state: seed };
        let frames = self.simulate_frames(&mut uniform);
        let sources = Vec::from_iter(
            (0..=self.stars).map(|source| self.simulate_source(source, &frames, &mut uniform)),
        );
        let curves = Vec::from_iter(sources.iter().map(|source| LightCurve {
            mags: &source.mags,
            errors: (self.bars != "none").then_some(&source.errors[..]),
            conditions: &source.conditions,
        }));
        let field = Field {
            times: &Vec::from_iter(frames.iter().map(|frame| frame.time)),
            sources: &curves,
            conditions: &self.shared_conditions(&frames),
            path: VectorPath::best(),
        };
        let test = |is_star: Vec<bool>| FieldModel::new(field, &is_star, true).test(|_| 1.0);
        let as_target = test((0..=self.stars).map(|source| source > 0).collect());
        let scan = test(vec![self.stars > 0; self.stars + 1]);
        [log_p_sums(&as_target[..1]), log_p_sums(&scan)].concat()
    }
}

/// The sums of ln `p_of_change` and of ln `p`, over the sources that could be tested.
fn log_p_sums(evidence: &[Option<Evidence>]) -> [f64; 2] {
    let tested = || evidence.iter().flatten();
    [tested().map(|each| log(each.p_of_change)).sum(), tested().map(|each| log(each.p)).sum()]
}

#[test]
fn simulated_fields_give_what_numpy_does() {
    // A difference of logarithms is a relative error of p.
    const TOLERANCES: [(&str, f64); 4] = [
        ("the target's p_of_change", 1e-6),
        ("the target's p", 1e-6),
        ("the scan's p_of_change", 1e-5),
        ("the scan's p", 1e-5),
    ];
    let (rows, mut differences) = (reference("field-values.csv"), Vec::new());
    assert!(rows.len() > 200);
    for row in rows {
        let case = Case {
            stars: row[1].parse().unwrap(),
            frames: row[2].parse().unwrap(),
            bars: &row[3],
            holes: row[4].parse().unwrap(),
            scene: &row[5],
        };
        let found = case.log_p_values(row[0].parse().unwrap());
        for (column, (name, tolerance)) in TOLERANCES.into_iter().enumerate() {
            let (got, expected) = (found[column], row[6 + column].parse::<f64>().unwrap());
            let agrees = (got - expected).abs() <= tolerance;
            if !agrees {
                let case = row[..6].join(",");
                differences.push(format!("{case}: ln of {name} is {got}, not {expected}"));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
