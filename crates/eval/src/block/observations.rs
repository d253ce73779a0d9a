use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use microvar_photometry::{
    self as photometry, Field, Nights, ReadOptions, Selection, Session, Spelling,
};
use microvar_sim::Generator;
use microvar_study::words::listed;

use crate::args::Args;
use crate::builtin::{Builtin, Category, default, optional};
use crate::job::{Observations, Origin, Simulation};
use crate::limits;
use crate::stop::{Eval, Stop};
use crate::value::{Kind, Type, Value};

const PLACES: Type = Type::List(&Type::Whole(1, 1_000_000_000));

pub(super) const OBSERVATIONS: Builtin = Builtin::new(
    Category::Block,
    "observations",
    "Light curves, from files or from one run of a simulation. The keys for files override the guesses that [input formats](input-formats.md) describes.",
    &[
        optional(
            "file",
            Type::List(&Type::Text),
            "Files, or a folder that holds one file for each star or image, or the parts of a dataset.",
        ),
        optional("format", Type::Choice(photometry::FORMATS), "The format."),
        optional(
            "columns",
            Type::List(&Type::Text),
            "Names for the columns, in order. \"-\" skips one.",
        ),
        optional(
            "where",
            Type::List(&Type::Text),
            "Keep only the rows that meet each \"COLUMN=VALUE\". \"date=YYYY-MM-DD\" keeps one night.",
        ),
        optional("time_column", Type::Text, "The column of times."),
        optional("star_column", Type::Text, "The column that names the star, in a long table."),
        optional("mag_column", Type::Text, "The column of magnitudes."),
        optional("flux_column", Type::Text, "The column of fluxes."),
        optional("error_column", Type::Text, "The column of error bars."),
        optional("group_column", Type::Text, "The column of groups."),
        optional("frame_column", Type::Text, "The column that names the frame."),
        optional("band_column", Type::Text, "The column of filters."),
        optional(
            "time_format",
            Type::Choice(photometry::TIME_FORMATS),
            "How the times are written.",
        ),
        optional(
            "values",
            Type::Choice(&["mag", "flux", "differential"]),
            "What the measurements are.",
        ),
        optional("separator", Type::Text, "What separates the cells."),
        optional("decimal", Type::Text, "The decimal mark."),
        optional("encoding", Type::Text, "The text encoding."),
        optional("sheet", Type::Text, "The sheet of a workbook."),
        default("keep_flagged", Type::Bool, "false", "Use saturated and flagged measurements too."),
        optional(
            "simulation",
            Type::Object(Kind::Simulation),
            "Replay a run of this simulation, in place of `file`.",
        ),
        default("run", Type::Whole(1, limits::RUNS), "1", "The run to replay, from 1."),
        optional(
            "combination",
            Type::Whole(1, limits::COMBINATIONS as u64),
            "Which combination of swept values to replay, from 1.",
        ),
        optional(
            "group_size",
            Type::Whole(2, 1_000_000_000),
            "Make groups of this many consecutive frames.",
        ),
        default(
            "nights",
            Type::Choice(&["auto", "split", "together"]),
            "\"auto\"",
            "Whether each night is analysed by itself.",
        ),
        optional("exclude_stars", Type::NAMES, "Stars to leave out."),
        optional("exclude_frames", PLACES, "Frames to leave out, from 1 in time order."),
        optional("exclude_groups", PLACES, "Groups to leave out, from 1."),
    ],
    observations,
);

/// A reader's error, at the value of `key`.
pub(super) fn read_error(args: &Args, key: &str, error: photometry::Error) -> Stop {
    let hint = error.hint.map(|hint| hint.spelled(args.program.spelling));
    let manual = "the manual's page on input formats says what is read";
    args.error(key, error.message, hint.unwrap_or(manual.into()))
}

fn observations(args: &Args) -> Eval<Value> {
    let keys = OBSERVATIONS.keys.iter().map(|key| key.name);
    args.alone(
        "simulation",
        &keys.skip(1).take_while(|&key| key != "simulation").collect::<Vec<_>>(),
    )?;
    args.alone("file", &["run", "combination"])?;
    let origin =
        if args.one_of(["file", "simulation"])? == "file" { files(args)? } else { replay(args)? };
    let selection = Selection {
        exclude_stars: args.texts("exclude_stars"),
        exclude_frames: args.counts("exclude_frames"),
        exclude_groups: args.counts("exclude_groups"),
        group_size: args.maybe_count("group_size"),
        nights: match (args.text("nights").as_str(), &origin) {
            ("split", _) => Nights::Split,
            ("auto", Origin::Files(..)) => Nights::Auto,
            _ => Nights::Together,
        },
        ..Selection::default()
    };
    args.give(Observations { origin, selection })
}

