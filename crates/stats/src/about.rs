//! What readers are told of a test, and the papers that several tests cite.

/// A test's names and sources.
#[derive(Debug)]
pub struct About {
    /// Its name in experiment files.
    pub name: &'static str,
    /// Its name at the head of a table's columns.
    pub title: &'static str,
    /// What it does, in a line of the language reference.
    pub summary: &'static str,
    /// How a methods paragraph names it, after "We applied".
    pub phrase: &'static str,
    /// The papers that the phrase cites.
    pub citations: &'static [Citation],
}

/// A paper as the text cites it, and its entry in a list of references.
pub type Citation = (&'static str, &'static str);

pub(crate) const DE_DIEGO_2010: Citation = ("de Diego 2010", "de Diego, J. A. 2010, AJ, 139, 1269");
pub(crate) const DE_DIEGO_2014: Citation = ("de Diego 2014", "de Diego, J. A. 2014, AJ, 148, 93");
/// The paper that introduced nested ANOVA, and whose results microvar replicates.
pub const DE_DIEGO_2015: Citation = (
    "de Diego et al. 2015",
    "de Diego, J. A., Polednikova, J., Bongiovanni, A., et al. 2015, AJ, 150, 44",
);
