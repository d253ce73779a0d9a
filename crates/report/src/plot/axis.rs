use microvar_study::number::{Format, plain};
use serde::Serialize;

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
    label: String,
    log: bool,
    min: String,
    max: String,
    ticks: Vec<Tick>,
    minor: Vec<Tick>,
}

#[derive(Debug, Serialize)]
struct Tick {
    value: String,
    label: String,
    /// Its place in the SVG.
    at: f64,
}

/// A coordinate with more digits than any plot resolves.
pub(super) fn coordinate(value: f64) -> String {
    plain(format!("{value:.9e}").parse().unwrap_or(value)).to_string()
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
        let margin =
            if span > 1e-8 * size && span > 1e-200 { 0.06 * span } else { (0.1 * size).max(1e-3) };
        Self { low: axis.low - margin, high: axis.high + margin, ..axis }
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

    /// The nearest value that is on the axis.
    pub(super) fn clamp(&self, value: f64) -> f64 {
        value.max(self.outer(self.low)).min(self.outer(self.high))
    }

    /// Lengthens one end, so that the new part is this share of the whole.
    pub(super) fn make_room(&mut self, share: f64, at_high_end: bool) {
        let added = (self.high - self.low) * share / (1.0 - share);
        if at_high_end { self.high += added } else { self.low -= added }
    }

    /// The multiples of `step` on the axis, in inner units.
    fn multiples(&self, step: f64) -> impl Iterator<Item = f64> {
        ((self.low / step).ceil() as i64..=(self.high / step).floor() as i64)
            .take(400)
            .map(move |count| count as f64 * step)
    }

    /// At most about `most` labelled ticks, with `place` giving a value's position in the SVG.
    pub(super) fn scale(&self, label: &str, most: f64, place: impl Fn(f64) -> f64) -> Scale {
        let span = self.high - self.low;
        let decade = libm::exp10(libm::log10(span / most).floor());
        let factor = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| span / (factor * decade) <= most)
            .unwrap_or(10.0);
        let step =
            if self.whole || self.log { (factor * decade).max(1.0) } else { factor * decade };
        let tick =
            |value: f64, label: String| Tick { value: coordinate(value), label, at: place(value) };
        let (ticks, minor): (Vec<_>, Vec<_>) = if self.log {
            let within = |factors: &'static [f64]| {
                let decades = (self.low.floor() as i32..=self.high.ceil() as i32)
                    .map(|power| libm::exp10(power.into()));
                decades
                    .flat_map(move |decade| factors.iter().map(move |factor| factor * decade))
                    .filter(|&value| (0.0..=1.0).contains(&self.share(value)))
            };
            const DIGITS: &[f64] = &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
            let labelled: Vec<_> = match span {
                ..0.8 => within(DIGITS).collect(),
                ..2.0 => within(&[1.0, 2.0, 5.0]).collect(),
                _ => self.multiples(step).map(|power| self.outer(power)).collect(),
            };
            let name = |value: f64| match self.low > -4.0 && self.high < 5.0 {
                true => Format::Significant.show(value, Some(1)),
                false => Format::Scientific
                    .show(value, Some(0))
                    .trim_start_matches("1×")
                    .replace("10⁰", "1"),
            };
            let minor = within(if span < 7.0 { DIGITS } else { &[1.0] }).filter(|_| span < 40.0);
            (
                labelled.into_iter().map(|value| tick(value, name(value))).collect(),
                minor.map(|value| tick(value, String::new())).collect(),
            )
        } else {
            let decimals = (-libm::log10(step * 1.000_001).floor()).max(0.0) as usize;
            let short = decimals <= 6 && self.high.abs().max(self.low.abs()) < 1e9;
            let name = |value| {
                if short {
                    Format::Fixed.show(value, Some(decimals))
                } else {
                    Format::Significant.show(value, Some(3))
                }
            };
            let fine = step / if factor == 2.0 { 4.0 } else { 5.0 };
            let minor = self.multiples(if self.whole { fine.max(1.0) } else { fine });
            (
                self.multiples(step).map(|value| tick(value, name(value))).collect(),
                minor.map(|value| tick(value, String::new())).collect(),
            )
        };
        let [min, max] = [self.low, self.high].map(|end| coordinate(self.outer(end)));
        Scale { label: label.into(), log: self.log, min, max, ticks, minor }
    }
}
