//! From the options of `plan` to a proposed night, and back to an experiment file.
//!
//! The options are checked by evaluating them as an experiment. The search then works on typed values.

use std::path::{Path, PathBuf};

use microvar_eval::{Errors, Inputs, Program, Work, limits};
use microvar_lang::ast::Statement;
use microvar_photometry::Spelling;
use microvar_stats::measure::median;
use microvar_stats::{Alpha, Groups};
use microvar_study::plan::{Advice, PlannedNight, Proposal, Unknown};

use super::failure::{Failure, Outcome};
use super::mv_text::{self, Block};
use super::runner::Runner;

/// The noise that is assumed where nothing else is known: that of de Diego et al. (2015).
const PAPER_NOISE: &str = "ccd(at: 17 mag, photon: 5.92 mmag, sky: 3.85 mmag)";
/// The frames and the signal of that paper's simulated night.
const PAPER_FRAMES: usize = 35;
pub const PAPER_SIGNAL: &str = "random_walk(step: 6 mmag)";
pub const USUAL_TESTS: &str = "point_optimal,nested_anova,enhanced_f,calibrated";
/// The stars that are drawn if nothing says how many, and if their number is solved for.
const USUAL_STARS: usize = 5;
const MOST_DRAWN: usize = 100;
const USUAL_POWER: f64 = 0.8;

/// The night to plan. Each field is the flag of `microvar plan` that has its name, and has the same
/// default. Text is an expression of the experiment language, such as `"2 min"`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The target's magnitude. It is needed unless `data` is given.
    pub mag: Option<String>,
    /// How the target varies.
    pub signal: Option<String>,
    /// The error in one frame, or a noise model.
    pub noise: Option<String>,
    /// An experiment file that declares the field, and the field's name if it declares several.
    pub field: Option<(PathBuf, Option<String>)>,
    /// Or the area of sky to draw stars in.
    pub area: Option<String>,
    /// Or the files of an earlier night.
    pub data: Vec<PathBuf>,
    /// The target in those files.
    pub target: Option<String>,
    /// The number of stars.
    pub stars: Option<usize>,
    /// The number of frames.
    pub frames: Option<usize>,
    /// The frames in a group.
    pub group_size: Option<usize>,
    /// The time from one frame's start to the next.
    pub cadence: Option<String>,
    /// The extra time between groups.
    pub gap: Option<String>,
    /// What goes wrong.
    pub faults: Vec<String>,
    /// The tests to choose among.
    pub tests: Vec<String>,
    /// Experiment files that declare tests or signals of your own, for `tests` and `signal` to name.
    pub uses: Vec<PathBuf>,
    /// The significance level.
    pub alpha: Option<String>,
    /// What to find the least of.
    pub solve: Option<Unknown>,
    /// The chance of detection to solve for.
    pub power: Option<f64>,
    /// The simulated nights behind each figure.
    pub runs: Option<u64>,
    /// The seed.
    pub seed: u64,
}

/// The parts of the experiment that are the same for every night that is tried.
struct Draft<'a> {
    options: &'a PlanOptions,
    /// The declarations of the field and of `planned_noise`, and the field's name.
    field: (String, String),
    cadence: String,
    faults: Vec<String>,
}

