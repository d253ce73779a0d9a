use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::table::Table;

/// Result tables by name. A job's further tables are named `job.part`.
pub type Results = BTreeMap<String, Arc<Table>>;

/// What a job gives.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Output {
    /// Its main table, whose part is "", and then its further tables.
    pub tables: Vec<(String, Arc<Table>)>,
    /// What users should know.
    pub warnings: Vec<String>,
}

impl Output {
    pub(crate) fn new(
        tables: impl IntoIterator<Item = (&'static str, Table)>,
        warnings: Vec<String>,
    ) -> Self {
        Self {
            tables: tables.into_iter().map(|(part, table)| (part.into(), table.into())).collect(),
            warnings,
        }
    }

    /// Its tables under their full names.
    pub fn named(&self, job: &str) -> impl Iterator<Item = (String, Arc<Table>)> {
        let name =
            move |part: &str| if part.is_empty() { job.into() } else { format!("{job}.{part}") };
        self.tables.iter().map(move |(part, table)| (name(part), table.clone()))
    }
}