fn files(args: &Args) -> Eval<Origin> {
    args.distinct("file")?;
    let paths: Vec<_> = args.texts("file").iter().map(|path| args.path(path)).collect();
    args.data.add(&paths);
    let files = photometry::inputs(&paths).map_err(|error| read_error(args, "file", error))?;
    args.data.add(&files);
    let filter = |text: String| match text.split_once('=') {
        Some((column, value)) => Ok((column.trim().into(), value.trim().into())),
        None => Err(args.error(
            "where",
            format!("the condition \"{text}\" has no `=`"),
            "write it as COLUMN=VALUE",
        )),
    };
    let text = |key| args.maybe_text(key);
    let options = ReadOptions {
        format: text("format"),
        columns: args.get("columns").map(|_| args.texts("columns")),
        filters: args.texts("where").into_iter().map(filter).collect::<Eval<_>>()?,
        time_column: text("time_column"),
        star_column: text("star_column"),
        mag_column: text("mag_column"),
        flux_column: text("flux_column"),
        error_column: text("error_column"),
        group_column: text("group_column"),
        frame_column: text("frame_column"),
        band_column: text("band_column"),
        time_format: text("time_format"),
        values: text("values"),
        separator: text("separator"),
        decimal: text("decimal"),
        encoding: text("encoding"),
        sheet: text("sheet"),
        keep_flagged: args.flag("keep_flagged"),
        sources: Vec::new(),
    };
    Ok(Origin::Files(paths, Box::new(options)))
}

fn replay(args: &Args) -> Eval<Origin> {
    let simulation = args.object::<Simulation>("simulation");
    let count = simulation.combinations().count();
    let chosen = args.maybe_count("combination").or((count == 1).then_some(1));
    let combination =
        chosen.and_then(|chosen| simulation.combinations().nth(chosen - 1)).ok_or_else(|| {
            let message = format!("the simulation has {count} combinations of swept values");
            args.error("combination", message, format!("give `combination:` from 1 to {count}"))
        })?;
    let (scene, run) = (&combination.experiment.scene, args.number("run") as u64);
    let generator = Generator::of_run(scene, run - 1);
    let curves = generator.design().sources.iter().zip(generator.replay(run - 1));
    let sources = curves.map(|(source, mags)| photometry::Source {
        name: source.name.clone(),
        mags,
        errors: source.errors.as_ref().map(|errors| errors.each().to_vec()),
        pivot: source.pivot,
        ..photometry::Source::default()
    });
    let groups = scene.schedule.groups.ranges().iter().zip(1..);
    let field = Field {
        file: format!("run {run} of {}", args.text("simulation")),
        name: None,
        band: None,
        format: "simulated".into(),
        columns: Vec::new(),
        times: scene.schedule.times.clone(),
        timed: true,
        start_jd: None,
        time_scale: photometry::TimeScale::default(),
        groups: Some(
            groups
                .flat_map(|(frames, group)| frames.clone().map(move |_| format!("{group}")))
                .collect(),
        ),
        conditions: Vec::new(),
        sources: sources.collect(),
        folder: String::new(),
        is_standard: false,
        are_magnitudes_assumed: false,
        target: combination.experiment.targets.first().copied(),
        notes: Vec::new(),
    };
    let stars =
        combination.experiment.stars.iter().map(|&star| scene.sources[star].name.clone()).collect();
    Ok(Origin::Replay {
        fields: Arc::new(vec![field]),
        stars,
        seed: scene.seed,
        model: format!("{} {run}", combination.model()),
    })
}

/// The fields of the observations under `key`. `wanted` are the sources that the user names.
fn fields(args: &Args, key: &str, wanted: Vec<String>) -> Eval<Arc<Vec<Field>>> {
    match &args.object::<Observations>(key).origin {
        Origin::Files(paths, options) => {
            let mut read = args.data.read(paths, options);
            let sources = read.iter().flat_map(|fields| fields.iter()).flat_map(|own| &own.sources);
            // A column that was in doubt is a source if the user asks for it by name.
            if wanted
                .iter()
                .any(|name| !sources.clone().any(|own| own.name.eq_ignore_ascii_case(name)))
            {
                read =
                    args.data.read(paths, &ReadOptions { sources: wanted, ..(**options).clone() });
            }
            read.map_err(|error| read_error(args, key, error))
        }
        Origin::Replay { fields, .. } => Ok(fields.clone()),
    }
}

