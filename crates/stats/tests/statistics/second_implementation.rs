//! The calibrated test, of a target and in a scan, against `trial/reference_values.py`.

use microvar_stats::VectorPath;
use microvar_stats::field::FieldModel;

use crate::common::{Night, assert_close, reference};

/// A field under clouds, with gaps, outliers, a shared trend and a wave of any size in each source.
fn simulate(mut seed: u64, (stars, frames): (usize, usize), bars: &str, holes: f64) -> Night {
    let mut uniform = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / (1_u64 << 53) as f64
    };
    let mut time = 0.0;
    let step = |_| {
        time += 1.0 + 20.0 * libm::pow(uniform(), 30.0);
        time
    };
    let times = (0..frames).map(step).collect();
    let clouds: Vec<_> = (0..frames).map(|_| 0.2 * uniform()).collect();
    let source = |source: usize| {
        let (level, wave) = (15.0 + 3.0 * uniform(), libm::pow(uniform(), 12.0));
        let (phase, lacks) = (6.0 * uniform(), holes * uniform());
        let (colour, rate) = (0.02 * uniform(), 2.0 * libm::pow(uniform(), 2.0));
        let point = |(frame, cloud): (usize, &f64)| {
            let mut error = 0.002 + 0.004 * libm::exp(level - 16.5);
            error *= if bars == "changing" { 1.0 + uniform() } else { 1.0 };
            let mut mag = level + cloud + 2.0 * error * (uniform() + uniform() + uniform() - 1.5);
            mag += colour * frame as f64 / frames as f64;
            mag += 30.0 * wave * error * libm::sin(rate * frame as f64 + phase);
            mag += if uniform() < 0.01 { 0.2 } else { 0.0 };
            mag -= if bars == "levelled" { level } else { 0.0 };
            let elsewhere =
                bars == "pointings" && !source.is_multiple_of(4) && frame % 2 == source % 2;
            (if uniform() < lacks || elsewhere { f64::NAN } else { mag }, error)
        };
        clouds.iter().enumerate().map(point).unzip()
    };
    let (mags, errors): (Vec<Vec<_>>, Vec<Vec<_>>) = (0..=stars).map(source).unzip();
    let names = (0..=stars).map(|star| star.to_string()).collect();
    Night { names, times, mags, errors: (bars != "none").then_some(errors) }
}

#[test]
fn simulated_fields_give_what_numpy_does() {
    let rows = reference("field-values.csv");
    assert!(rows.len() > 60);
    for row in rows {
        let [seed, stars, frames] = [0, 1, 2].map(|i| row[i].parse::<usize>().unwrap());
        let [holes, target, scan] = [4, 5, 6].map(|i| row[i].parse::<f64>().unwrap());
        let night = simulate(seed as u64, (stars, frames), &row[3], holes);
        let ln_p = |is_star: Vec<bool>| -> Vec<f64> {
            let tested = night.field(VectorPath::best(), |field| {
                FieldModel::new(field, &is_star, true).test(|_| 1.0)
            });
            tested
                .into_iter()
                .map(|evidence| evidence.map_or(f64::NAN, |evidence| libm::log(evidence.p)))
                .collect()
        };
        let own = ln_p((0..=stars).map(|source| source > 0).collect())[0];
        assert_close(libm::exp(own), libm::exp(target), 1e-6, ("target", &row));
        let all: f64 = ln_p(vec![stars > 0; stars + 1]).iter().sum();
        assert_close(libm::exp(all - scan), 1.0, 1e-5, ("scan", &row));
    }
}
