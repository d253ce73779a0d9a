use microvar_sim::Schedule;
use microvar_study::words::distinct;

use crate::args::Args;
use crate::builtin::{Builtin, Category, required};
use crate::present::{Label, Mark, Panel, Series, Style};
use crate::stop::Eval;
use crate::value::{Kind, Type, Value};

pub(super) const DIAGRAM: Builtin = Builtin::new(
    Category::InnerBlock,
    "diagram",
    "A panel that shows the design of nested ANOVA: groups, the frames in them, and the stars in those.",
    &[
        required("schedule", Type::Object(Kind::Schedule), "The groups and frames."),
        required("stars", Type::Whole(1, 10_000), "The number of stars."),
    ],
    diagram,
);

/// Draws a node with its first and last members below it, and gives its abscissa. `next` is the first free abscissa.
fn draw(
    panel: &mut Panel,
    next: &mut f64,
    text: String,
    depth: usize,
    children: &dyn Fn(usize, usize) -> usize,
    member: usize,
) -> f64 {
    const NAMES: [&str; 3] = ["Group", "Frame", "Star"];
    let y = (NAMES.len() - depth) as f64;
    let mut below = Vec::new();
    if let Some(name) = NAMES.get(depth) {
        for child in distinct([1, children(depth, member)]) {
            below.push(draw(panel, next, format!("{name} {child}"), depth + 1, children, child));
        }
    }
    let x = match below[..] {
        [] => std::mem::replace(next, *next + 1.0),
        _ => below.iter().sum::<f64>() / below.len() as f64,
    };
    if below.len() == 2 && children(depth, member) > 2 {
        panel.labels.push(Label { x, y: y - 1.0, text: "…".into() });
    }
    for child in below {
        let marks =
            [(x, y), (x, y - 0.5), (child, y - 0.5), (child, y - 1.0)].map(|(x, y)| Mark::at(x, y));
        panel.series.push(Series {
            label: "".into(),
            style: Style::Line,
            colour: Some(0),
            marks: marks.into(),
        });
    }
    panel.labels.push(Label { x, y, text });
    x
}

fn diagram(args: &Args) -> Eval<Value> {
    let (schedule, stars) = (args.object::<Schedule>("schedule"), args.count("stars"));
    let groups = schedule.groups.ranges();
    let children = |depth, member: usize| match depth {
        0 => groups.len(),
        1 => groups[member - 1].len(),
        _ => stars,
    };
    let mut panel = Panel { diagram: true, aspect: 0.26, ..Panel::default() };
    draw(&mut panel, &mut 0.0, "Light curve".into(), 0, &children, 0);
    args.give(panel)
}
