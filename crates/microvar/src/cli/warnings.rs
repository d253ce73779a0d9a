//! Warnings for a person: each kind once, and a question where a flag cannot be meant.

use std::collections::HashMap;

use clap::ArgMatches;

/// Up to so many warnings of one kind are each worth their line.
const FEW: usize = 2;

/// More lines than this scroll the answer off a terminal.
const SCREENFUL: usize = 15;
/// So many words say what a warning is about, before they go into its cause.
const OPENING_WORDS: usize = 4;

/// The plain words of a warning, without the names and numbers that change from night to night, or
/// what is in brackets.
fn kind(warning: &str) -> Vec<&str> {
    let words = warning.split(['(', ')']).step_by(2).flat_map(|part| part.split(' '));
    let words = words.map(|word| word.trim_end_matches([',', ':', ';', 's']));
    let is_plain = |word: &&str| {
        word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
    };
    words.filter(is_plain).filter(|word| !["and", "more"].contains(word)).collect()
}

/// The words with which a warning opens, without the names of tests.
fn subject(warning: &str) -> Vec<&str> {
    kind(warning).into_iter().filter(|word| !word.contains('_')).take(OPENING_WORDS).collect()
}

/// The warnings with each kind once. If those are over a screenful, it is each subject once.
pub(crate) fn condensed(warnings: &[String]) -> Vec<String> {
    let lines = first_of_each(warnings, kind, FEW);
    if lines.len() > SCREENFUL { first_of_each(warnings, subject, 1) } else { lines }
}

/// The first warning of each group that has more than `few`, with a count of the others.
fn first_of_each(warnings: &[String], group: fn(&str) -> Vec<&str>, few: usize) -> Vec<String> {
    let mut counts = HashMap::<_, usize>::new();
    warnings.iter().for_each(|warning| *counts.entry(group(warning)).or_default() += 1);
    let line = |warning: &str, count: usize| {
        format!("{warning} (and {} more like it, which `--format json` lists)", count - 1)
    };
    let lines = warnings.iter().filter_map(|warning| {
        let count = counts.get(&group(warning)).copied()?;
        if count <= few {
            return Some(warning.clone());
        }
        counts.remove(&group(warning));
        Some(line(warning, count))
    });
    lines.collect()
}

/// Questions about the values of a command's flags that are allowed, but are most likely slips.
pub(crate) fn questions(command: &ArgMatches) -> Vec<String> {
    let text = |flag: &str| Some(command.try_get_raw(flag).ok()??.next()?.to_string_lossy());
    let number = |flag: &str| match text(flag)?.strip_suffix('%') {
        Some(percent) => percent.trim().parse().ok().map(|percent: f64| percent / 100.0),
        None => text(flag)?.parse::<f64>().ok(),
    };
    let mut questions = Vec::new();
    for flag in ["alpha", "fdr"] {
        if let Some(level) = number(flag).filter(|level| (0.5..1.0).contains(level)) {
            let meant = ((1.0 - level) * 1e12).round() / 1e12;
            questions.push(format!(
                "`--{flag}` is the share of false alarms, and {level} lets most through; \
                 did you mean {meant}?"
            ));
        }
    }
    // An error of half a magnitude is a source at the limit of detection.
    if let Some(noise) = number("noise").filter(|&noise| noise >= 0.5) {
        questions.push(format!("`--noise {noise}` is {noise} mag; did you mean \"{noise} mmag\"?"));
    }
    let is_page =
        |name: &str| [".html", ".htm"].iter().any(|end| name.to_lowercase().ends_with(end));
    if let Some(name) = text("report").filter(|name| !is_page(name)) {
        let meant = std::path::Path::new(&*name).with_extension("html");
        questions.push(format!(
            "`--report` writes HTML, whatever the name `{name}` says; did you mean `{}`?",
            meant.display()
        ));
    }
    questions
}
