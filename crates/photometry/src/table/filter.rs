use std::collections::BTreeMap;

use super::{Kind, Request, Table};
use crate::error::Result;
use crate::hint::{Setting, hint};
use crate::words::{choices, clip, positions};

impl Table {
    /// `--where` conditions with their columns found, and their values spelt as the file does.
    pub(crate) fn filters(&self, wanted: &[(String, String)]) -> Result<Vec<(usize, Vec<String>)>> {
        let mut by_column = BTreeMap::<usize, Vec<&str>>::new();
        for (name, value) in wanted {
            by_column.entry(self.find(name, Setting::Where)?).or_default().push(value.trim());
        }
        if by_column.is_empty() {
            return Ok(Vec::new());
        }
        // The labels are listed first, because `r` may stand for `R` only if no row says `r`.
        let columns = by_column.keys().map(|&column| (column, Kind::Label)).collect();
        let present = self.extract(&Request { columns, ..Request::default() })?;
        let mut filters = Vec::new();
        for ((column, values), present) in by_column.into_iter().zip(present.columns) {
            let mut spelt = Vec::new();
            for value in values {
                spelt.extend(self.spellings(column, &present.labels, value)?);
            }
            filters.push((column, spelt));
        }
        Ok(filters)
    }

    fn spellings(&self, column: usize, labels: &[String], value: &str) -> Result<Vec<String>> {
        let names = labels.iter().map(String::as_str);
        let mut found: Vec<_> =
            positions(names.clone(), value).iter().map(|&i| &labels[i]).collect();
        // Long identifiers that differ can be equal as floating-point numbers.
        if let Some(number) = value.parse::<f64>().ok().filter(|number| number.abs() < 1e15) {
            let equal = |label: &&String| self.decimal.parse(label.as_bytes()) == Some(number);
            found.extend(labels.iter().filter(equal));
        }
        if found.is_empty() {
            return Err(self
                .error(format!("no row has `{}` in column {}", clip(value), self.title(column)))
                .hint(hint!("check {}: {}", Where, choices(names, value, "values"))));
        }
        // Rows are compared before their doubled quotes are undone.
        Ok(found
            .into_iter()
            .flat_map(|label| [label.clone(), label.replace('"', "\"\"")])
            .collect())
    }
}
