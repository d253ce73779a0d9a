//! Runs an `analysis`: the tests, the verdict and the further tables, night by night.

mod details;
mod doubts;
mod night;
mod summary;
mod tests;

use microvar_stats::field::Assessment;
use microvar_stats::{Alpha, Curves, Reason};

pub(crate) use details::DETAILS;
pub(crate) use doubts::stuck_warning;
pub(crate) use night::Night;
pub use night::curves;
pub(crate) use tests::{TESTS, dof_cells};

use crate::builtin::NamedTest;
use crate::table::distinct;
use crate::{Output, Table};

#[derive(Debug)]
pub(crate) struct Analysis {
    pub(crate) nights: Vec<Night>,
    pub(crate) tests: Vec<(String, NamedTest)>,
    pub(crate) counts: Option<Vec<usize>>,
    pub(crate) alpha: Alpha,
    pub(crate) screen: bool,
    pub(crate) details: bool,
    /// On the nights that were skipped.
    pub(crate) notes: Vec<String>,
    /// If the data are a replayed run: its seed, and a hash of all else that was asked for.
    pub(crate) replay: Option<(u64, String)>,
}

/// One night, once its stars are settled.
struct Examined<'a> {
    analysis: &'a Analysis,
    night: &'a Night,
    /// The night's place, from 1.
    number: usize,
    field: Result<Assessment, Reason>,
    /// The target against the stars that are kept, and then the control against them.
    subjects: Vec<Curves>,
}

impl Analysis {
    fn examine<'a>(&'a self, night: &'a Night, number: usize) -> Examined<'a> {
        let field = Assessment::new(&night.curves, self.screen);
        let stars = field.as_ref().map_or(&night.curves.design().stars[..], Assessment::kept);
        let subjects = [Some(0), night.control]
            .into_iter()
            .flatten()
            .map(|target| night.curves.choose(target, stars))
            .collect();
        Examined { analysis: self, night, number, field, subjects }
    }

    pub(crate) fn run(&self) -> Output {
        let [mut tests, mut anova, mut summary, mut stars] =
            [tests::TESTS, tests::ANOVA, summary::SUMMARY, summary::FIELD_STARS].map(Table::new);
        let (mut details, mut warnings) = (details::Details::new(), self.notes.clone());
        for (night, number) in self.nights.iter().zip(1..) {
            let examined = self.examine(night, number);
            let mut own = night.session.notes.clone();
            examined.test(&mut tests, &mut anova, &mut own);
            examined.summarise(&mut summary, &mut own);
            examined.check_stars(&mut stars);
            if self.details {
                details.add(&examined);
            }
            let place = if self.nights.len() > 1 {
                format!("{}: ", night.label(number))
            } else {
                String::new()
            };
            warnings.extend(own.iter().map(|warning| format!("{place}{warning}")));
        }
        let (verdict, duty_cycle) =
            (summary::overall(&summary, self.alpha), summary::duty_cycle(&summary));
        let mut tables = vec![
            ("", tests),
            ("verdict", verdict),
            ("summary", summary),
            ("field_stars", stars),
            ("anova", anova),
        ];
        tables.extend((self.nights.len() > 1).then_some(("duty_cycle", duty_cycle)));
        tables.extend(self.details.then(|| details.tables()).into_iter().flatten());
        Output::new(tables, distinct(warnings))
    }
}
