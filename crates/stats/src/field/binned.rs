use super::binning::{Bars, Binning};
use super::excess::Excess;
use super::noise_curve::NoiseCurve;
use super::scatter::Scatter;
use super::weights::leave_out;
use crate::statistic::Magnitudes;
use crate::{Design, Real, VectorPath, order};

/// Magnitudes reduced to each source's centred bin means.
pub(super) struct Binned<T> {
    /// Source by source.
    means: Vec<T>,
    /// The noise variance of those means: source by source, one for each run of like bins.
    noise: Vec<T>,
    /// For each source.
    pub(super) variances: Vec<T>,
    curve: NoiseCurve<T>,
    zero_points: Vec<T>,
    /// Each star's mean magnitude.
    levels: Vec<T>,
    /// The stars' weights in their mean, laid out as `noise`.
    weights: Vec<T>,
    /// Σ w mean for each bin, and Σ w and Σ w² variance for each run of like bins.
    sums: Vec<T>,
    totals: Vec<[T; 2]>,
    ratios: Vec<(T, T)>,
    buffer: Vec<T>,
}

impl<T: Real> Binned<T> {
    pub(super) fn new(path: VectorPath, design: &Design, binning: &Binning) -> Self {
        let (sources, frames, bins) = (design.sources.len(), design.frames(), binning.bins.count());
        let zeros = |count: usize| vec![T::ZERO; count];
        Self {
            means: zeros(sources * bins),
            noise: Vec::new(),
            variances: zeros(sources),
            curve: NoiseCurve::with_room(path, sources, frames),
            zero_points: zeros(frames),
            levels: zeros(sources),
            weights: Vec::new(),
            sums: zeros(bins),
            totals: Vec::new(),
            ratios: vec![(T::ZERO, T::ZERO); sources],
            buffer: Vec::with_capacity(sources),
        }
    }

    /// The means of the first `done` sources are known already.
    #[inline(always)]
    pub(super) fn fill(&mut self, nights: &Magnitudes<T>, binning: &Binning, done: usize) {
        let (design, runs) = (nights.design, binning.alike.len());
        self.noise.resize(design.sources.len() * runs, T::ZERO);
        self.weights.resize(self.noise.len(), T::ZERO);
        self.totals.resize(runs, [T::ZERO; 2]);
        match binning.bars {
            Bars::Steady => {}
            Bars::Changing => self.find_zero_points(nights, &binning.stars),
            Bars::Judged => {
                self.curve.fit(&binning.stars, |star| (binning.mags[star], nights.curve(star)));
            }
        }
        for &source in &binning.sources[done..] {
            if binning.bars == Bars::Changing {
                self.weigh_frames(nights, binning, source);
            } else {
                self.average(nights.curve(source), binning, source);
            }
        }
        let changed = match binning.bars {
            Bars::Steady => &binning.sources[done..],
            Bars::Changing => &[],
            Bars::Judged => &binning.sources[..],
        };
        for &source in changed {
            let variance = match binning.bars {
                Bars::Judged => self.curve.variance(binning.mags[source]),
                _ => T::splat(design.mean_square_error(source)),
            };
            self.variances[source] = variance;
            for (noise, run) in self.noise[source * runs..].iter_mut().zip(&binning.alike) {
                *noise = variance * binning.bins.sizes()[run.start].1;
            }
        }
    }

    /// Sources weigh their frames differently, so clouds must be taken out before binning.
    #[inline(always)]
    fn find_zero_points(&mut self, nights: &Magnitudes<T>, stars: &[usize]) {
        let frames = nights.design.frames();
        for &star in stars {
            let mut sum = T::ZERO;
            for &mag in nights.curve(star) {
                sum += mag;
            }
            self.levels[star] = sum * (1.0 / frames as f64);
        }
        for frame in 0..frames {
            self.buffer.clear();
            for &star in stars {
                self.buffer.push(nights.curve(star)[frame] - self.levels[star]);
            }
            self.zero_points[frame] = order::median(nights.path, &mut self.buffer);
        }
    }

    #[inline(always)]
    fn average(&mut self, curve: &[T], binning: &Binning, source: usize) {
        let (bins, mut whole) = (&binning.bins, T::ZERO);
        let means = &mut self.means[source * bins.count()..][..bins.count()];
        for ((mean, bin), size) in means.iter_mut().zip(bins.ranges()).zip(bins.sizes()) {
            let mut sum = T::ZERO;
            for &mag in &curve[bin.clone()] {
                sum += mag - curve[0];
            }
            (*mean, whole) = (sum * size.1, whole + sum);
        }
        centre(means, whole * (1.0 / curve.len() as f64));
    }

