//! The calibration, the screening and the survey against `tests/reference/field_values.py`.

use microvar_stats::field::{Assessment, SourceTest};
use microvar_stats::{Alpha, Curves, Groups};

use crate::common::{Night, assert_close, reference};

/// A field under clouds, with a slow wave of any size in each source.
fn simulate(mut seed: u64, (stars, frames): (usize, usize), bars: &str, holes: f64) -> Night {
    let mut uniform = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / (1_u64 << 53) as f64
    };
    let clouds: Vec<_> = (0..frames).map(|_| 0.2 * uniform()).collect();
    let source = |source: usize| {
        let (mut level, mut wave) = (15.0 + 3.0 * uniform(), libm::pow(uniform(), 12.0));
        let (phase, lacks) = (6.0 * uniform(), holes * uniform());
        if bars == "clump" && source.is_multiple_of(3) {
            (level, wave) = (16.5 + (level - 15.0) / 100.0, 50.0 + wave);
        }
        let point = |(frame, cloud): (usize, &f64)| {
            let mut error = 0.002 + 0.004 * libm::exp(level - 16.5);
            error *= if bars == "changing" { 1.0 + uniform() } else { 1.0 };
            error *= if bars == "uneven" { 0.1 + 2.0 * uniform() } else { 1.0 };
            error = if bars == "rounded" { (error * 250.0).ceil() / 250.0 } else { error };
            let mut mag = level + cloud + 2.0 * error * (uniform() + uniform() + uniform() - 1.5);
            mag += (0.003 + 60.0 * wave * error) * libm::sin(0.3 * frame as f64 + phase);
            (if uniform() < lacks { f64::NAN } else { mag }, error)
        };
        clouds.iter().enumerate().map(point).unzip()
    };
    let (mags, errors): (Vec<Vec<_>>, Vec<Vec<_>>) = (0..=stars).map(source).unzip();
    let names = (0..=stars).map(|star| star.to_string()).collect();
    Night { names, mags, errors: (bars != "none").then_some(errors) }
}

/// The stars that are left out, and sums over all sources.
fn assess(curves: &Curves) -> (String, Vec<f64>) {
    let (field, sources) =
        (Assessment::new(curves, true).unwrap(), 0..curves.design().sources.len());
    let checks: Vec<_> = sources.clone().map(|source| field.check(source)).collect();
    let left_out = sources.clone().skip(1).filter(|&star| !checks[star].kept);
    let values = vec![
        checks[0].ln_p.unwrap(),
        checks.iter().filter_map(|check| check.ln_p).sum(),
        checks.iter().filter_map(|check| check.scatter_ratio).sum(),
        checks.iter().map(|check| check.anova.as_ref().unwrap().statistic).sum(),
        sources.flat_map(|source| field.residuals(source)).map(f64::abs).sum(),
        field.detectable_amplitude(Alpha::default()).unwrap(),
    ];
    (left_out.map(|star| star.to_string()).collect::<Vec<_>>().join(" "), values)
}

fn survey(night: &Night) -> [f64; 8] {
    night.survey(microvar_stats::VectorPath::best(), |survey, tests| {
        let sum = |of: fn(&SourceTest) -> Option<f64>| {
            tests.iter().filter_map(of).filter(|value| !value.is_nan()).sum()
        };
        let points = (0..tests.len()).flat_map(|source| survey.curve(source));
        [
            sum(|test| Some(test.mag)),
            sum(|test| Some(test.sd)),
            points.map(|(frame, mag)| frame as f64 * mag.abs()).sum(),
            sum(|test| test.ln_p),
            sum(|test| test.scatter_ratio),
            sum(|test| test.ln_p_trimmed),
            sum(|test| Some(test.enhanced_f.as_ref()?.statistic)),
            sum(|test| Some(test.enhanced_f.as_ref()?.ln_p)),
        ]
    })
}

#[test]
fn simulated_fields_give_what_numpy_does() {
    let rows = reference("field-values.csv");
    assert!(rows.len() > 100);
    for row in rows {
        let [seed, stars, frames, group] = [0, 1, 2, 5].map(|i| row[i].parse::<usize>().unwrap());
        let holes = row[4].parse().unwrap();
        let (night, mut values) =
            (simulate(seed as u64, (stars, frames), &row[3], holes), Vec::new());
        if holes == 0.0 {
            let times = (0..frames).map(|frame| frame as f64).collect();
            let (left_out, own) = assess(&night.curves_at(times, Groups::runs(frames, group)));
            assert_eq!(left_out, row[6], "seed {seed}");
            values = own;
        }
        values.extend(survey(&night));
        assert_eq!(values.len(), row[7].split(' ').count());
        for (place, (got, expected)) in values.into_iter().zip(row[7].split(' ')).enumerate() {
            assert_close(got, expected.parse().unwrap(), 1e-7, ("seed", seed, "value", place));
        }
    }
}
