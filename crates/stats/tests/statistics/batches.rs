//! A batch of simulated nights gives what its nights do one by one, on every vector path.

use microvar_stats::method::bartels::Bartels;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::runs_test::RunsTest;
use microvar_stats::*;

use crate::common::{Night, all_tests};

/// One night for each lane, of which the first source and the last are the targets.
struct Batch {
    nights: Vec<Curves>,
    design: Design,
}

impl Batch {
    fn new(night: impl Fn(usize) -> Night) -> Self {
        let nights: Vec<_> = (0..LANES).map(|lane| night(lane).curves()).collect();
        let last = nights[0].design().sources.len() - 1;
        let (targets, stars) = (vec![0, last], (1..last).collect());
        Self { design: Design { targets, stars, ..nights[0].design().clone() }, nights }
    }

    /// For each star count and target, each night's outcome when it is tested alone.
    fn alone(&self, test: &Test, counts: &[usize]) -> Vec<Vec<Option<Outcome>>> {
        let Design { targets, stars, .. } = &self.design;
        let outcomes = |count: usize, target: usize| {
            self.nights
                .iter()
                .map(|night| test.run(&night.choose(target, stars), count).ok())
                .collect()
        };
        counts.iter().flat_map(|&count| targets.iter().map(move |&t| outcomes(count, t))).collect()
    }

    /// The statistics and the decisions, with night `order(lane)` in each lane.
    fn together(
        &self,
        test: &BatchTest,
        path: VectorPath,
        order: impl Fn(usize) -> usize,
    ) -> (Vec<Lanes>, Vec<Decision>) {
        let (design, frames) = (&self.design, self.design.frames());
        let lanes =
            |i| Lanes::from_fn(|lane| self.nights[order(lane)].mags(i / frames)[i % frames]);
        let mags: Vec<_> = (0..design.sources.len() * frames).map(lanes).collect();
        let (mut statistics, mut decisions) =
            (Vec::new(), vec![Decision::default(); test.decisions()]);
        let mut work = Workspace::new(design);
        test.decide(path, (design, &mags), &mut work, &mut statistics, &mut decisions);
        (statistics, decisions)
    }

    fn compare(&self, test: &Test, counts: &[usize], alphas: &[Alpha]) {
        let batch = test.batch(&self.design, counts, alphas).unwrap();
        let outcomes = self.alone(test, counts);
        let mask = |own: &[Option<Outcome>], holds: &dyn Fn(Option<&Outcome>) -> bool| {
            own.iter().rev().fold(0, |mask, outcome| 2 * mask + u32::from(holds(outcome.as_ref())))
        };
        let decision = |own, alpha| Decision {
            rejected: mask(own, &|outcome| outcome.is_some_and(|o| o.rejects(alpha))),
            failed: mask(own, &|outcome| outcome.is_none()),
        };
        let expected: Vec<_> = outcomes
            .iter()
            .flat_map(|own| alphas.iter().map(|&alpha| decision(own, alpha)))
            .collect();
        // A batch of `calibrated` has Student's t in place of the deviate.
        let same_statistic = test.about().len() == 1 && !format!("{test:?}").contains("Calibrated");
        assert_eq!(VectorPath::all()[0].0, "portable");
        for (name, path) in VectorPath::all() {
            let (statistics, decisions) = self.together(&batch, path, |lane| lane);
            assert_eq!(
                (&decisions, statistics.len()),
                (&expected, outcomes.len()),
                "{test:?}, {name}"
            );
            for (lanes, own) in statistics.iter().zip(&outcomes).filter(|_| same_statistic) {
                let single = own.iter().map(|outcome| outcome.as_ref().map(|o| o.statistic));
                assert!(single.eq(lanes.0.map(|x| (!x.is_nan()).then_some(x))), "{test:?}, {name}");
            }
        }
    }
}

fn levels() -> [Alpha; 2] {
    [0.3, 0.01].map(|alpha| Alpha::new(alpha).unwrap())
}

/// Rounded as files are, so that the rank tests meet ties.
fn round(night: &mut Night) {
    night.mags.iter_mut().flatten().for_each(|mag| *mag = (*mag * 2e2).round() / 2e2);
}

