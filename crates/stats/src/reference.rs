use crate::{Design, Reason};

/// Which field stars the differential curves are measured against.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Reference {
    /// The brightest star in use.
    #[default]
    Brightest,
    /// The mean magnitude of this many of the brightest stars in use.
    MeanOfBrightest(usize),
    /// The mean magnitude of the named stars.
    Mean(Vec<String>),
}

impl Reference {
    /// The number of stars that the reference takes.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Brightest => 1,
            Self::MeanOfBrightest(count) => *count,
            Self::Mean(names) => names.len(),
        }
    }

    pub(crate) fn roles(&self, design: &Design, stars: usize) -> Result<StarRoles, Reason> {
        let Self::Mean(names) = self else {
            return Ok(Self::brightest(design, stars, self.size()));
        };
        let reference = names.iter().map(|name| find(design, stars, name));
        Ok(StarRoles { stars, reference: reference.collect::<Result<_, _>>()? })
    }

    pub(crate) fn brightest(design: &Design, stars: usize, count: usize) -> StarRoles {
        let mut reference = design.stars[..stars].to_vec();
        reference.sort_by(|&a, &b| {
            let (a, b) = (&design.sources[a], &design.sources[b]);
            b.pivot.cmp(&a.pivot).then(a.mag.total_cmp(&b.mag))
        });
        reference.truncate(count);
        reference.shrink_to_fit();
        StarRoles { stars, reference }
    }
}

/// The star called `name` among the first `stars`.
pub(crate) fn find(design: &Design, stars: usize, name: &str) -> Result<usize, Reason> {
    let star = design.stars[..stars].iter().find(|&&star| design.sources[star].name == name);
    star.copied().ok_or_else(|| Reason::StarNotInUse(name.into()))
}

/// The first `stars` field stars, divided into reference stars and comparison stars.
#[derive(Clone, Debug)]
pub(crate) struct StarRoles {
    pub(crate) stars: usize,
    /// Empty for a lone curve, which is then tested as it stands.
    pub(crate) reference: Vec<usize>,
}

impl StarRoles {
    #[inline(always)]
    pub(crate) fn comparisons(&self, design: &Design) -> impl Iterator<Item = usize> + Clone {
        design.stars[..self.stars].iter().copied().filter(|star| !self.reference.contains(star))
    }

    pub(crate) fn comparison_count(&self) -> usize {
        self.stars - self.reference.len()
    }

    /// The variance of a source minus a single reference star, given each source's own variance.
    pub(crate) fn variance(&self, source: usize, own: impl Fn(usize) -> f64) -> f64 {
        assert!(self.reference.len() <= 1, "the tests that use error bars have no mean reference");
        own(source) + self.reference.first().map_or(0.0, |&star| own(star))
    }

    /// e² of a source's differential curve.
    pub(crate) fn mean_square_error(&self, design: &Design, source: usize) -> f64 {
        self.variance(source, |index| design.mean_square_error(index))
    }

    pub(crate) fn square_error(&self, design: &Design, source: usize, frame: usize) -> f64 {
        self.variance(source, |index| design.square_error(index, frame))
    }
}
