use std::slice;

use microvar_eval::present::TextTable;
use microvar_eval::tabulate::analysis as tables;
use microvar_study::analysis::{Analysis, NightResult};
use microvar_study::number::{grouped, significant};
use microvar_study::words::{count, listed_up_to};

use super::{Element, Page, campaign, methods, night_figures};

/// The most nights that get figures, which keeps the page to a few megabytes.
const MOST_NIGHTS: usize = 40;
/// The star names that fit a line of a terminal.
const MOST_NAMES: usize = 12;

/// The report of an analysis. That of several dated nights, or of a
/// campaign's measures, is a campaign's page.
pub fn analysis(analysis: &Analysis, warnings: &[String]) -> Page {
    let Analysis { nights, objects, .. } = analysis;
    let dates = objects
        .iter()
        .map(|object| object.campaign.nights.iter().filter(|own| own.date.is_some()).count());
    if dates.sum::<usize>() > 1 && analysis.has_several_nights()
        || objects.iter().any(|object| object.campaign.has_measures())
    {
        return campaign::page(analysis, warnings);
    }
    let mut elements = Vec::new();
    for object in objects {
        elements.extend((objects.len() > 1).then(|| Element::Heading(object.title.clone())));
        elements.push(Element::Answer(object.verdict.to_string(), object.reason.clone()));
    }
    elements.push(Element::Warnings(warnings.to_vec()));
    let several = nights.len() > 1;
    if several {
        let columns = [
            "night",
            "target",
            "date",
            "band",
            "frames",
            "stars",
            "verdict",
            "p",
            "amplitude",
            "noise_amplitude",
        ];
        elements.push(Element::Table(TextTable::of(
            &tables::summary(nights, analysis),
            Some(&columns),
        )));
        for table in [tables::duty_cycle(analysis), tables::long_term(objects)] {
            elements.extend(
                (!table.rows.is_empty()).then(|| Element::Table(TextTable::of(&table, None))),
            );
        }
    }
    for night in nights.iter().take(MOST_NIGHTS) {
        let own = slice::from_ref(night);
        if several {
            elements.push(Element::Heading(night_heading(night)));
            elements.push(Element::Answer(night.verdict.to_string(), night.reason.clone()));
        }
        let heading = |title: &str| (!several).then(|| Element::Heading(title.into()));
        elements.extend(heading("Light curve"));
        elements.push(night_figures::light_curves(night));
        elements.extend(heading("Tests"));
        let columns =
            ["target", "test", "stars", "statistic", "df1", "df2", "critical", "p", "rejects"];
        elements.push(Element::Table(TextTable::of(
            &tables::tests(own, analysis.alpha, None),
            Some(&columns),
        )));
        if night.tests.iter().any(|test| test.anova.is_some()) {
            let columns = ["target", "source", "ss", "df", "ms", "statistic", "p", "component"];
            let table = TextTable::of(&tables::anova(own), Some(&columns));
            elements.push(Element::Folded("The whole nested ANOVA table".into(), table));
        }
        if night.stars.len() > 1 {
            elements.extend(heading("Field stars"));
            elements.extend(night_figures::error_fit(night));
            elements.push(night_figures::star_curves(night));
            let columns = ["star", "used", "mag", "sd", "scatter_ratio", "p", "nested_anova_p"];
            let table = TextTable::of(&tables::field_stars(own), Some(&columns));
            elements.push(Element::Folded("Each star tested against the others".into(), table));
        }
        elements.extend(heading("The data"));
        elements.push(Element::List(
            facts(night).iter().map(|(label, line)| format!("{label}: {line}")).collect(),
        ));
    }
    if nights.len() > MOST_NIGHTS {
        elements
            .push(Element::Paragraph(format!("Only the first {MOST_NIGHTS} nights are drawn.")));
    }
    elements.extend(methods::analysis(analysis));
    let title = match &objects[..] {
        [only] => format!("Is {} varying?", only.title),
        _ => format!(
            "Which of {} vary?",
            listed_up_to(MOST_NAMES, objects.iter().map(|object| &object.title))
        ),
    };
    Page { title, origin: nights[0].observed.session.file.clone(), elements }
}

/// The target, with its date and band. A night that has neither goes by its number in the table.
fn night_heading(night: &NightResult) -> String {
    let (read, name) = (&night.observed.session, night.name(0));
    match (&night.night_date, &read.band) {
        (Some(date), Some(band)) => format!("{name} on {date}, in {band}"),
        (Some(date), None) => format!("{name} on {date}"),
        (None, Some(band)) => format!("{name} in {band}"),
        (None, None) => format!("Night {}: {name}", night.number),
    }
}

/// What was understood of one night and what describes it, as labelled lines.
pub fn facts(night: &NightResult) -> Vec<(&'static str, String)> {
    let (read, amplitudes, two) =
        (&night.observed.session, night.amplitudes, |value| significant(value, 2));
    let amplitude = amplitudes.seen.map(|seen| {
        let noise = amplitudes.noise.map(two).unwrap_or_default();
        let bound = if amplitudes.is_lower_limit { "at least " } else { "" };
        format!("{bound}{} mag, where noise alone would give {noise}", two(seen))
    });
    let places = [("field", &read.field), ("band", &read.band), ("date", &read.date)];
    let places =
        places.map(|(what, place)| place.as_ref().map(|place| format!(", {what} {place}")));
    let stars = night.reference.map(|star| {
        let names = listed_up_to(MOST_NAMES, night.star_names(true));
        format!("{names}; the reference is {}", night.name(star))
    });
    let hours = night.observed.hours().map(|hours| format!(" over {} h", significant(hours, 3)));
    let (frames, groups) =
        (grouped(read.times.len() as i64), count(read.group_sizes.len(), "group"));
    let lines = [
        ("amplitude", amplitude.unwrap_or_default()),
        (
            "F_var",
            amplitudes
                .f_var
                .map(|(f, error)| format!("{} ± {}", two(f), two(error)))
                .unwrap_or_default(),
        ),
        ("file", format!("{} ({})", read.file, read.format)),
        ("columns", night.observed.columns()),
        (
            "target",
            places.into_iter().flatten().fold(night.name(0).into(), |line, place| line + &place),
        ),
        ("stars", stars.unwrap_or_default()),
        (
            "set aside",
            listed_up_to(
                MOST_NAMES,
                night.set_aside.iter().map(|&place| format!("frame {}", read.frame_numbers[place])),
            ),
        ),
        ("screened", night.star_names(false).join(", ")),
        (
            "frames",
            format!("{frames}{}, in {groups} ({})", hours.unwrap_or_default(), read.grouping),
        ),
    ];
    lines.into_iter().filter(|(_, line)| !line.is_empty()).collect()
}
