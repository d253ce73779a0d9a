//! A night's targets against the stars that behave.

use super::curve::Field;
use super::evidence::{Evidence, LEAST_STARS};
use super::model::FieldModel;

/// The chance that a field of constant stars has a suspect among them.
const SUSPECT: f64 = 0.01;
/// A suspect is left out if its p as a target is below this. One that is only odd stays, as it is the
/// best sign of a bad night: without those, real nights gave twice the false alarms.
const PLAIN: f64 = 1e-4;

/// The model of a field without its bad stars, and what it says of the other sources.
pub struct Assessment<'a> {
    /// The model.
    pub model: FieldModel<'a>,
    /// The evidence on each source that is no star, the bad stars among them.
    pub evidence: Vec<Option<Evidence>>,
    /// Whether each source is still a star.
    pub is_star: Vec<bool>,
}

impl<'a> Assessment<'a> {
    /// With `screen`, the stars that are unsteady or that plainly vary are left out, and the rest measured
    /// again. Of two stars neither is, since either could be the one that varies.
    pub fn new(field: Field<'a>, mut is_star: Vec<bool>, screen: bool) -> Self {
        loop {
            let (model, stars) = (
                FieldModel::new(field, &is_star, screen),
                (0..is_star.len()).filter(|&i| is_star[i]),
            );
            let count = stars.clone().count();
            let level = if screen && count >= LEAST_STARS { SUSPECT / count as f64 } else { 0.0 };
            let evidence = model.test(|source| if is_star[source] { level } else { 1.0 });
            let p = |star: usize| evidence[star].map_or(1.0, |evidence| evidence.p_of_change);
            let mut bad: Vec<_> =
                stars.clone().filter(|&star| screen && !model.is_star(star)).collect();
            if bad.is_empty() {
                // A star that varies spoils the others' curves, so only the worst few go at a time.
                bad.extend(stars.filter(|&star| p(star) < level));
                bad.sort_by(|&a, &b| p(a).total_cmp(&p(b)));
                bad.truncate(count.div_ceil(10));
                retain_plain(field, &is_star, &mut bad);
            }
            if bad.is_empty() {
                return Self { model, evidence, is_star };
            }
            bad.into_iter().for_each(|star| is_star[star] = false);
        }
    }
}

/// Keeps the suspects that plainly vary once they no longer spoil the other stars' curves.
fn retain_plain(field: Field, is_star: &[bool], suspects: &mut Vec<usize>) {
    if !suspects.is_empty() {
        let mut others = is_star.to_vec();
        suspects.iter().for_each(|&star| others[star] = false);
        let interest = |source: usize| if others[source] { 0.0 } else { PLAIN };
        let evidence = FieldModel::new(field, &others, true).test(interest);
        suspects
            .retain(|&star| evidence[star].is_some_and(|evidence| evidence.p_of_change < PLAIN));
    }
}
