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
        test.decide(path, (design, &mags, &[]), &mut work, &mut statistics, &mut decisions);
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
        let same_statistic = test.about().len() == 1;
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
        let counts: Vec<_> =
            (0..=6).filter(|&stars| test.check(&batch.design, stars).is_ok()).collect();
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

#[test]
fn calibrated_screens_each_night_for_itself() {
    let batch = Batch::new(|lane| Night::noise(lane as u64, 22, 17).with_wave(1 + lane, 0.2));
    let (counts, test) = ([3, 6, 16], Test::from(Calibrated { screen: true }));
    batch.compare(&test, &counts, &levels());
    let p = |screen: bool| -> Vec<_> {
        let outcomes = batch.alone(&Calibrated { screen }.into(), &[16]).concat();
        outcomes.into_iter().map(|outcome| outcome.unwrap().p()).collect()
    };
    assert!(p(true).into_iter().zip(p(false)).all(|(with, without)| with != without));
}
