use microvar_eval::present::Text;
use microvar_study::number::{Format, plain};
use serde::Serialize;

/// The width of a digit of a tick's label, in points.
pub(super) const DIGIT: f64 = 4.0;
/// TeX computes with about five digits, so an axis that is this many times its length from zero is
/// moved there. Its ticks keep their labels.
const FAR_FROM_ZERO: f64 = 300.0;

/// The extent of an axis and its ticks. Inside, a logarithmic one works with the logarithms.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    low: f64,
    high: f64,
    log: bool,
    /// Whether every value is a whole number, so that ticks are too.
    whole: bool,
}

/// An axis as the templates see it.
#[derive(Debug, Serialize)]
pub(super) struct Scale {
    label: Text,
    log: bool,
    min: String,
    max: String,
    ticks: Vec<Tick>,
    minor: Vec<Tick>,
}

#[derive(Debug, Serialize)]
struct Tick {
    value: String,
    label: Text,
    /// Its place in the SVG.
    at: f64,
}

/// The values that have ticks: those with labels, and the minor ones.
#[derive(Default)]
pub(super) struct Ticks(pub(super) Vec<(f64, Text)>, Vec<f64>);

impl Ticks {
    /// The width of the longest label.
    pub(super) fn widest(&self) -> f64 {
        DIGIT * self.0.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0) as f64
    }

    /// The labels of the cells of a map, or of as many as leave each this share of the axis.
    pub(super) fn of_cells(labels: &[Text], share: f64) -> Self {
        let stride = ((share * labels.len() as f64).ceil() as usize).min(labels.len() - 1).max(1);
        Self(
            labels
                .iter()
                .enumerate()
                .step_by(stride)
                .map(|(place, label)| (place as f64 + 0.5, label.clone()))
                .collect(),
            Vec::new(),
        )
    }
}

/// A number with more digits than any plot resolves.
pub(super) fn rounded_text(value: f64) -> String {
    plain(format!("{value:.9e}").parse().unwrap_or(value)).to_string()
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let counts = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    counts.take(400).map(|count| count as f64 * step).collect()
}

/// The step of 1, 2 or 5 times a power of ten that gives at most about `most` ticks, and at least two.
fn round_step(low: f64, high: f64, most: f64, least: f64) -> f64 {
    let decade = libm::exp10(libm::log10((high - low) / most).floor());
    let steps = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
    let usual =
        steps.into_iter().find(|step| (high - low) / step <= most).unwrap_or(steps[6]).max(least);
    [usual]
        .into_iter()
        .chain(steps.into_iter().rev().filter(|&step| step < usual))
        .find(|&step| multiples(low, high, step).len() > 1)
        .unwrap_or(usual)
}

fn even_ticks(low: f64, high: f64, most: f64, whole: bool) -> Ticks {
    let step = round_step(low, high, most, f64::from(whole));
    let (power, size) = (libm::log10(step * 1.000_001).floor(), high.abs().max(low.abs()));
    let name = |value| match -power {
        decimals @ ..=6.0 if size < 1e9 => {
            Format::Fixed.show(value, Some(decimals.max(0.0) as usize))
        }
        _ => Format::Significant
            .show(value, Some((libm::log10(size).floor() - power).clamp(0.0, 15.0) as usize + 1)),
    };
    let fine = step / if (step / libm::exp10(power)).round() == 2.0 { 4.0 } else { 5.0 };
    let minor = multiples(low, high, if whole { fine.max(1.0) } else { fine });
    Ticks(
        multiples(low, high, step).into_iter().map(|value| (value, name(value).into())).collect(),
        minor,
    )
}

