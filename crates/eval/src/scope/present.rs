//! Evaluates the claims, tables, figures and numbers.

use std::collections::BTreeMap;

use microvar_lang::ast::{Block, Statement};
use microvar_lang::{Diagnostic, Span};

use super::{PRESENTING, Scope};
use crate::present::{Claim, Presentation};
use crate::stop::Eval;
use crate::value::{Object, Value};

/// Files that `build` writes for itself.
const RESERVED: [&str; 3] = ["numbers", "index", "results"];
/// Well under the 255 bytes that file systems allow.
const LONGEST_NAME: usize = 100;

impl Scope<'_> {
    /// Evaluates everything that is not a job. Errors are left in the scope.
    pub(crate) fn present(&mut self) -> Presentation {
        let (mut shown, statements) = (Presentation::default(), &self.program.statements);
        let mut complete = true;
        for statement in statements {
            if let Statement::Expect(expect) = statement {
                let claim = self.claim(expect);
                let claim = self.report(claim);
                complete &= claim.is_some();
                shown.claims.extend(claim);
            }
        }
        if let Some(results) = self.results.as_mut().filter(|_| complete) {
            results.entry("claims".into()).or_insert_with(|| Claim::table(&shown.claims).into());
        }
        let mut files = BTreeMap::new();
        for statement in statements {
            let done = match statement {
                Statement::Binding(binding) => {
                    self.lookup(&binding.name.text, binding.name.span).map(drop)
                }
                Statement::Block(block) if PRESENTING.contains(&block.kind.text.as_str()) => {
                    self.add(&mut shown, block, &mut files)
                }
                _ => Ok(()),
            };
            self.report(done);
        }
        shown
    }

    /// `taken` holds the names so far. File names are in lower case, since some systems ignore case.
    fn add(
        &mut self,
        shown: &mut Presentation,
        block: &Block,
        taken: &mut BTreeMap<String, Span>,
    ) -> Eval<()> {
        let is_numbers = block.kind.text == "numbers";
        for name in if is_numbers {
            block.pairs.iter().map(|pair| &pair.0).collect()
        } else {
            Vec::from_iter(&block.name)
        } {
            let key =
                if is_numbers { format!("\\{}", name.text) } else { name.text.to_lowercase() };
            if !name.text.is_ascii()
                || name.text.len() > LONGEST_NAME
                || RESERVED.contains(&key.as_str())
            {
                let hint = "use up to 100 ASCII letters, digits and `_`; `numbers`, `index` and `results` are taken";
                return Err(Diagnostic::new(
                    name.span,
                    format!("`{}` cannot name a file or a macro", name.text),
                )
                .hint(hint)
                .into());
            } else if let Some(first) = taken.insert(key, name.span) {
                return Err(self.declared_twice(name, first).into());
            }
        }
        match self.block(block)? {
            Value::Object(_, Object::Table(table)) => shown.tables.push((*table).clone()),
            Value::Object(_, Object::Figure(figure)) => shown.figures.push((*figure).clone()),
            Value::Object(_, Object::Numbers(numbers)) => shown.numbers.extend(numbers.to_vec()),
            _ => {}
        }
        Ok(())
    }
}
