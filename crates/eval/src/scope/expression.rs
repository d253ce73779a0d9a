use microvar_lang::ast::{Argument, Expr, ExprKind, Name};
use microvar_lang::{Diagnostic, Span};
use microvar_sim::signal::Signal;
use microvar_study::Verdict;
use microvar_study::words::listed;

use super::Scope;
use crate::select::{self, Selector};
use crate::stop::{Eval, Stop, suggest};
use crate::table::Table;
use crate::value::{Dimension, Quantity, Value};
use crate::{block, catalogue, limits, tabulate};

impl Scope<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Eval<Value> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Number(number, unit) => literal(number, unit.as_ref(), span),
            ExprKind::Text(text) => Ok(Value::Text(text.as_str().into())),
            ExprKind::Name(name) => self.lookup(name, span),
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Member(owner, name, arguments) => {
                self.member(owner, name, arguments.as_deref())
            }
            ExprKind::Negate(value) => match self.evaluate(value)? {
                Value::Number(number) => {
                    Ok(Value::Number(Quantity { value: 0.0 - number.value, ..number }))
                }
                other => Err(Diagnostic::new(span, format!("cannot negate {}", other.noun()))
                    .hint("`-` takes a number")
                    .into()),
            },
            ExprKind::List(items) => {
                let mut list = Vec::new();
                for item in self.evaluate_all(items)? {
                    list.extend_from_slice(if let Value::List(inner) = &item {
                        inner
                    } else {
                        std::slice::from_ref(&item)
                    });
                    within(list.len(), limits::LENGTH, "items in a list", span)?;
                }
                self.spend(list.len(), span)?;
                Ok(Value::List(list.into()))
            }
            ExprKind::Range(low, high) => range(&self.evaluate_all([&**low, high])?, span),
            ExprKind::Binary(left, operator, right) => {
                let operands = self.evaluate_all([&**left, right])?;
                binary(&operands[0], *operator, &operands[1], span)
            }
        }
    }

    /// Evaluates each, so that all their errors are found.
    pub(super) fn evaluate_all<'e>(
        &mut self,
        expressions: impl IntoIterator<Item = &'e Expr>,
    ) -> Eval<Vec<Value>> {
        let each = |expression| {
            let value = self.evaluate(expression);
            self.report(value)
        };
        expressions
            .into_iter()
            .map(each)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Option<_>>()
            .ok_or(Stop::Unknown)
    }

    /// Replaces a declaration that has a table by that table.
    pub(super) fn rows(&self, value: Value, span: Span) -> Eval<Value> {
        match &value {
            Value::Object(name, object) if object.work().is_some() => self.result(name, span),
            Value::Object(name, object) => {
                Ok(object.table().map_or(value.clone(), |table| Value::object(name, table)))
            }
            _ => Ok(value),
        }
    }

    fn member(&mut self, owner: &Expr, name: &Name, arguments: Option<&[Argument]>) -> Eval<Value> {
        let value = self.evaluate(owner)?;
        let value = self.rows(value, owner.span)?;
        let (Some(table), Some(result)) = (value.get::<Table>(), value.name()) else {
            let error = Diagnostic::new(
                owner.span,
                format!("this is {}, which has no columns", value.noun()),
            );
            return Err(error.hint("`.` follows the name of a simulation, an analysis, a scan, an audit, a field or a schedule").into());
        };
        let results = self.results.clone().unwrap_or_default();
        let parts: Vec<_> =
            results.keys().filter_map(|key| key.strip_prefix(result)?.strip_prefix('.')).collect();
        if arguments.is_none() && parts.contains(&name.text.as_str()) {
            return self.result(&format!("{result}.{}", name.text), name.span);
        } else if name.text != "rows" && table.column(&name.text).is_none() {
            let hint = if tabulate::analysis::details(&[]).iter().any(|table| table.0 == name.text)
                && parts.contains(&"summary")
            {
                format!("add `details: true` to `{result}`")
            } else {
                suggest(
                    &name.text,
                    "choices",
                    table
                        .columns
                        .iter()
                        .map(String::as_str)
                        .chain(parts.iter().copied())
                        .chain(["rows"]),
                )
            };
            return Err(Diagnostic::new(name.span, format!("`{result}` has no `{}`", name.text))
                .hint(hint)
                .into());
        }
        let arguments = arguments.unwrap_or_default();
        let values = self.evaluate_all(arguments.iter().map(|argument| &argument.value))?;
        let verdicts = [
            Verdict::Variable,
            Verdict::PossiblyVariable,
            Verdict::NotVariable,
            Verdict::NotTested,
        ]
        .map(Verdict::name);
        let selectors = arguments.iter().zip(&values).map(|(argument, value)| {
            let known = match argument.name.as_ref().map(|name| name.text.as_str()) {
                Some("verdict") => Some(&verdicts[..]),
                Some("status") => Some(&block::STATUSES[..]),
                _ => None,
            };
            Selector::new(&table, result, argument, value, known)
        });
        let selectors: Vec<_> = selectors.collect::<Eval<_>>()?;
        self.spend(table.rows.len() / 16, name.span)?;
        if name.text == "rows" {
            Ok(Value::object(result, select::rows(&table, &selectors)))
        } else {
            select::cell(&table, &selectors, name)
        }
    }
}

