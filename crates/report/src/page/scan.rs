use microvar_eval::present::{Panel, Style, TextTable};
use microvar_eval::tabulate;
use microvar_study::Verdict;
use microvar_study::number::{grouped, shown_probability};
use microvar_study::scan::{Scan, ScannedSource};

use super::{Element, Page, curve_panel, figure, methods, series, set_aside};

/// A longer table would not be read. The CSV has all the rows.
const MOST_ROWS: usize = 100;

/// The report of a scan.
pub fn scan(scan: &Scan, warnings: &[String]) -> Page {
    let sources = &scan.sources;
    let count = |verdict| grouped(scan.with(verdict).count() as i64);
    let lead = format!(
        "Of {} sources, {} are variable, and {} are possibly variable.",
        grouped(sources.len() as i64),
        count(Verdict::Variable),
        count(Verdict::PossiblyVariable)
    );

    let classes = [
        (Verdict::NotVariable, Style::Dots, 5),
        (Verdict::PossiblyVariable, Style::Dots, 4),
        (Verdict::Variable, Style::Points, 1),
    ];
    let scatter = Panel {
        x_label: "Mean magnitude".into(),
        y_label: "Scatter (mag)".into(),
        log_y: true,
        aspect: 0.45,
        series: classes
            .map(|(verdict, style, colour)| {
                let points = scan.with(verdict).map(|source| (source.mag, source.indices.sd, None));
                series(verdict.name(), style, colour, points)
            })
            .into(),
        ..Panel::default()
    };
    let candidate = |source: &ScannedSource| {
        let drawn = series(
            "",
            Style::Dots,
            0,
            source.curve.iter().map(|&(_, hours, mag, _)| (hours, mag, None)),
        );
        let title =
            format!("{}, q = {}", source.name, source.q.map_or("–".into(), shown_probability));
        let lone = source.curve.iter().filter(|&&(.., is_set_aside)| is_set_aside);
        let drawn =
            [drawn].into_iter().chain(set_aside(lone.map(|&(_, hours, mag, _)| (hours, mag))));
        (!source.curve.is_empty())
            .then(|| curve_panel(title, "Residual (mag)", 0.6, drawn.collect()))
    };
    let mut elements = vec![
        Element::Paragraph(lead),
        Element::Warnings(warnings.to_vec()),
        figure(
            "The standard deviation of each source against the stable stars of its field.",
            1,
            vec![scatter],
        ),
        Element::Heading("Top candidates".into()),
        figure(
            "The most variable sources, against the stable stars of their field.",
            3,
            sources.iter().map_while(candidate).collect(),
        ),
        Element::Heading(if sources.len() > MOST_ROWS {
            format!("The first {MOST_ROWS} sources")
        } else {
            "All sources".into()
        }),
        Element::Table(TextTable::of(
            &tabulate::scan::sources(&sources[..sources.len().min(MOST_ROWS)]),
            None,
        )),
    ];
    elements.extend(methods::scan());
    Page { title: "Which sources vary?".into(), origin: "a scan".into(), elements }
}
