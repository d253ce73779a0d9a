use crate::distribution::{Dof, Null};
use crate::measure::mean;
use crate::method::nested_anova::NestedAnova;
use crate::{Curves, Outcome, Reason, Test};

/// One line of a nested ANOVA table.
#[derive(Clone, Debug)]
pub struct AnovaLevel {
    /// The sum of squares.
    pub ss: f64,
    /// Its degrees of freedom.
    pub df: usize,
    /// The mean square, unless there are no degrees of freedom.
    pub ms: Option<f64>,
    /// The F-test of this mean square against the next one down.
    pub test: Option<Outcome>,
    /// The variance that this level adds. The estimate can be negative.
    pub component: Option<f64>,
}

/// The whole table of nested ANOVA (de Diego et al. 2015, Appendix A).
#[derive(Clone, Debug)]
pub struct AnovaTable {
    /// Between groups.
    pub groups: AnovaLevel,
    /// Between the frames of a group.
    pub frames: AnovaLevel,
    /// Between the reference stars of a frame.
    pub error: AnovaLevel,
    /// The sum of squares about the grand mean.
    pub total: f64,
    /// Each differential magnitude minus its frame's mean, star by star.
    pub residuals: Vec<Vec<f64>>,
}

impl AnovaTable {
    /// The table for the first `stars` stars.
    ///
    /// Taken literally, the error term is dominated by the stars' differing magnitudes. `centre`
    /// takes each curve's mean out first, at the cost of n − 1 degrees of freedom.
    pub fn new(curves: &Curves, stars: usize, centre: bool) -> Result<Self, Reason> {
        let between = Test::from(NestedAnova).run(curves, stars)?;
        let (design, target) = (curves.design(), curves.mags(curves.target()));
        let curve = |&star: &usize| {
            let curve: Vec<_> = target.iter().zip(curves.mags(star)).map(|(q, r)| q - r).collect();
            let level = if centre { mean(&curve) } else { 0.0 };
            curve.into_iter().map(|mag| mag - level).collect::<Vec<_>>()
        };
        let mut residuals: Vec<_> = design.stars[..stars].iter().map(curve).collect();
        let (n, frames, groups) = (stars as f64, design.frames(), design.groups.ranges());
        let frame_mean = |frame| residuals.iter().map(|curve| curve[frame]).sum::<f64>() / n;
        let frame_means: Vec<f64> = (0..frames).map(frame_mean).collect();
        let about = |values: &[f64], level: f64| {
            values.iter().map(|y| (y - level) * (y - level)).sum::<f64>()
        };
        let grand = mean(&frame_means);
        let total = residuals.iter().map(|curve| about(curve, grand)).sum();
        for curve in &mut residuals {
            curve.iter_mut().zip(&frame_means).for_each(|(y, frame)| *y -= frame);
        }
        let (mut ss_groups, mut ss_frames) = (0.0, 0.0);
        for group in groups {
            let means = &frame_means[group.clone()];
            ss_groups += n * group.len() as f64 * about(&[mean(means)], grand);
            ss_frames += n * about(means, mean(means));
        }
        let ss_error: f64 = residuals.iter().map(|curve| about(curve, 0.0)).sum();
        let (df_groups, df_frames) = (groups.len() - 1, frames - groups.len());
        let df_error = (frames - usize::from(centre)) * (stars - 1);
        let (ms_groups, ms_frames) = (ss_groups / df_groups as f64, ss_frames / df_frames as f64);
        let ms_error = (df_error > 0).then(|| ss_error / df_error as f64);
        let within = ms_error.filter(|&ms| ms > design.flat_variance()).and_then(|ms| {
            Outcome::new(ms_frames / ms, Null::F(Dof::count(df_frames), Dof::count(df_error))).ok()
        });
        // The group size b of the balanced design, generalised to unequal groups.
        let squared_sizes: f64 =
            groups.iter().map(|group| (group.len() * group.len()) as f64).sum();
        let size = (frames as f64 - squared_sizes / frames as f64) / df_groups as f64;
        let level = |ss, df, ms, test, component| AnovaLevel { ss, df, ms, test, component };
        let group_component = Some((ms_groups - ms_frames) / (size * n));
        let frame_component = ms_error.map(|ms| (ms_frames - ms) / n);
        Ok(Self {
            groups: level(ss_groups, df_groups, Some(ms_groups), Some(between), group_component),
            frames: level(ss_frames, df_frames, Some(ms_frames), within, frame_component),
            error: level(ss_error, df_error, ms_error, None, ms_error),
            total,
            residuals,
        })
    }
}