/// The nights and bands of one target in the observations under `key`, and notes on those that
/// were skipped. `choice` names the target, the control and the stars.
pub(super) fn sessions(
    args: &Args,
    key: &str,
    choice: Selection,
) -> Eval<(Vec<Session>, Vec<String>)> {
    let Selection { target, object, control, stars, per, keep_brief, is_campaign, .. } = choice;
    let wanted = target.iter().chain(&control).chain(stars.iter().flatten()).cloned().collect();
    let (observations, fields) = (args.object::<Observations>(key), fields(args, key, wanted)?);
    let mut selection = Selection {
        target,
        object,
        control,
        stars,
        per,
        keep_brief,
        is_campaign,
        ..observations.selection.clone()
    };
    // A simulation's other targets are not field stars.
    if let (Origin::Replay { stars, .. }, None) = (&observations.origin, &selection.stars) {
        let marked = fields[0].target.map(|target| &fields[0].sources[target].name);
        let target = selection.target.as_ref().or(marked);
        let wanted =
            |star: &&String| Some(*star) != target && !selection.exclude_stars.contains(star);
        selection.stars = Some(stars.iter().filter(wanted).cloned().collect());
    }
    let (mut sessions, skipped) =
        photometry::sessions(&fields, &selection).map_err(|error| read_error(args, key, error))?;
    let shared =
        if sessions.len() > 1 { take_file_notes(&fields, &mut sessions) } else { Vec::new() };
    Ok((sessions, [shared, skipped].concat()))
}

/// Takes out of the sessions what the reader noted of their files, which each night would repeat.
/// Returns each such note once, after the files or the bands that it is about.
fn take_file_notes(fields: &[Field], sessions: &mut [Session]) -> Vec<String> {
    let of_files: HashSet<_> = fields.iter().flat_map(|field| &field.notes).collect();
    let mut bands = HashMap::<_, HashSet<_>>::new();
    for session in sessions.iter() {
        bands.entry(session.file.clone()).or_default().insert(session.band.clone());
    }
    // Each note in its first order, and for each file the bands that have it.
    let (mut notes, mut places) = (Vec::new(), HashMap::<_, BTreeMap<_, BTreeSet<_>>>::new());
    for session in sessions {
        for note in session.notes.extract_if(.., |note| of_files.contains(note)) {
            if !places.contains_key(&note) {
                notes.push(note.clone());
            }
            let files = places.entry(note).or_default();
            files.entry(session.file.clone()).or_default().insert(session.band.clone());
        }
    }
    let place = |(file, noted): (&String, &BTreeSet<Option<String>>)| {
        if noted.len() == bands[file].len() {
            return file.clone();
        }
        let names = noted.iter().map(|band| band.as_deref().unwrap_or("no band"));
        format!("{file} ({})", listed(names))
    };
    notes.iter().map(|note| format!("{}: {note}", listed(places[note].iter().map(place)))).collect()
}

/// The one night that the observations under `key` hold, and whether it has a target. Where
/// nothing names one, the first source stands in.
pub(super) fn one_night(args: &Args, key: &str) -> Eval<(Session, bool)> {
    let target = args.maybe_text("target");
    let fields = fields(args, key, Vec::from_iter(target.clone()))?;
    let unmarked = fields.first().filter(|field| target.is_none() && field.target.is_none());
    let stand_in = unmarked.and_then(|field| field.sources.first());
    let target = target.or(stand_in.map(|source| source.name.clone()));
    let (sessions, _) = sessions(args, key, Selection { target, ..Selection::default() })?;
    let [session] = <[_; 1]>::try_from(sessions).map_err(|sessions| {
        let hint = match args.program.spelling {
            Spelling::Flag => "choose one with `--where` or `--exclude-frames`",
            _ => "choose one with `where` or `exclude_frames`, or set `nights` to together",
        };
        let count = sessions.len();
        args.error(
            key,
            format!("the observations hold {count} nights, bands or fields, and one is needed"),
            hint,
        )
    })?;
    Ok((session, stand_in.is_none()))
}
