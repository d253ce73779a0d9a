//! Does a source stand out from what the field's own stars do?
//!
//! Seeing, airmass and colour leave slow trends in real curves that no formal p allows for. So
//! each source gets an *excess*: the logarithm of the variance of its binned curve over what its
//! noise predicts. The stars' excesses, as a function of brightness, then say how unusual the
//! target's is. The `calibrated` test, the verdict and the survey scan all rest on this.

mod assessment;
mod binned;
mod binning;
mod brightness;
mod calibration;
mod ensemble;
mod excess;
mod levels;
mod noise_curve;
mod patchy;
mod peers;
mod scatter;
mod scores;
mod screen;
mod span;
mod stable;
mod survey;
mod suspicion;
mod thin_frames;
mod verdict;
mod weights;
mod white_noise;

pub use assessment::{Assessment, StarCheck};
pub(crate) use binning::Binning;
pub(crate) use calibration::Calibration;
pub use ensemble::LEAST_FRAMES;
pub use patchy::Patchy;
pub use peers::LEAST_STARS;
pub(crate) use peers::{MOST_DOF, Standing};
pub use survey::{SourceTest, Survey};
pub use suspicion::{carrying_frames, follows, unruly_stars};
pub use verdict::Verdict;
pub use white_noise::white_noise;
