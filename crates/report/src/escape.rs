//! Users' text stays text.

use std::fmt::Write;

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₋₊";

/// Characters that LaTeX sets in mathematics, each followed by its command.
const MATHS: &str = "−- ×\\times ±\\pm ≤\\leq ≥\\geq ≠\\neq ≈\\approx ∼\\sim →\\rightarrow ∞\\infty °^\\circ ′^\\prime \
    ″^{\\prime\\prime} ·\\cdot √\\surd µ\\mu α\\alpha β\\beta γ\\gamma δ\\delta ε\\varepsilon ζ\\zeta η\\eta θ\\theta \
    ι\\iota κ\\kappa λ\\lambda μ\\mu ν\\nu ξ\\xi οo π\\pi ρ\\rho σ\\sigma τ\\tau υ\\upsilon φ\\phi χ\\chi ψ\\psi \
    ω\\omega Γ\\Gamma Δ\\Delta Θ\\Theta Λ\\Lambda Ξ\\Xi Π\\Pi Σ\\Sigma Φ\\Phi Ψ\\Psi Ω\\Omega";

/// Letters that pdfLaTeX sets in every font encoding.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćČčĎďĒēĖėĚěĞğİıŁłŃńŇňŌōŐőŒœŘřŚśŞşŠšŢţŤťŪūŮůŰűŹźŻżŽž‘’“”–—…";

/// `text` for LaTeX. A character that pdfLaTeX cannot set is given by its code point.
pub(crate) fn latex(text: &str) -> String {
    let (mut out, mut characters) = (String::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        if let Some((set, sign)) =
            [(RAISED, '^'), (LOWERED, '_')].into_iter().find(|(set, _)| set.contains(character))
        {
            let run = std::iter::once(character)
                .chain(std::iter::from_fn(|| characters.next_if(|&next| set.contains(next))));
            let plain: String = run
                .filter_map(|c| set.chars().zip("0123456789-+".chars()).find(|pair| pair.0 == c))
                .map(|pair| pair.1)
                .collect();
            _ = write!(out, "\\ensuremath{{{{}}{sign}{{{plain}}}}}");
            continue;
        }
        match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => _ = write!(out, "\\{character}"),
            '\\' => out.push_str("\\textbackslash{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '<' => out.push_str("\\textless{}"),
            '>' => out.push_str("\\textgreater{}"),
            '|' => out.push_str("\\textbar{}"),
            '`' => out.push_str("\\textasciigrave{}"),
            '"' => out.push_str("\\texttt{\\char34}"),
            // After the `\\` that ends a row, a bare `[` or `*` would be read as its argument.
            '[' | ']' | '*' => _ = write!(out, "{{{character}}}"),
            '-' | ',' | '\'' if characters.peek() == Some(&character) => {
                _ = write!(out, "{character}{{}}")
            }
            _ if character.is_whitespace() || character.is_control() => out.push(' '),
            _ if character.is_ascii() || ACCENTED.contains(character) => out.push(character),
            _ => match MATHS.split_whitespace().find_map(|entry| entry.strip_prefix(character)) {
                Some(command) => _ = write!(out, "\\ensuremath{{{{{command}}}}}"),
                None => _ = write!(out, "{{[}}U+{:04X}{{]}}", u32::from(character)),
            },
        }
    }
    out
}

/// `text` for HTML and SVG, in an element or in a quoted attribute.
pub(crate) fn markup(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            _ if character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}') => {
                out.push(' ')
            }
            _ => out.push(character),
        }
    }
    out
}

/// Whether a spreadsheet would run `text`, unless an apostrophe came before it.
pub(crate) fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// `text` for a spreadsheet.
pub(crate) fn spreadsheet(text: &str) -> String {
    if is_formula(text) { format!("'{text}") } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn special_characters_stay_text() {
        let name = "a_b & 50% <x> =1+1";
        assert_eq!(latex(name), r"a\_b \& 50\% \textless{}x\textgreater{} =1+1");
        assert_eq!(markup(name), "a_b &amp; 50% &lt;x&gt; =1+1");
        assert_eq!([name, "=1+1", " @x"].map(spreadsheet), [name, "'=1+1", "' @x"]);
        assert_eq!(
            latex("\\input{x}\n[a]--é星"),
            r"\textbackslash{}input\{x\} {[}a{]}-{}-é{[}U+661F{]}"
        );
        assert_eq!(latex("2×10⁻¹²"), r"2\ensuremath{{\times}}10\ensuremath{{}^{-12}}");
    }
}
