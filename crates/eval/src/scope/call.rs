//! Calls and blocks, which are both checked against the table of built-ins.

use microvar_lang::ast::{Argument, Block, Expr, ExprKind, Name};
use microvar_lang::{Diagnostic, Span};

use super::Scope;
use crate::args::{Args, Entry};
use crate::builtin::{Builtin, Key, Presence};
use crate::catalogue;
use crate::stop::{Eval, Stop, did_you_mean, suggest};
use crate::value::{Kind, Type, Value};

impl Scope<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[Argument]) -> Eval<Value> {
        let Some(builtin) = catalogue::function(&name.text) else {
            let functions =
                catalogue::all().filter(|builtin| !builtin.is_block()).map(|builtin| builtin.name);
            let hint = match did_you_mean(&name.text, functions) {
                _ if self.declarations.contains_key(name.text.as_str()) => {
                    "a declared name takes no arguments".into()
                }
                hint => hint.unwrap_or("`microvar reference` lists the built-ins".into()),
            };
            return Err(Diagnostic::new(name.span, format!("unknown function `{}`", name.text))
                .hint(hint)
                .into());
        };
        let pairs = name_arguments(builtin, name, arguments)?;
        let entries = self.entries(builtin, &pairs, name.span)?;
        let shown =
            entries.iter().filter(|entry| entry.span.is_some()).map(|entry| match &entry.value {
                Value::List(items) => {
                    items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
                }
                value => format!("{}: {value}", entry.key),
            });
        let label = match shown.collect::<Vec<_>>() {
            none if none.is_empty() => name.text.clone(),
            shown => format!("{}({})", name.text, shown.join(", ")),
        };
        self.make(builtin, (label, name.span), entries, Vec::new())
    }

    /// A block whose kind is known to exist, with the blocks inside it.
    pub(crate) fn block(&mut self, block: &Block) -> Eval<Value> {
        let builtin = catalogue::block(&block.kind.text).ok_or(Stop::Unknown)?;
        let name = block.name.as_ref().unwrap_or(&block.kind);
        let entries = self.entries(builtin, &block.pairs, name.span);
        let mut inner = Vec::new();
        for child in &block.blocks {
            let value = check_inner(builtin, child).and_then(|()| self.block(child));
            inner.push(
                self.report(value)
                    .map(|value| (value, child.name.as_ref().unwrap_or(&child.kind).span)),
            );
        }
        if let Some((swept, _)) = block.sweeps.first().filter(|_| builtin.name != "simulation") {
            return Err(Diagnostic::new(swept.span, "only a simulation can sweep")
                .hint("move this line into one")
                .into());
        }
        let (entries, inner) =
            (entries?, inner.into_iter().collect::<Option<_>>().ok_or(Stop::Unknown)?);
        let value = self.make(builtin, (name.text.clone(), name.span), entries, inner)?;
        self.spend(if let Value::Object(_, made) = &value { made.steps() } else { 0 }, name.span)?;
        Ok(value)
    }

    fn make(
        &self,
        builtin: &Builtin,
        (name, span): (String, Span),
        entries: Vec<Entry>,
        inner: Vec<(Value, Span)>,
    ) -> Eval<Value> {
        let (program, data, results) = (self.program, self.data, self.results.as_ref());
        (builtin.make)(&Args { program, data, results, name, span, entries, inner })
    }

    /// Checks every pair, reports each error, and adds the defaults.
    fn entries(
        &mut self,
        builtin: &Builtin,
        pairs: &[(Name, Expr)],
        owner: Span,
    ) -> Eval<Vec<Entry>> {
        let (mut entries, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for (key, expression) in pairs {
            let value =
                match builtin.keys.iter().find(|known| known.name == key.text || known.name == "*")
                {
                    _ if !seen.insert(key.text.as_str()) => {
                        Err(Diagnostic::new(key.span, format!("`{}` is given twice", key.text))
                            .hint("remove one of them")
                            .into())
                    }
                    Some(known) => self.accept(known, &key.text, expression),
                    None => {
                        let hint =
                            suggest(&key.text, "keys", builtin.keys.iter().map(|key| key.name));
                        // The key that the hint suggests is not reported as missing too.
                        seen.extend(
                            builtin
                                .keys
                                .iter()
                                .map(|key| key.name)
                                .filter(|name| hint.contains(&format!("`{name}`"))),
                        );
                        Err(Diagnostic::new(
                            key.span,
                            format!("`{}` has no `{}`", builtin.name, key.text),
                        )
                        .hint(hint)
                        .into())
                    }
                };
            entries.push(self.report(value).map(|value| Entry {
                key: key.text.clone(),
                value,
                span: Some(expression.span),
            }));
        }
        for key in builtin.keys.iter().filter(|key| !seen.contains(key.name)) {
            let value = match key.presence {
                Presence::Optional => continue,
                Presence::Default(text) => {
                    let literal = microvar_lang::parse_expression(owner.file, text)
                        .expect("a default parses");
                    self.accept(key, key.name, &literal)
                }
                Presence::Required => {
                    let error = Diagnostic::new(
                        owner,
                        format!("this `{}` needs `{}`", builtin.name, key.name),
                    );
                    Err(error
                        .hint(format!("add `{}:` and {}. {}", key.name, key.ty.describe(), key.doc))
                        .into())
                }
            };
            entries.push(self.report(value).map(|value| Entry {
                key: key.name.into(),
                value,
                span: None,
            }));
        }
        entries.into_iter().collect::<Option<_>>().ok_or(Stop::Unknown)
    }

    fn accept(&mut self, key: &Key, name: &str, expression: &Expr) -> Eval<Value> {
        let value = match (&expression.kind, key.ty) {
            // A choice needs no quotes, as in `scaling: errors`.
            (ExprKind::Name(word), Type::Choice(words) | Type::Either(&Type::Choice(words), _))
                if words.contains(&word.as_str())
                    && !self.declarations.contains_key(word.as_str()) =>
            {
                Value::Text(word.as_str().into())
            }
            (_, Type::Object(Kind::Rows)) => {
                let value = self.evaluate(expression)?;
                self.rows(value, expression.span)?
            }
            _ => self.evaluate(expression)?,
        };
        // Checking each item of a written list points the caret at the one that is wrong.
        if let (ExprKind::List(written), Value::List(items), Type::List(_)) =
            (&expression.kind, &value, key.ty)
            && written.len() == items.len()
        {
            for (item, written) in items.iter().zip(written) {
                key.ty.accept(name, item, written.span)?;
            }
        }
        let value = key.ty.accept(name, &value, expression.span)?;
        self.spend(if let Value::List(items) = &value { items.len() } else { 0 }, expression.span)?;
        Ok(value)
    }
}