    #[inline(always)]
    fn weigh_frames(&mut self, nights: &Magnitudes<T>, binning: &Binning, source: usize) {
        let (design, bins, curve) = (nights.design, &binning.bins, nights.curve(source));
        // Steady error bars may be 0, as a pivot's are, and so cannot be weights.
        let bars = design.sources[source].errors.as_ref().filter(|bars| !bars.is_steady());
        let unit = if bars.is_some() { 1.0 } else { design.mean_square_error(source) };
        let means = &mut self.means[source * bins.count()..][..bins.count()];
        let noise = &mut self.noise[source * bins.count()..];
        let (mut whole, mut whole_weight) = (T::ZERO, 0.0);
        for ((mean, noise), bin) in means.iter_mut().zip(noise).zip(bins.ranges()) {
            let (mut sum, mut total) = (T::ZERO, 0.0);
            for frame in bin.clone() {
                let error =
                    bars.map_or(1.0, |bars| bars.each()[frame].max(binning.least_errors[source]));
                let weight = 1.0 / (error * error);
                total += weight;
                sum += (curve[frame] - curve[0] - self.zero_points[frame]) * weight;
            }
            (*mean, *noise) = (sum * (1.0 / total), T::splat(unit * (1.0 / total)));
            (whole, whole_weight) = (whole + sum, whole_weight + total);
        }
        centre(means, whole * (1.0 / whole_weight));
        self.variances[source] = T::splat(unit * (curve.len() as f64 / whole_weight));
    }

    /// Weighs the kept stars as [`softening`](super::weights::softening) describes, and sums them.
    #[inline(always)]
    fn add_stars(&mut self, path: VectorPath, binning: &Binning, kept: &[T]) {
        let (bins, runs) = (binning.bins.count(), binning.alike.len());
        self.buffer.clear();
        for &star in &binning.stars {
            self.buffer.push(kept[star].choose(self.variances[star], T::NAN));
        }
        let softening = order::median(path, &mut self.buffer);
        self.sums.fill(T::ZERO);
        self.totals.fill([T::ZERO; 2]);
        for &star in &binning.stars {
            let means = &self.means[star * bins..][..bins];
            for (index, run) in binning.alike.iter().enumerate() {
                let (variance, [total, noise]) =
                    (self.noise[star * runs + index], self.totals[index]);
                let weight =
                    kept[star] / (variance + softening * binning.bins.sizes()[run.start].1);
                let weight = kept[star].choose(weight, T::ZERO);
                self.weights[star * runs + index] = weight;
                self.totals[index] = [total + weight, noise + weight * weight * variance];
                for (sum, &mean) in self.sums[run.clone()].iter_mut().zip(&means[run.clone()]) {
                    *sum += weight * mean;
                }
            }
        }
    }

    /// Each source's excess against the weighted mean of the kept stars, itself left out.
    #[inline(always)]
    pub(super) fn excesses(
        &mut self,
        nights: &Magnitudes<T>,
        binning: &Binning,
        kept: &[T],
        out: &mut [Excess<T>],
    ) {
        self.add_stars(nights.path, binning, kept);
        let (bins, runs) = (binning.bins.count(), binning.alike.len());
        for &source in &binning.sources {
            let (means, mut scatter) = (&self.means[source * bins..][..bins], Scatter::EMPTY);
            for (index, (run, &[total, noise])) in
                binning.alike.iter().zip(&self.totals).enumerate()
            {
                let own = kept[source].choose(self.weights[source * runs + index], T::ZERO);
                let (share, weight) =
                    leave_out(total, noise, self.noise[source * runs + index], own);
                let (mut sum, mut squares) = (T::ZERO, T::ZERO);
                for (&mean, &stars) in means[run.clone()].iter().zip(&self.sums[run.clone()]) {
                    let distance = mean * total - stars;
                    sum += distance;
                    squares += distance * distance;
                }
                let scaled = weight * share;
                scatter.join(weight * run.len() as f64, scaled * sum, scaled * share * squares);
            }
            self.ratios[source] = scatter.ratio(bins, binning.bins.frames(), nights.flat_variance);
        }
        // In a loop of their own, the logarithms do not wait for the divisions before them.
        for &source in &binning.sources {
            out[source] = Excess::new(self.ratios[source], binning.mags[source], binning.sampling);
        }
    }
}

#[inline(always)]
fn centre<T: Real>(values: &mut [T], mean: T) {
    let down = mean * -1.0;
    for value in values {
        *value += down;
    }
}