/// Gives the advice, and the experiment file of the night that it advises. `observations` is the
/// open block that reads the options' `data`.
pub fn advise(
    options: &PlanOptions,
    observations: Block,
    runner: &Runner,
    spelling: Spelling,
) -> Outcome<(Advice, String)> {
    check_sizes(options)?;
    let evaluate = |text: &str| runner.plan(&mv_text::inputs(text, spelling));
    let (mut field, has_data) = (field(options, observations)?, !options.data.is_empty());
    field.0.insert_str(0, &mv_text::uses(&options.uses)?);
    let signal = options.signal.as_deref().unwrap_or(PAPER_SIGNAL);
    let of_flag = |flag: &str, Failure(mut errors): Failure| {
        errors
            .list
            .iter_mut()
            .for_each(|error| error.message = format!("{flag}: {}", error.message));
        Failure(errors)
    };
    let frames = has_data.then(|| from_data(Block::new("schedule observed_night"), options).end());
    // Drawn stars take their range from the magnitude, so a fault in it would be blamed on that range.
    if let Some(mag) = options.mag.as_ref().filter(|_| options.field.is_none()) {
        let uses = mv_text::uses(&options.uses)?;
        evaluate(&format!("{uses}source planned_source {{ mag: {mag}, noise: 0 }}"))?;
    }
    let known = evaluate(&[field.0.clone(), frames.unwrap_or_default()].concat())?;
    evaluate(&format!(
        "{}source planned_source {{ mag: 17, noise: 0, varies: {signal} }}",
        field.0
    ))
    .map_err(|failure| of_flag("--signal", failure))?;
    let stars = known.field(&field.1).expect("the text declares this field");

    let times =
        known.schedule("observed_night").map(|night| night.times.clone()).unwrap_or_default();
    let pace = median(&mut times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let cadence = if pace > 0.0 { format!("{:.3} s", pace.max(0.001)) } else { "2 min".into() };
    let cadence = options.cadence.clone().unwrap_or(cadence);
    let (mut faults, mut warnings) =
        (mv_text::expressions("--faults", &options.faults)?, Vec::new());
    if options.noise.is_none() && options.field.is_none() && !has_data {
        warnings.push(format!("the noise is taken to be that of 60 s exposures on a 1.5 m telescope, {PAPER_NOISE}; `--noise` changes it"));
    }
    // Last night's slow trends are the best guess at tonight's.
    if let Some((ratio, tau)) = stars.correlated_noise().filter(|_| has_data && faults.is_empty()) {
        faults.push(format!("correlated_noise(ratio: {ratio:.2}, tau: {tau:.0} s)"));
        warnings.push(format!("the file's stars show slow trends, which are simulated as {}; `--faults` replaces that", faults[0]));
    }

    let tests = if options.tests.is_empty() { &[USUAL_TESTS.into()] } else { &options.tests[..] };
    let (tests, draft) =
        (mv_text::expressions("--tests", tests)?, Draft { options, field, cadence, faults });
    let frames = match options.solve {
        Some(Unknown::Frames) => Some(
            options
                .frames
                .unwrap_or(if has_data { times.len() } else { PAPER_FRAMES })
                .next_multiple_of(draft.group_size()),
        ),
        _ => options.frames.or((!has_data).then_some(PAPER_FRAMES)),
    };
    let night = PlannedNight { frames, stars: options.stars, scale: 1.0 };
    // When solving, the tests may be unable to run on this first night. It is then checked with
    // chi-square, which can run on any.
    let first_tests = if options.solve.is_some() { &["chi_square".into()] } else { &tests[..] };
    let checked = evaluate(&draft.experiment(night, first_tests, options.runs.unwrap_or(1))?)?;
    let planned = checked.jobs.iter().find_map(|(job, _)| match &job.work {
        Work::Simulation(simulation) if job.name == "planned" => simulation.combinations().next(),
        _ => None,
    });
    let planned = planned.expect("the text declares this simulation");
    let named = |test: &String| {
        let alpha = options
            .alpha
            .as_ref()
            .and_then(|alpha| checked.number(alpha))
            .unwrap_or(Alpha::default().get());
        let declared = evaluate(&format!("{}param planned_test = {test}", draft.field.0))
            .map_err(|failure| of_flag("--tests", failure))?;
        let named = declared
            .test("planned_test")
            .ok_or_else(|| Failure::new(format!("--tests: `{test}` is not a test")))?;
        named
            .check_resolution(alpha)
            .map_err(|(message, hint)| Failure::new(message).hint(hint))?;
        Ok(named)
    };
    let seconds = |time: Option<&String>| time.and_then(|time| checked.number(time)).unwrap_or(0.0);
    let proposal = Proposal {
        experiment: planned.experiment.clone(),
        field: stars,
        tests: if options.solve.is_some() {
            tests.iter().map(named).collect::<Outcome<_>>()?
        } else {
            planned.tests.clone()
        },
        night,
        group_size: draft.group_size(),
        cadence_and_gap: (seconds(Some(&draft.cadence)), seconds(options.gap.as_ref())),
        runs: options.runs,
        most_measurements: limits::MEASUREMENTS,
        path: runner.path,
    };
    let goal = options.solve.map(|unknown| (unknown, options.power.unwrap_or(USUAL_POWER)));
    let mut advice =
        Advice::new(&proposal, goal).map_err(|why| Failure::new(format!("--signal: {why}")))?;
    advice.warnings.splice(0..0, warnings);
    let text = draft.experiment(advice.night.0, &tests, advice.night.1)?;
    Ok((advice, text))
}

/// The experiment has these numbers under other keys, which its own errors would name.
fn check_sizes(options: &PlanOptions) -> Outcome<()> {
    let sizes = [
        ("--frames", options.frames, 1, limits::FRAMES),
        ("--stars", options.stars, 0, limits::STARS),
    ];
    for (flag, size, least, most) in sizes {
        if let Some(size) = size.filter(|size| !(least..=most).contains(size)) {
            let message =
                format!("`{flag}` takes values from {least} to {most}, but this is {size}");
            return Err(Failure::new(message));
        }
    }
    Ok(())
}

fn from_data(block: Block, options: &PlanOptions) -> Block {
    block.entry("from", "data").text("target", &options.target)
}

fn field(options: &PlanOptions, observations: Block) -> Outcome<(String, String)> {
    let noise = |usual: &str| {
        format!("noise planned_noise = {}\n", options.noise.as_deref().unwrap_or(usual))
    };
    if let Some((path, name)) = &options.field {
        let name = declared_field(path, name.as_deref())?;
        let noise = noise(&format!("fitted_noise({name})"));
        return Ok((format!("use {}\n\n{noise}", mv_text::path(path)?), name));
    }
    let text = if options.data.is_empty() {
        let size = match (&options.area, options.solve) {
            (Some(area), _) => format!("area: {area}"),
            (None, Some(Unknown::Stars)) => format!("count: {MOST_DRAWN}"),
            // A field needs a star, even if the night uses none.
            (None, _) => format!("count: {}", options.stars.unwrap_or(USUAL_STARS).max(1)),
        };
        let mag =
            options.mag.as_ref().ok_or_else(|| Failure::new("a plan needs `mag` or `data`"))?;
        let draw = format!("draw {{ {size}, mag: {mag} - 1..{mag} + 1, noise: planned_noise }}");
        format!("{}\nfield planned_field {{\n  {draw}\n}}\n", noise(PAPER_NOISE))
    } else {
        let observations = observations.maybe("group_size", options.group_size).end();
        let field = from_data(Block::new("field planned_field"), options).end();
        [observations, field, noise("fitted_noise(planned_field)")].join("\n")
    };
    Ok((text, "planned_field".into()))
}

/// The name of the one field that a file declares, or of the `wanted` one.
fn declared_field(path: &Path, wanted: Option<&str>) -> Outcome<String> {
    let program = Program::load(&Inputs { path: path.into(), ..Inputs::default() });
    if !program.errors.is_empty() {
        return Err(Errors { sources: program.sources, list: program.errors }.into());
    }
    let names = program.statements.iter().filter_map(|statement| match statement {
        Statement::Block(block) if block.kind.text == "field" => Some(&*block.name.as_ref()?.text),
        _ => None,
    });
    let chosen: Vec<_> =
        names.clone().filter(|name| wanted.is_none_or(|wanted| wanted == *name)).collect();
    let [name] = chosen[..] else {
        let (path, names) = (path.display(), names.collect::<Vec<_>>().join(", "));
        let message = format!("{path} does not single out a field; it declares [{names}]");
        return Err(Failure::new(message).hint("choose one with `--field-name`"));
    };
    Ok(name.into())
}

impl Draft<'_> {
    fn group_size(&self) -> usize {
        self.options.group_size.unwrap_or(Groups::USUAL_SIZE).max(1)
    }

    fn schedule(&self, frames: Option<usize>) -> Outcome<Block> {
        let (schedule, size, gap) =
            (Block::new("schedule planned_night"), self.group_size(), &self.options.gap);
        let schedule = match frames {
            None if self.options.cadence.is_none() && gap.is_none() => {
                return Ok(from_data(schedule, self.options));
            }
            None => {
                let message = "`--cadence` and `--gap` change nothing in the file's own frames";
                return Err(Failure::new(message).hint("add `--frames`"));
            }
            Some(frames) if frames % size == 0 => {
                schedule.entry("groups", frames / size).entry("frames", size)
            }
            Some(frames) if size == Groups::USUAL_SIZE && gap.is_none() => {
                schedule.entry("frames", frames)
            }
            Some(frames) => {
                let message = format!("{frames} frames do not make whole groups of {size}");
                return Err(Failure::new(message).hint("change `--frames` or `--group-size`"));
            }
        };
        Ok(schedule.entry("cadence", &self.cadence).maybe("gap", gap.as_ref()))
    }

    /// The experiment file of one night, with a varying target and a constant one.
    fn experiment(&self, night: PlannedNight, tests: &[String], runs: u64) -> Outcome<String> {
        let PlanOptions { mag, signal, alpha, seed, .. } = self.options;
        let source = |name: &str| {
            let source =
                Block::new(name).maybe("mag", mag.as_ref()).entry("noise", "planned_noise");
            if mag.is_some() { source } else { from_data(source, self.options) }
        };
        let signal = signal.as_deref().unwrap_or(PAPER_SIGNAL);
        let signal = if night.scale == 1.0 {
            signal.into()
        } else {
            format!("{} * ({signal})", night.scale)
        };
        let simulation = Block::new("simulation planned")
            .entry("field", &self.field.1)
            .entry("schedule", "planned_night")
            .entry("targets", "[varying_target, constant_target]")
            .list("tests", tests)
            .maybe("stars", night.stars)
            .list("faults", &self.faults)
            .maybe("alpha", alpha.as_ref())
            .entry("runs", runs)
            .entry("seed", seed);
        let varying = source("source varying_target").entry("varies", signal);
        let blocks =
            [self.schedule(night.frames)?, varying, source("source constant_target"), simulation];
        Ok(format!("{}\n{}", self.field.0, blocks.map(Block::end).join("\n")))
    }
}
