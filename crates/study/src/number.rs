//! Numbers as text. The text is plain Unicode, which each kind of output then escapes.

/// What is shown of a p value that has underflowed.
const BEYOND_DOUBLES: &str = "<10⁻³⁰⁰";

/// A way to write a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A number of significant digits, four by default.
    Significant,
    /// A number of decimals.
    Fixed,
    /// Times 100, with the sign.
    Percent,
    /// With a power of ten.
    Scientific,
}

impl Format {
    /// `value` in this format.
    pub fn show(self, value: f64, digits: Option<usize>) -> String {
        match self {
            Self::Significant | Self::Scientific if value > 0.0 && value < 1e-300 => {
                BEYOND_DOUBLES.into()
            }
            Self::Significant => significant(value, digits.unwrap_or(4)),
            Self::Fixed => fixed(value, digits.unwrap_or(3)),
            Self::Percent => fixed(100.0 * value, digits.unwrap_or(1)) + "%",
            Self::Scientific => scientific(value, digits.unwrap_or(1)),
        }
    }
}

/// The shortest text that reads back as the same number, in ASCII.
pub fn plain(value: f64) -> impl std::fmt::Display {
    std::fmt::from_fn(move |f| {
        if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
            let mut buffer = zmij::Buffer::new();
            let text = buffer.format_finite(value);
            f.write_str(text.strip_suffix(".0").unwrap_or(text))
        } else {
            write!(f, "{value:e}")
        }
    })
}

/// A count, with commas from five digits up.
pub fn grouped(count: i64) -> String {
    let digits = count.unsigned_abs().to_string();
    let groups = digits
        .as_bytes()
        .rchunks(if digits.len() > 4 { 3 } else { 4 })
        .rev()
        .map(String::from_utf8_lossy);
    format!("{}{}", if count < 0 { "−" } else { "" }, groups.collect::<Vec<_>>().join(","))
}

fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) {
        format!("−{text}")
    } else {
        text
    }
}

fn times_ten_to(mantissa: &str, exponent: i64) -> String {
    let raised = |digit: char| {
        digit.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    format!(
        "{}×10{}",
        mantissa.replace('-', "−"),
        exponent.to_string().chars().map(raised).collect::<String>()
    )
}

/// The digits and the exponent of a rounded number.
fn parts(value: f64, decimals: usize) -> (String, i64) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

fn scientific(value: f64, decimals: usize) -> String {
    let (mantissa, exponent) = parts(value, decimals);
    if value == 0.0 { "0".into() } else { times_ten_to(&mantissa, exponent) }
}

/// A number to so many significant digits, with a power of ten if it is very large or small.
pub fn significant(value: f64, digits: usize) -> String {
    let decimals = digits.max(1) - 1;
    match parts(value, decimals).1 {
        exponent @ -4..6 if value != 0.0 => {
            fixed(value, (decimals as i64 - exponent).max(0) as usize)
        }
        _ => scientific(value, decimals),
    }
}

/// A p value to two digits, from its logarithm, so that it never shows as 0.
pub fn probability(log10_p: f64) -> String {
    /// The digits of p are the decimals of its logarithm, which a larger one has lost to rounding.
    const LARGEST_EXPONENT: f64 = 1e12;
    if log10_p > -3.0 {
        return significant(libm::exp10(log10_p), 2);
    } else if log10_p < -LARGEST_EXPONENT {
        return BEYOND_DOUBLES.into();
    }
    let (mantissa, carry) = parts(libm::exp10(log10_p - log10_p.floor()), 1);
    times_ten_to(&mantissa, log10_p.floor() as i64 + carry)
}

/// A p value to two digits, where its logarithm is not known.
pub fn shown_probability(p: f64) -> String {
    probability(libm::log10(p.max(0.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_numbers_have_an_exponent_only_far_from_one() {
        for text in
            "0 -0 3 -2.5 0.00001 9.9e-6 0.30000000000000004 9999999999999998 1e16".split(' ')
        {
            assert_eq!(plain(text.parse().unwrap()).to_string(), text);
        }
    }

    #[test]
    fn numbers_round_and_carry() {
        assert_eq!(
            [0.099_996, 1234.56, -0.000_012_34, 0.0].map(|x| significant(x, 4)),
            ["0.1000", "1235", "−1.234×10⁻⁵", "0"]
        );
        assert_eq!([-0.5, -3.001, -1139.31].map(probability), ["0.32", "1.0×10⁻³", "4.9×10⁻¹¹⁴⁰"]);
        assert_eq!([-2e13, -1.7e22, f64::NEG_INFINITY].map(probability), [BEYOND_DOUBLES; 3]);
        assert_eq!([9999, 100_000, -12_345].map(grouped), ["9999", "100,000", "−12,345"]);
        assert_eq!(
            (fixed(-0.0004, 3), Format::Percent.show(0.4236, None)),
            ("0.000".into(), "42.4%".into())
        );
    }
}
