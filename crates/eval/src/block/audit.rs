use microvar_stats::Alpha;
use microvar_stats::distribution::{Dof, Null};

use super::observations::read_error;
use crate::args::Args;
use crate::builtin::{Builtin, Category, required};
use crate::stop::Eval;
use crate::table::{Cell, Columns};
use crate::tabulate::Output;
use crate::value::{Type, Value};

pub(super) const AUDIT: Builtin = Builtin::new(
    Category::Block,
    "audit",
    "Recomputes printed p values of F-tests. `status` is \"agrees\" if rounding explains the difference, \"last digit\" if it is one more unit at most, and otherwise \"misprint\".",
    &[required(
        "file",
        Type::Text,
        "A table with the columns `statistic`, `df1`, `df2` and `p_printed`, as printed. Other columns become keys.",
    )],
    audit,
);

const READ: [&str; 4] = ["statistic", "df1", "df2", "p_printed"];
const ADDED: [&str; 3] = ["p", "implied_statistic", "status"];
/// From the best to the worst.
pub(crate) const STATUSES: [&str; 3] = ["agrees", "last digit", "misprint"];

/// A printed F-test, and what follows from its numbers.
struct Audited {
    statistic: f64,
    dof: [Dof; 2],
    stated: Cell,
    p: f64,
    implied_statistic: Option<f64>,
    status: &'static str,
}

/// A printed number that is not negative, and half a unit in its last digit.
fn printed(text: &str) -> Option<(f64, f64)> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let value = text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0)?;
    Some((value, 0.5 * libm::exp10(exponent.parse::<f64>().ok()? - decimals as f64)))
}

/// Audits one row, or gives the place in [`READ`] of the text that cannot be right.
fn recompute(mut texts: [&str; 4]) -> Result<Audited, usize> {
    let is_bound = texts[3].starts_with('<');
    texts[3] = texts[3].trim_start_matches(['<', ' ']);
    let read = |place: usize| printed(texts[place]).ok_or(place);
    let ((f, f_rounding), (stated, rounding)) = (read(0)?, read(3)?);
    let (df1, df2) = (Dof::new(read(1)?.0).ok_or(1_usize)?, Dof::new(read(2)?.0).ok_or(2_usize)?);
    if stated > 1.0 || rounding >= 0.5 {
        return Err(3);
    }
    let null = Null::F(df1, df2);
    let p = |f: f64| libm::exp(null.ln_p(f));
    let distance =
        (p(f + f_rounding) - stated).max(if is_bound { 0.0 } else { stated - p(f - f_rounding) });
    // Rounding explains half a unit in the last digit, and a slip in that digit one unit more.
    let status =
        STATUSES[usize::from(distance > rounding) + usize::from(distance > 3.0 * rounding)];
    let implied_statistic =
        Alpha::new(stated).filter(|_| !is_bound).map(|alpha| null.critical(alpha));
    let stated = if is_bound { format!("<{stated}").into() } else { Cell::from(stated) };
    Ok(Audited { statistic: f, dof: [df1, df2], stated, p: p(f), implied_statistic, status })
}

fn audit(args: &Args) -> Eval<Value> {
    let path = args.path(&args.text("file"));
    args.data.add(std::slice::from_ref(&path));
    let read = microvar_photometry::read_text_table(&path)
        .map_err(|error| read_error(args, "file", error))?;
    let error = |message: String| {
        args.error(
            "file",
            format!("{}: {message}", path.display()),
            "it needs `statistic`, `df1`, `df2` and `p_printed`, with numbers such as 2.24, 0.031, 3.1e-2 or <0.001",
        )
    };
    let mut places = [0; 4];
    for (place, name) in places.iter_mut().zip(READ) {
        *place = read
            .names
            .iter()
            .position(|column| column.eq_ignore_ascii_case(name))
            .ok_or_else(|| error(format!("there is no column `{name}`")))?;
    }
    fn text(texts: &[String], place: usize) -> &str {
        texts.get(place).map_or("", String::as_str)
    }
    let audited = read.rows.iter().map(|(line, texts)| {
        let texts = places.map(|place| text(texts, place));
        recompute(texts).map_err(|bad| {
            error(format!("line {line}: `{}` cannot be \"{}\"", READ[bad], texts[bad]))
        })
    });
    let audited = audited.collect::<Eval<Vec<_>>>()?;
    if audited.is_empty() {
        return Err(error("it has no rows".into()));
    }
    let mut columns = Columns::of(audited.iter().zip(&read.rows));
    for (place, name) in read.names.iter().enumerate() {
        if !places.contains(&place) && !ADDED.contains(&name.as_str()) {
            let key = |text: &str| text.parse().map_or_else(|_| text.into(), Cell::Integer);
            columns = columns.key(name, move |(_, (_, texts))| key(text(texts, place)));
        }
    }
    let columns = columns
        .add("statistic", |(row, _)| row.statistic)
        .add("df1", |(row, _)| Cell::whole_if_it_is(row.dof[0].get()))
        .add("df2", |(row, _)| Cell::whole_if_it_is(row.dof[1].get()))
        .add("p_printed", |(row, _)| row.stated.clone())
        .add("p", |(row, _)| row.p)
        .add("implied_statistic", |(row, _)| row.implied_statistic)
        .add("status", |(row, _)| row.status);
    args.give(Output::new([("", columns.table())], Vec::new()))
}