/// Gives unnamed arguments their names. A function whose first key is a list takes them all there.
fn name_arguments(
    builtin: &Builtin,
    function: &Name,
    arguments: &[Argument],
) -> Eval<Vec<(Name, Expr)>> {
    let count = arguments.iter().take_while(|argument| argument.name.is_none()).count();
    let mut unnamed: Vec<_> =
        arguments[..count].iter().map(|argument| argument.value.clone()).collect();
    if let (Some(Key { ty: Type::List(_), .. }), [first, .., last]) =
        (builtin.keys.first(), &unnamed[..])
    {
        unnamed = vec![Expr { span: first.span.to(last.span), kind: ExprKind::List(unnamed) }];
    }
    if let Some(extra) = unnamed.get(builtin.keys.len()) {
        let error =
            Diagnostic::new(extra.span, format!("too many arguments for `{}`", function.text));
        return Err(error
            .hint(suggest("", "arguments", builtin.keys.iter().map(|key| key.name)))
            .into());
    }
    let named = unnamed
        .into_iter()
        .zip(builtin.keys)
        .map(|(value, key)| Ok((Name { text: key.name.into(), span: value.span }, value)));
    let rest = arguments[count..].iter().map(|Argument { name, value }| match name {
        Some(name) => Ok((name.clone(), value.clone())),
        None => Err(Diagnostic::new(value.span, "an unnamed argument follows a named one")
            .hint("write `name: value`")
            .into()),
    });
    named.chain(rest).collect()
}

fn check_inner(outer: &Builtin, inner: &Block) -> Eval<()> {
    let kind = &inner.kind;
    let error = match (outer.holds.contains(&kind.text.as_str()), kind.text == "star", &inner.name)
    {
        (false, ..) => {
            Diagnostic::new(kind.span, format!("`{}` cannot hold a `{}`", outer.name, kind.text))
                .hint(suggest(&kind.text, "blocks that it can hold", outer.holds.iter().copied()))
        }
        (_, true, None) => {
            Diagnostic::new(kind.span, "this star has no name").hint("write `star name { ... }`")
        }
        (_, false, Some(name)) => {
            Diagnostic::new(name.span, format!("a `{}` takes no name", kind.text))
                .hint("remove the name")
        }
        _ => return Ok(()),
    };
    Err(error.into())
}
