use microvar_stats::Test;
use microvar_stats::method::nested_anova::NestedAnova;

/// A test under the name that its results carry.
#[derive(Clone, Debug)]
pub struct NamedTest {
    /// Its name.
    pub name: String,
    /// The test.
    pub test: Test,
    /// For nested ANOVA, whose whole table is given too: whether each curve is centred first.
    pub centre: Option<bool>,
}

impl NamedTest {
    /// A single test under its own name.
    pub fn new(test: impl Into<Test>) -> Self {
        let test = test.into();
        let name = test.about()[0].name;
        Self { name: name.into(), test, centre: (name == NestedAnova::ABOUT.name).then_some(true) }
    }
}
