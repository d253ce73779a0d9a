use crate::Curves;
use crate::measure::median;

/// The rounds in which the noise is shared out among the sources.
const ROUNDS: usize = 20;
/// A source's own noise is at least this share of the variance of its curve.
const LEAST_SHARE: f64 = 0.1;

/// The white noise of the target and then of each star, measured from the frame-to-frame changes
/// of its curve against the others, less what the others contribute. `None` for a lone curve.
pub fn white_noise(curves: &Curves) -> Option<Vec<f64>> {
    let design = curves.design();
    let sources: Vec<_> = design.in_use(design.stars.len()).collect();
    let steps = |source| curves.mags(source).windows(2).map(|pair| pair[1] - pair[0]);
    let mut variances = vec![1.0; design.sources.len()];
    for round in 0..ROUNDS {
        // The median variance is added to each, so that no bright star carries the mean.
        let typical =
            median(&mut sources.iter().map(|&source| variances[source]).collect::<Vec<_>>());
        let mut weights = vec![0.0; variances.len()];
        sources.iter().for_each(|&source| weights[source] = 1.0 / (variances[source] + typical));
        let total: f64 = weights.iter().sum();
        let noise: f64 = weights.iter().zip(&variances).map(|(w, variance)| w * w * variance).sum();
        let mut sums = vec![0.0; design.frames().saturating_sub(1)];
        for &source in &sources {
            sums.iter_mut()
                .zip(steps(source))
                .for_each(|(sum, step)| *sum += weights[source] * step);
        }
        for &source in &sources {
            let (weight, own) = (weights[source], variances[source]);
            let changes =
                steps(source).zip(&sums).map(|(step, sum)| (step * total - sum) / (total - weight));
            let measured =
                changes.map(|change| change * change).sum::<f64>() / (2.0 * sums.len() as f64);
            let others = (noise - weight * weight * own) / ((total - weight) * (total - weight));
            // Half steps keep two sources from handing the noise back and forth.
            variances[source] = if round == 0 {
                0.5 * measured
            } else {
                0.5 * (own + (measured - others).max(LEAST_SHARE * measured))
            };
        }
    }
    sources
        .iter()
        .map(|&source| Some(variances[source].sqrt()).filter(|&noise| noise > 0.0))
        .collect()
}
