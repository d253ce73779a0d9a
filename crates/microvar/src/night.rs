use std::path::Path;

use microvar_photometry as photometry;
use microvar_stats::{Curves, ErrorBars, Groups};

use crate::error::Error;

/// What to take from a file. The default takes the target that the file marks, and all its stars.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The target's name.
    pub target: Option<String>,
    /// Exactly these field stars, in this order.
    pub stars: Option<Vec<String>>,
    /// Keep only the rows in which each of these columns has its value.
    pub filters: Vec<(String, String)>,
    /// Make groups of this many consecutive frames.
    pub group_size: Option<usize>,
}

/// Reads a photometry file in any format that `microvar analyze` reads, and gives one [`Night`]
/// for each night and band. No star is screened out.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("night.csv");
/// std::fs::write(&path, "jd,quasar,s1\n2460000.60,17.01,16.00\n2460000.61,17.03,16.01\n\
///                        2460000.62,16.98,15.99\n2460000.63,17.02,16.02\n")?;
/// let nights = microvar::read(&path, &microvar::ReadOptions::default())?;
/// assert_eq!((nights[0].target(), nights[0].stars()), ("quasar", vec!["s1"]));
/// assert_eq!(nights[0].mags("s1"), Some(&[16.00, 16.01, 15.99, 16.02][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Night>, Error> {
    let ReadOptions { target, stars, filters, group_size } = options.clone();
    let fields = photometry::read(
        &[path.as_ref().into()],
        &photometry::ReadOptions { filters, ..Default::default() },
    );
    let selection = photometry::Selection { target, stars, group_size, ..Default::default() };
    let (sessions, skipped) =
        photometry::sessions(&fields.map_err(Error::of)?, &selection).map_err(Error::of)?;
    let night = |session: photometry::Session| Night {
        curves: microvar_study::curves(&session),
        notes: [&skipped[..], &session.notes].concat(),
        date: session.date,
        band: session.band,
    };
    Ok(sessions.into_iter().map(night).collect())
}

/// The light curves of one target and its field stars, with no frame missing.
#[derive(Clone, Debug)]
pub struct Night {
    curves: Curves,
    date: Option<String>,
    band: Option<String>,
    notes: Vec<String>,
}

/// What a test gave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestResult {
    /// The statistic.
    pub statistic: f64,
    /// Its first degrees of freedom, if it has any.
    pub df1: Option<f64>,
    /// Its second, if it has two.
    pub df2: Option<f64>,
    /// The p value, which underflows to 0 below about 1e-308.
    pub p: f64,
    /// Its common logarithm, which does not.
    pub log10_p: f64,
}

impl Night {
    /// A night with only its target. `times` are in seconds and in order, and the frames are
    /// grouped in fives.
    pub fn new(
        times: &[f64],
        target: &str,
        mags: &[f64],
        errors: Option<&[f64]>,
    ) -> Result<Self, Error> {
        if !times.is_sorted() || times.iter().any(|time| !time.is_finite()) {
            return Err(Error::of("the times must be finite and in order"));
        }
        let curves = Curves::new(times.into(), Groups::runs(times.len(), Groups::USUAL_SIZE));
        let mut night = Self { curves, date: None, band: None, notes: Vec::new() };
        night.add_star(target, mags, errors)?;
        Ok(night)
    }

    /// Adds a field star, with one magnitude for each frame, and one error bar if there are any.
    pub fn add_star(
        &mut self,
        name: &str,
        mags: &[f64],
        errors: Option<&[f64]>,
    ) -> Result<(), Error> {
        let frames = self.times().len();
        if mags.len() != frames || errors.is_some_and(|errors| errors.len() != frames) {
            return Err(Error(format!("{name} needs one value for each of the {frames} frames")));
        } else if self.mags(name).is_some() {
            return Err(Error(format!("there is a source named {name} already")));
        }
        let invalid = || Error(format!("an error bar of {name} is negative or not finite"));
        let errors = errors.map(|errors| ErrorBars::new(errors).ok_or_else(invalid)).transpose()?;
        self.curves.push(name, mags, errors, false);
        Ok(())
    }

    /// Tests the target against all the stars. `test` is written as in an experiment file, such as
    /// `"enhanced_f"` or `"f_eta(eta: 1.54)"`. A flat curve or too little data gives an error that
    /// says so.
    pub fn test(&self, test: &str) -> Result<TestResult, Error> {
        let outcome = microvar_eval::test(test)
            .map_err(Error)?
            .test
            .run(&self.curves, self.curves.design().stars.len());
        let outcome = outcome.map_err(|reason| Error(format!("{test} has no value: {reason}")))?;
        let (df1, df2) = outcome.null.dof();
        let [df1, df2] = [df1, df2].map(|dof| dof.map(|dof| dof.get()));
        Ok(TestResult {
            statistic: outcome.statistic,
            df1,
            df2,
            p: outcome.p(),
            log10_p: outcome.log10_p(),
        })
    }

    /// The target's name.
    pub fn target(&self) -> &str {
        &self.curves.design().sources[self.curves.target()].name
    }

    /// The field stars' names.
    pub fn stars(&self) -> Vec<&str> {
        let design = self.curves.design();
        design.stars.iter().map(|&star| design.sources[star].name.as_str()).collect()
    }

    /// Each frame's time, in seconds.
    pub fn times(&self) -> &[f64] {
        &self.curves.design().times
    }

    /// The magnitudes of the target or of a star.
    pub fn mags(&self, name: &str) -> Option<&[f64]> {
        self.curves
            .design()
            .sources
            .iter()
            .position(|source| source.name == name)
            .map(|source| self.curves.mags(source))
    }

    /// The UT date of the first frame, as YYYY-MM-DD, if the file gave it.
    pub fn date(&self) -> Option<&str> {
        self.date.as_deref()
    }

    /// The filter, if the file gave it.
    pub fn band(&self) -> Option<&str> {
        self.band.as_deref()
    }

    /// What was dropped in reading it, and why.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
