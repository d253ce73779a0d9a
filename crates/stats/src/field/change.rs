/// A way in which a source can vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Up to about three cycles in the curve.
    Slow,
    /// From there down to a period of about four frames.
    Fast,
    /// Faster than the frames, so that only its scatter shows it.
    Scatter,
    /// Some frames in a row lie far from the rest, as in a flare or an eclipse.
    Event,
    /// Many single frames lie far from the rest, as when events are briefer than the time between frames.
    Outliers,
}