impl Axis {
    /// An axis that holds these values with a margin.
    pub(super) fn new(values: impl Iterator<Item = f64>, log: bool) -> Self {
        let mut axis = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, log, whole: true };
        for value in values.filter(|&value| value.is_finite() && (!log || value > 0.0)) {
            let inner = axis.inner(value);
            (axis.low, axis.high, axis.whole) =
                (axis.low.min(inner), axis.high.max(inner), axis.whole && value.fract() == 0.0);
        }
        if axis.low > axis.high {
            (axis.low, axis.high) = (0.0, 1.0);
        }
        let (span, size) = (axis.high - axis.low, axis.high.abs().max(axis.low.abs()));
        let lone = if axis.whole && !log { (0.1 * size).max(1.0) } else { (0.1 * size).max(1e-3) };
        let margin = if span > 1e-12 * size && span > 1e-200 { 0.06 * span } else { lone };
        Self { low: axis.low - margin, high: axis.high + margin, ..axis }
    }

    /// The same axis with these ends, if they are given.
    pub(super) fn between(self, ends: Option<(f64, f64)>) -> Self {
        ends.filter(|(low, high)| low < high).map_or(self.clone(), |(low, high)| Self {
            low: self.inner(low),
            high: self.inner(high),
            ..self
        })
    }

    pub(super) fn starting_at_zero(self) -> Self {
        Self { low: 0.0, ..self }
    }

    fn inner(&self, value: f64) -> f64 {
        if self.log { libm::log10(value) } else { value }
    }

    fn outer(&self, inner: f64) -> f64 {
        if self.log { libm::exp10(inner.clamp(-307.0, 307.0)) } else { inner }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        (self.inner(value) - self.low) / (self.high - self.low)
    }

    /// The value at that share of the axis.
    pub(super) fn at_share(&self, share: f64) -> f64 {
        self.outer(self.low + share * (self.high - self.low))
    }

    /// Whether it is logarithmic, and so has no place for this value.
    pub(super) fn cannot_show(&self, value: f64) -> bool {
        self.log && value <= 0.0
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// The nearest value that is at most so many lengths of the axis beyond its ends.
    pub(super) fn clamp(&self, value: f64, beyond: f64) -> f64 {
        let room = beyond * (self.high - self.low);
        value.max(self.outer(self.low - room)).min(self.outer(self.high + room))
    }

    /// A value as pgfplots gets it.
    pub(super) fn coordinate(&self, value: f64) -> String {
        let is_far = !self.log && self.low.abs() > FAR_FROM_ZERO * (self.high - self.low);
        rounded_text(if is_far { value - self.low } else { value })
    }

    /// At most about `most` labelled ticks, and at least two.
    pub(super) fn ticks(&self, most: f64) -> Ticks {
        const DIGITS: &[f64] = &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
        let (low, high, span) = (self.outer(self.low), self.outer(self.high), self.high - self.low);
        if !self.log || span < 0.85 {
            return even_ticks(low, high, most, self.whole);
        }
        let within = |factors: &[f64]| -> Vec<f64> {
            let decades = (self.low.floor() as i32..=self.high.ceil() as i32)
                .map(|power| libm::exp10(power.into()));
            decades
                .flat_map(|decade| factors.iter().map(move |factor| factor * decade))
                .filter(|&value| self.holds(value))
                .collect()
        };
        let labelled = match span {
            ..2.0 => within(&[1.0, 2.0, 5.0]),
            _ => multiples(self.low, self.high, round_step(self.low, self.high, most, 1.0))
                .into_iter()
                .map(|power| self.outer(power))
                .collect(),
        };
        let name = |value: f64| match self.low > -4.0 && self.high < 5.0 {
            true => Format::Significant.show(value, Some(1)),
            false => {
                Format::Scientific.show(value, Some(0)).trim_start_matches("1×").replace("10⁰", "1")
            }
        };
        let minor = within(if span < 7.0 {
            DIGITS
        } else if span < 40.0 {
            &[1.0]
        } else {
            &[]
        });
        Ticks(labelled.into_iter().map(|value| (value, name(value).into())).collect(), minor)
    }

    /// `place` gives a value's position in the SVG.
    pub(super) fn scale(
        &self,
        label: &Text,
        Ticks(labelled, minor): Ticks,
        place: impl Fn(f64) -> f64,
    ) -> Scale {
        let tick = |(value, label)| Tick { value: self.coordinate(value), label, at: place(value) };
        let [min, max] = [self.low, self.high].map(|end| self.coordinate(self.outer(end)));
        let minor = minor.into_iter().map(|value| tick((value, Text::default()))).collect();
        Scale {
            label: label.clone(),
            log: self.log,
            min,
            max,
            ticks: labelled.into_iter().map(tick).collect(),
            minor,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_axis_has_two_or_more_different_labels() {
        for (centre, log) in [1e-30, 0.003, 1.0, 5.0, 17.3, 2_460_600.6, 3e12]
            .into_iter()
            .flat_map(|centre| [(centre, false), (centre, true)])
        {
            for growth in (0..200).map(|step| 1e-9 * libm::pow(1.17, step.into())).chain([0.0]) {
                let axis = Axis::new([centre, centre * (1.0 + growth)].into_iter(), log);
                for most in [2.0, 3.5, 10.0] {
                    let Ticks(ticks, _) = axis.ticks(most);
                    assert!(
                        ticks.len() > 1 && ticks.windows(2).all(|pair| pair[0].1 != pair[1].1),
                        "{axis:?}: {ticks:?}"
                    );
                }
            }
        }
    }
}
