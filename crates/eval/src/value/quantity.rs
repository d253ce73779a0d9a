use std::fmt;

/// Powers of magnitude, time and sky area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimension([i8; 3]);

impl Dimension {
    pub(crate) const NONE: Self = Self([0, 0, 0]);
    pub(crate) const MAG: Self = Self([1, 0, 0]);
    pub(crate) const TIME: Self = Self([0, 1, 0]);
    pub(crate) const AREA: Self = Self([0, 0, 1]);

    /// The dimension of a product, or of a quotient if `sign` is −1.
    pub(crate) fn combined(self, other: Self, sign: i8) -> Self {
        Self(std::array::from_fn(|i| self.0[i].saturating_add(other.0[i].saturating_mul(sign))))
    }

    /// The dimension of a sum. A bare number is in magnitudes where magnitudes are due.
    pub(crate) fn shared(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::NONE, Self::MAG) | (Self::MAG, Self::NONE) => Some(Self::MAG),
            _ => (self == other).then_some(self),
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::NONE => "a bare number",
            Self::MAG => "a magnitude",
            Self::TIME => "a time",
            Self::AREA => "an area",
            _ => "a quantity of mixed units",
        }
    }
}

/// Each unit's name, its dimension, and its size as a power of ten times a factor.
pub(crate) const UNITS: [(&str, Dimension, i32, f64); 9] = [
    ("mag", Dimension::MAG, 0, 1.0),
    ("mmag", Dimension::MAG, -3, 1.0),
    ("s", Dimension::TIME, 0, 1.0),
    ("min", Dimension::TIME, 0, 60.0),
    ("h", Dimension::TIME, 0, 3600.0),
    ("d", Dimension::TIME, 0, 86_400.0),
    ("%", Dimension::NONE, -2, 1.0),
    ("arcmin2", Dimension::AREA, 0, 1.0),
    ("deg2", Dimension::AREA, 0, 3600.0),
];

/// A number in mag, seconds and square arcminutes. NaN stands for a result that is yet to come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub(crate) value: f64,
    pub(crate) dimension: Dimension,
}

impl Quantity {
    pub(crate) fn bare(value: f64) -> Self {
        Self { value, dimension: Dimension::NONE }
    }

    /// `None` for an unknown unit. The power of ten is applied to the digits, so that `6.3 mmag`
    /// is the very same number as `0.0063`.
    pub(crate) fn literal(number: &str, unit: Option<&str>) -> Option<Self> {
        let &(_, dimension, power, factor) = match unit {
            Some(unit) => UNITS.iter().find(|known| known.0 == unit)?,
            None => &("", Dimension::NONE, 0, 1.0),
        };
        let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let exponent = exponent.parse::<f64>().ok()?.clamp(-1e9, 1e9) as i32 + power;
        Some(Self {
            value: format!("{digits}e{exponent}").parse::<f64>().ok()? * factor,
            dimension,
        })
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        microvar_study::number::plain(self.value).fmt(f)?;
        for (unit, power) in ["mag", "s", "arcmin2"].into_iter().zip(self.dimension.0) {
            match power {
                0 => {}
                1 => write!(f, " {unit}")?,
                _ => write!(f, " {unit}^{power}")?,
            }
        }
        Ok(())
    }
}
