use std::sync::OnceLock;

use super::{Dof, Null};
use crate::{Alpha, Lanes, Real};

/// Critical values are kept for this many steps in each degree of freedom.
const STEPS: f64 = 8.0;
/// Far more than the error of a critical value, so that no decision depends on how it was reached.
const MARGIN: f64 = 1e-9;

/// Student's t test at one level, where the degrees of freedom differ from night to night.
///
/// The critical value is monotonic in the degrees of freedom, so those on either side of a batch
/// decide nearly all of its nights. Only the rest need a p value.
pub(crate) struct StudentLimits {
    alpha: Alpha,
    /// Each is worked out when it is first needed.
    critical: Vec<OnceLock<f64>>,
}

impl StudentLimits {
    /// For degrees of freedom from 1 to `most`.
    pub(crate) fn new(alpha: Alpha, most: usize) -> Self {
        Self { alpha, critical: vec![OnceLock::new(); most * STEPS as usize + 2] }
    }

    /// The places of the critical values below and above a batch's degrees of freedom.
    #[inline(always)]
    pub(crate) fn bracket(dof: Lanes) -> [usize; 2] {
        let (least, most) = dof.extremes();
        [(least * STEPS) as usize, (most * STEPS) as usize + 1]
    }

    fn critical(&self, place: usize) -> f64 {
        let null = Dof::new(place as f64 / STEPS).map(Null::StudentT);
        let known = self.critical.get(place).zip(null);
        known.map_or(f64::NAN, |(known, null)| *known.get_or_init(|| null.critical(self.alpha)))
    }

    /// The lanes whose p is below the level.
    #[inline(always)]
    pub(crate) fn rejected(&self, t: Lanes, dof: Lanes, bracket: [usize; 2]) -> u32 {
        let [a, b] = bracket.map(|place| self.critical(place));
        let (centre, reach) = (0.5 * (a + b), 0.5 * (a - b).abs() + MARGIN * (1.0 + a.abs()));
        let (above, below) = (t.mask(|t| t > centre + reach), t.mask(|t| t < centre - reach));
        let open = !(above | below) & t.mask(|t| !t.is_nan());
        if open == 0 { above } else { above | self.exactly(t, dof, open) }
    }

    #[inline(never)]
    fn exactly(&self, t: Lanes, dof: Lanes, open: u32) -> u32 {
        let rejects = |&lane: &usize| {
            let null =
                Dof::new(dof.0[lane]).filter(|_| open & (1 << lane) != 0).map(Null::StudentT);
            null.is_some_and(|null| null.ln_p(t.0[lane]) < self.alpha.ln())
        };
        (0..Lanes::WIDTH).filter(rejects).fold(0, |mask, lane| mask | (1 << lane))
    }
}