fn every_test(steady: bool) {
    const FRAMES: usize = 12;
    let batch = Batch::new(|lane| {
        let wave = 0.002 * lane as f64;
        let mut night =
            Night::noise(lane as u64, FRAMES, 7).with_wave(0, wave).with_wave(3, 20.0 * wave);
        if lane.is_multiple_of(3) {
            round(&mut night);
        }
        if lane == 4 {
            night.mags.iter_mut().for_each(|mags| *mags = vec![mags[0]; FRAMES]);
        }
        for (source, errors) in night.errors.iter_mut().flatten().enumerate() {
            let error = |frame: usize| errors[if steady { 0 } else { frame * source % FRAMES }];
            *errors = (0..FRAMES).map(error).collect();
        }
        // From the sixth star on, the tests must do without error bars.
        night.errors.as_mut().unwrap()[6][0] = f64::NAN;
        night
    });
    // A noise model is read at the mean magnitudes in data, and at the declared ones in a batch.
    for test in all_tests().iter().filter(|test| !format!("{test:?}").contains("Model")) {
        // So is the noise that `calibrated` judges where there are no error bars.
        let most = if format!("{test:?}").contains("Calibrated") { 5 } else { 6 };
        let counts: Vec<_> =
            (0..=most).filter(|&stars| test.check(&batch.design, stars).is_ok()).collect();
        batch.compare(test, &counts, &levels());
    }
}

#[test]
fn with_steady_error_bars() {
    every_test(true);
}

#[test]
fn with_changing_error_bars() {
    every_test(false);
}

#[test]
fn ranks_on_long_nights() {
    for frames in [128, 129, 1000] {
        let batch = Batch::new(|lane| {
            let mut night = Night::noise(lane as u64, frames, 2).with_wave(0, 3e-4 * lane as f64);
            // Two frames that differ by a little more than rounding, or by a little less.
            night.mags[1][7] = night.mags[1][90];
            night.mags[0][7] = night.mags[0][90] + 1e-14 * lane as f64;
            if lane.is_multiple_of(5) {
                round(&mut night);
            }
            night
        });
        batch.compare(&Bartels.into(), &[0, 1], &levels());
        batch.compare(&RunsTest.into(), &[0, 1], &levels());
    }
}

/// Each night has its own variable stars, and so loses its own. `bars` edits a source's error bars.
fn unruly_field(bars: fn(&mut [f64])) -> Batch {
    const SOURCES: usize = 195;
    let quiet = Night::noise(99, 22, SOURCES - 1);
    Batch::new(|lane| {
        let mut night =
            Night::noise(lane as u64, 22, SOURCES - 1).with_wave(0, 0.001 * lane as f64);
        for variable in 0..lane {
            let star = 1 + (lane + variable * variable) % (SOURCES - 2);
            let error = night.errors.as_ref().unwrap()[star][1];
            night = night.with_wave(star, error * (1.5 + (variable % 5) as f64));
        }
        // All nights get the same mean magnitudes, since a batch has only one set of them.
        for (mags, quiet) in night.mags.iter_mut().zip(&quiet.mags) {
            let shift = measure::mean(quiet) - measure::mean(mags);
            mags.iter_mut().for_each(|mag| *mag += shift);
        }
        night.errors.iter_mut().flatten().for_each(|errors| bars(errors));
        night
    })
}

#[test]
fn calibrated_screens_each_night_for_itself() {
    let counts = [3, 4, 6, 9, 14, 31, 32, 45, 121, 183, 193];
    let kinds: [fn(&mut [f64]); 4] = [
        |_| (),
        |bars| bars.fill(bars[1]),
        |bars| bars.fill((bars[1] * 250.0).round() / 250.0),
        |bars| bars.fill(f64::NAN),
    ];
    for bars in kinds {
        let (mut batch, test) = (unruly_field(bars), Test::from(Calibrated { screen: true }));
        batch.design.may_screen = true;
        batch.nights = batch.nights.into_iter().map(Curves::screened).collect();
        let screened = batch.alone(&test, &counts);
        let plain = batch.alone(&Calibrated { screen: false }.into(), &counts);
        let p = |outcome: &Option<Outcome>| outcome.as_ref().unwrap().p();
        let moved =
            screened.iter().flatten().zip(plain.iter().flatten()).filter(|(a, b)| p(a) != p(b));
        assert!(moved.count() > 100, "many nights lose a star");

        // Levels just beside a night's own p show that the batch has that p too.
        let beside = |(case, own): (usize, &Vec<_>)| {
            [0.999_999, 1.000_001].map(|by| by * p(&own[case % LANES]))
        };
        let alphas: Vec<_> =
            screened.iter().enumerate().flat_map(beside).filter_map(Alpha::new).collect();
        batch.compare(&test, &counts, &alphas);

        // No night's statistic depends on the others in its batch, to the last bit.
        let ready = test.batch(&batch.design, &counts, &levels()).unwrap();
        let mixed = batch.together(&ready, VectorPath::portable(), |lane| lane).0;
        for night in 0..LANES {
            let alike = batch.together(&ready, VectorPath::best(), |_| night).0;
            assert!(alike.iter().zip(&mixed).all(|(a, b)| a.0[0] == b.0[night]), "night {night}");
        }
    }
}
