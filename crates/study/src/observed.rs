use microvar_photometry::{Session, Source};
use microvar_sim::Schedule;
use microvar_stats::field::LEAST_STARS;
use microvar_stats::{Alpha, Curves, ErrorBars, Groups};

use crate::stars::{assess, steady_stars};
use crate::{Verdict, conditions, verdict};

/// One night of one band.
#[derive(Debug)]
pub struct ObservedNight {
    /// What was read, less the curves.
    pub session: Session,
    /// The target, then the stars, then the control if it is not one of them.
    pub curves: Curves,
    /// The control's index among the sources.
    pub control: Option<usize>,
}

/// A session's target and stars.
pub fn curves(session: &Session) -> Curves {
    let Schedule { times, groups } = schedule(session);
    let mut curves = Curves::new(times, groups);
    let apart = session
        .control
        .iter()
        .filter(|control| session.stars.iter().all(|star| star.name != control.name));
    for source in [&session.target].into_iter().chain(&session.stars).chain(apart) {
        push(&mut curves, source);
    }
    let (of_target, shared): (Vec<_>, Vec<_>) =
        session.conditions.iter().cloned().partition(|each| each.kind.is_of_each_source());
    curves.set_conditions(conditions::for_model(shared), conditions::for_model(of_target));
    curves.choose(0, &(1..=session.stars.len()).collect::<Vec<_>>())
}

fn push(curves: &mut Curves, source: &Source) {
    let errors = source.errors.as_deref().and_then(ErrorBars::new);
    curves.push(&source.name, &source.mags, errors, source.pivot);
}

/// The names of the spare stars that are to serve: none if enough of the others are steady, and
/// else those that do not vary against them. The observer expects some to vary, so they have no vote.
fn serving_spares(session: &Session) -> Vec<String> {
    if session.spare_stars.is_empty() {
        return Vec::new();
    }
    let mut all = curves(session);
    let (steady, first) = (steady_stars(&all), all.design().sources.len());
    if steady.len() >= LEAST_STARS {
        return Vec::new();
    }
    session.spare_stars.iter().for_each(|spare| push(&mut all, spare));
    let evidence = assess(&all, &steady, |found| found.evidence);
    let spares = session.spare_stars.iter().zip(&evidence[first..]);
    let constant =
        spares.filter(|(_, own)| verdict::of(**own, Alpha::default()) == Verdict::NotVariable);
    constant.map(|(spare, _)| spare.name.clone()).collect()
}

/// A session's frames, for a simulation.
pub fn schedule(session: &Session) -> Schedule {
    let groups = Groups::of_sizes(session.group_sizes.iter().copied());
    Schedule { times: session.times.clone(), groups }
}

impl ObservedNight {
    /// Takes the curves out of a session. Its spare stars may join the others.
    pub fn new(mut session: Session) -> Self {
        let serving = serving_spares(&session);
        session.use_spare_stars(&serving);
        let curves = curves(&session);
        let named = |control: Source| {
            curves.design().sources.iter().rposition(|source| source.name == control.name)
        };
        let control = session.control.take().and_then(named);
        (session.stars, session.spare_stars) = (Vec::new(), Vec::new());
        Self { session, curves, control }
    }

    /// The time from the first frame to the last, if the file has times.
    pub fn hours(&self) -> Option<f64> {
        let times = &self.session.times;
        self.session.timed.then(|| (times[times.len() - 1] - times[0]) / 3600.0)
    }

    /// The target, with its field if the file names one. Nights of one object agree in this.
    pub fn object(&self) -> (&str, Option<&str>) {
        (self.name(0), self.session.field.as_deref())
    }

    /// The columns that were read, each with its role.
    pub fn columns(&self) -> String {
        let each = self.session.columns.iter().map(|(role, column)| format!("{role}: {column}"));
        each.collect::<Vec<_>>().join("; ")
    }

    /// The name of a source. The target is source 0.
    pub fn name(&self, source: usize) -> &str {
        &self.curves.design().sources[source].name
    }

    /// Whether the target and all these stars have error bars.
    pub(crate) fn has_error_bars(&self, stars: &[usize]) -> bool {
        [0].iter().chain(stars).all(|&source| self.curves.design().errors(source).is_some())
    }

    /// Its place in warnings. Without a date, it goes by its number in the tables.
    pub(crate) fn label(&self, number: usize) -> String {
        let Session { date, band, field, .. } = &self.session;
        let night = date
            .as_ref()
            .map_or(format!("night {number}"), |date| format!("{} on {date}", self.name(0)));
        let field = field.as_ref().filter(|field| *field != self.name(0));
        [band.as_ref(), field]
            .into_iter()
            .flatten()
            .fold(night, |label, part| format!("{label}, {part}"))
    }
}
