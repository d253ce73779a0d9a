use microvar_lang::ast::Expect;
use microvar_lang::{Diagnostic, TokenKind};

use super::Scope;
use super::expression::shared_dimension;
use crate::present::Claim;
use crate::stop::Eval;
use crate::value::Value;

impl Scope<'_> {
    pub(crate) fn claim(&mut self, expect: &Expect) -> Eval<Claim> {
        let values =
            self.evaluate_all([&expect.left, &expect.right].into_iter().chain(&expect.tolerance))?;
        let relation = expect.relation.text.as_str();
        let error = |message: String, hint: &str| {
            Err(Diagnostic::new(expect.relation.span, message).hint(hint).into())
        };
        let is_equality = matches!(relation, "==" | "!=");
        let holds = match values[..] {
            [_, _, _] if !is_equality => {
                return error(
                    format!("`{relation}` takes no tolerance"),
                    "`+-` goes with `==` and `!=`",
                );
            }
            [Value::Number(a), Value::Number(b), ref tolerance @ ..] => {
                shared_dimension(a, b, "compare", expect.span)?;
                let tolerance = match (tolerance, &expect.tolerance) {
                    (&[Value::Number(tolerance)], Some(written))
                        if tolerance.value >= 0.0 || tolerance.value.is_nan() =>
                    {
                        shared_dimension(a, tolerance, "compare", written.span)?;
                        tolerance.value
                    }
                    (_, Some(written)) => {
                        return Err(Diagnostic::new(
                            written.span,
                            "a tolerance is a number that is not negative",
                        )
                        .hint("write `+- 0.01`")
                        .into());
                    }
                    (_, None) => 0.0,
                };
                let (a, b) = (a.value, b.value);
                // The rounding of the arithmetic does not count against a claim.
                let equal = (a - b).abs() <= tolerance + 1e-14 * a.abs().max(b.abs());
                match relation {
                    "<" => a < b,
                    "<=" => a <= b,
                    ">" => a > b,
                    ">=" => a >= b,
                    _ => equal == (relation == "=="),
                }
            }
            [Value::Text(ref a), Value::Text(ref b)] if is_equality => {
                (a == b) == (relation == "==")
            }
            [Value::Bool(a), Value::Bool(b)] if is_equality => (a == b) == (relation == "=="),
            _ => {
                let message = format!(
                    "cannot compare {} and {} with `{relation}`",
                    values[0].noun(),
                    values[1].noun()
                );
                return error(message, "a claim compares two numbers, or two strings with `==`");
            }
        };
        let cell = |place: usize| {
            values.get(place).and_then(Value::cell).unwrap_or(crate::table::Cell::Null)
        };
        Ok(Claim {
            label: expect
                .label
                .as_ref()
                .map_or_else(|| self.one_line(expect), |label| label.text.clone()),
            labelled: expect.label.is_some(),
            left: cell(0),
            relation: relation.into(),
            right: cell(1),
            tolerance: cell(2),
            holds,
            negated: expect.negated,
            span: expect.span,
        })
    }

    /// The comparison as the formatter would write it, so that layout does not reach a result.
    fn one_line(&self, expect: &Expect) -> String {
        let tokens =
            microvar_lang::tokens(self.program.sources.text(expect.left.span.to(expect.span)));
        let code = tokens
            .iter()
            .filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd));
        let line = code.fold(String::from("expect"), |line, token| line + " " + token.text);
        microvar_lang::format(0, &line).unwrap_or(line)["expect ".len()..].trim_end().into()
    }
}
