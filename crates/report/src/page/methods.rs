//! The methods paragraph of a report, and its references.

use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::{Citation, DE_DIEGO_2015};
use microvar_study::analysis::{Analysis, NightResult};
use microvar_study::number::plain;
use microvar_study::words::{distinct, listed};

use super::Element;

const AMPLITUDE: Citation =
    ("Heidt & Wagner 1996", "Heidt, J., & Wagner, S. J. 1996, A&A, 305, 42");
const Q_VALUES: Citation = (
    "Benjamini & Hochberg 1995",
    "Benjamini, Y., & Hochberg, Y. 1995, Journal of the Royal Statistical Society B, 57, 289",
);

const CALIBRATED: &str = "The verdict rests on microvar's calibrated test, which is not yet peer reviewed. It removes outlying frames, and \
    compares a source's slow and fast variations with its own noise. With two field stars or more it also compares the source's scatter with theirs, \
    and with four or more it first removes any trend that they share. A prior that was fitted to real nights, updated by any field stars, says how far \
    a constant star exceeds its noise.";

/// A paragraph, and those of `citations` that it cites.
fn section(text: String, citations: impl IntoIterator<Item = Citation>) -> [Element; 3] {
    let mut cited = distinct(citations.into_iter().filter(|(cited, _)| text.contains(cited)));
    cited.sort_by_key(|(cited, _)| cited.to_lowercase());
    let references = cited.into_iter().map(|(_, reference)| reference.into()).collect();
    [Element::Heading("Methods".into()), Element::Paragraph(text), Element::List(references)]
}

pub(super) fn analysis(Analysis { nights, objects, alpha, .. }: &Analysis) -> [Element; 3] {
    let tests =
        nights.iter().flat_map(|night| &night.tests).flat_map(|result| result.test.test.about());
    let tests = tests.filter(|test| test.name != Calibrated::ABOUT.name);
    let used = distinct(tests.clone().map(|test| test.phrase));
    let any = |holds: fn(&NightResult) -> bool| nights.iter().any(holds);
    let (target, alpha) = (listed(objects.iter().map(|object| &object.title)), plain(alpha.get()));
    let sentences = [
        (true, format!("We tested {target} for variability at α = {alpha} with microvar {}.", env!("CARGO_PKG_VERSION"))),
        (any(|night| night.reference.is_some()), "Differential magnitudes are the target's minus those of the brightest field star in use.".into()),
        (any(|night| night.stars.iter().any(|star| !star.used)), "Field stars that varied or misbehaved were left out.".into()),
        (!used.is_empty(), format!("We applied {}.", used.join("; "))),
        (any(|night| night.evidence.is_some()), CALIBRATED.into()),
        (objects.iter().any(|object| !object.long_term.is_empty()), "The nights were also joined, to test for change between them.".into()),
        (nights.len() > 1, "Of an object's m tests, one must have p < α / m for it to be called variable.".into()),
        (any(|night| night.amplitudes.seen.is_some()), "The amplitude follows Heidt & Wagner 1996.".into()),
    ];
    let text: Vec<_> =
        sentences.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
    section(text.join(" "), tests.flat_map(|test| test.citations).copied().chain([AMPLITUDE]))
}

pub(super) fn scan() -> [Element; 3] {
    let text = format!(
        "Each source was tested on the epochs that it has, with microvar {}. The enhanced F-test used a mean reference star and other stars of \
         the source's own brightness (de Diego et al. 2015). {CALIBRATED} Its p values give the q values (Benjamini & Hochberg 1995).",
        env!("CARGO_PKG_VERSION")
    );
    section(text, [DE_DIEGO_2015, Q_VALUES])
}