fn within(size: usize, most: usize, what: &str, span: Span) -> Eval<()> {
    if size > most {
        Err(Diagnostic::new(span, format!("more than {most} {what}")).hint("use fewer").into())
    } else {
        Ok(())
    }
}

fn literal(number: &str, unit: Option<&Name>, span: Span) -> Eval<Value> {
    match (Quantity::literal(number, unit.map(|unit| unit.text.as_str())), unit) {
        (Some(quantity), _) if quantity.value.is_finite() => Ok(Value::Number(quantity)),
        (None, Some(unit)) => {
            let error = Diagnostic::new(unit.span, format!("unknown unit `{}`", unit.text));
            Err(error.hint(format!("the units are {}", listed(catalogue::units()))).into())
        }
        _ => Err(Diagnostic::new(span, "this number is too large")
            .hint("the largest is about 1e308")
            .into()),
    }
}

/// The dimension in which two numbers can be added or compared.
pub(super) fn shared_dimension(
    a: Quantity,
    b: Quantity,
    verb: &str,
    span: Span,
) -> Eval<Dimension> {
    a.dimension.shared(b.dimension).ok_or_else(|| {
        let message = format!("cannot {verb} {} and {}", a.dimension.noun(), b.dimension.noun());
        Diagnostic::new(span, message).hint("give both sides the same kind of unit; a result's cell is a bare number, so `cell * 1 s` makes a time of it").into()
    })
}

fn range(ends: &[Value], span: Span) -> Eval<Value> {
    let &[Value::Number(low), Value::Number(high)] = ends else {
        return Err(Diagnostic::new(span, "the ends of a range must be numbers")
            .hint("write a range as `1..21`")
            .into());
    };
    let dimension = shared_dimension(low, high, "make a range of", span)?;
    if low.value > high.value {
        return Err(Diagnostic::new(span, "this range runs backwards")
            .hint(format!("write `{high}..{low}`"))
            .into());
    }
    Ok(Value::Range(Quantity { dimension, ..low }, Quantity { dimension, ..high }))
}

fn binary(left: &Value, operator: char, right: &Value, span: Span) -> Eval<Value> {
    let signals = (left.get::<Vec<Signal>>(), right.get::<Vec<Signal>>());
    let signal = |terms: Vec<Signal>| {
        within(terms.len(), limits::TERMS, "signals in a sum", span)?;
        let label: String = format!("({left} {operator} {right})").chars().take(1000).collect();
        Ok(Value::object(&label, terms))
    };
    match (left, operator, right, signals) {
        (&Value::Number(a), _, &Value::Number(b), _) => {
            arithmetic(a, operator, b, span).map(Value::Number)
        }
        (Value::Text(a), '+', Value::Text(b), _) => {
            within(a.len() + b.len(), limits::LENGTH, "bytes in a string", span)?;
            Ok(Value::Text(format!("{a}{b}").into()))
        }
        (_, '+', _, (Some(a), Some(b))) => signal([&a[..], &b[..]].concat()),
        (Value::Number(factor), '*', _, (_, Some(terms)))
        | (_, '*', Value::Number(factor), (Some(terms), _))
            if factor.dimension == Dimension::NONE
                && terms.iter().all(|term| (term.size().2 * factor.value).abs() <= 100.0) =>
        {
            signal(terms.iter().map(|term| term.scaled(factor.value)).collect())
        }
        _ => {
            let hint = match (left, right) {
                (Value::Text(_), _) | (_, Value::Text(_)) => {
                    "`+` joins two strings, and `fixed(x, 2)` makes one of a number"
                }
                _ => {
                    "arithmetic takes numbers; signals can be added, or multiplied by a bare number up to a size of 100 mag"
                }
            };
            let message =
                format!("cannot apply `{operator}` to {} and {}", left.noun(), right.noun());
            Err(Diagnostic::new(span, message).hint(hint).into())
        }
    }
}

fn arithmetic(a: Quantity, operator: char, b: Quantity, span: Span) -> Eval<Quantity> {
    let (value, dimension) = match operator {
        '+' => (a.value + b.value, shared_dimension(a, b, "add", span)?),
        '-' => (a.value - b.value, shared_dimension(a, b, "subtract", span)?),
        '*' => (a.value * b.value, a.dimension.combined(b.dimension, 1)),
        _ => (a.value / b.value, a.dimension.combined(b.dimension, -1)),
    };
    if value.is_finite() || a.value.is_nan() || b.value.is_nan() {
        return Ok(Quantity { value, dimension });
    }
    let message = if b.value == 0.0 { "division by zero" } else { "this number is too large" };
    Err(Diagnostic::new(span, message).hint(format!("it is {a} {operator} {b}")).into())
}
