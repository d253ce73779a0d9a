//! Step 2: the trend that the stars share, as their first principal component.

use std::sync::OnceLock;

use super::curve::{Curve, Field, dot, gather, sum_of};
use super::ensemble::Ensemble;
use crate::order::{greatest_size, median};

/// With fewer stars than this, taking out their trend helped little on real nights.
const LEAST_STARS: usize = 4;
/// The trend comes from the stars of greatest weight. More would add only cost.
const MOST_STARS: usize = 20;
/// The steps of the power method. A trend that matters converges fast.
const ITERATIONS: usize = 8;
/// A source loses at most this many times the stars' typical share of the trend. Constant stars
/// seldom have more, and so a much larger signal survives.
const LIMIT: f64 = 5.0;
/// The typical share is at most this many median absolute deviations of the stars' shares, so that
/// the curve of one variable star cannot pass for a trend of them all.
const MOST_SPREAD: f64 = 3.0;

/// A shape of length 1, and the typical size of the stars' weighted coefficients of it.
struct Component {
    shape: Vec<f64>,
    size: f64,
}

pub(super) struct Trend {
    /// The stars that define it, each with the component of the others once that is needed.
    panel: Vec<(usize, OnceLock<Component>)>,
    /// Their weights and curves.
    curves: Vec<(f64, Vec<f64>)>,
    common: Component,
    /// Whether it is taken out of every curve. It is not if the stars are few, or white noise could give it.
    is_shared: bool,
    /// The root mean square change that a coefficient of 1 gives to the typical star.
    unit: f64,
}

/// The stars' curves about their own weighted mean, each times the root of its weight.
fn scaled_rows<'a>(
    stars: impl Iterator<Item = &'a (f64, Vec<f64>)> + Clone,
    frames: usize,
) -> Vec<Vec<f64>> {
    let (total, mut mean) =
        (stars.clone().map(|(weight, _)| weight).sum::<f64>(), vec![0.0; frames]);
    for (weight, curve) in stars.clone() {
        mean.iter_mut().zip(curve).for_each(|(mean, value)| *mean += weight / total * value);
    }
    let row = |(weight, curve): &(f64, Vec<f64>)| {
        curve.iter().zip(&mean).map(|(y, mean)| (y - mean) * weight.sqrt()).collect()
    };
    stars.map(row).collect()
}

/// The power method runs on the rows' products with one another, which are far fewer than the frames.
fn first_component(rows: &[Vec<f64>]) -> Component {
    let count = rows.len();
    let mut products = vec![0.0; count * count];
    for (i, j) in (0..count).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        products[i * count + j] = dot(&rows[i], &rows[j]);
        products[j * count + i] = products[i * count + j];
    }
    let longest =
        (0..count).max_by(|&a, &b| products[a * (count + 1)].total_cmp(&products[b * (count + 1)]));
    let mut mixture: Vec<_> = (0..count).map(|row| f64::from(Some(row) == longest)).collect();
    let normalise = |values: &mut [f64]| {
        let length = dot(values, values).sqrt().max(f64::MIN_POSITIVE);
        values.iter_mut().for_each(|value| *value /= length);
    };
    for _ in 0..ITERATIONS {
        mixture = products.chunks(count).map(|row| dot(row, &mixture)).collect();
        normalise(&mut mixture);
    }
    let mut shape = vec![0.0; rows[0].len()];
    for (row, share) in rows.iter().zip(mixture) {
        shape.iter_mut().zip(row).for_each(|(sum, value)| *sum += share * value);
    }
    normalise(&mut shape);
    // A component has no sign of its own, but the bends of a response do. So its extreme is made positive.
    if !shape.contains(&greatest_size(&shape)) {
        shape.iter_mut().for_each(|value| *value = -*value);
    }
    let mut coefficients: Vec<_> = rows.iter().map(|row| dot(row, &shape)).collect();
    let size = (dot(&coefficients, &coefficients) / count as f64).sqrt();
    let middle = median(&mut coefficients);
    coefficients.iter_mut().for_each(|own| *own = (*own - middle).abs());
    Component { shape, size: size.min(MOST_SPREAD * median(&mut coefficients)) }
}

/// The size of the component that white noise alone would give: Marchenko and Pastur's edge.
fn chance_size(rows: &[Vec<f64>]) -> f64 {
    let (stars, frames) = (rows.len() as f64, rows[0].len() as f64);
    let steps = rows.iter().flat_map(|row| row.windows(2)).map(|pair| pair[1] - pair[0]);
    let noise = 0.5 * steps.map(|step| step * step).sum::<f64>() / (stars - 1.0);
    (noise / stars).sqrt() * (1.0 + ((stars - 1.0) / (frames - 1.0)).sqrt())
}

impl Trend {
    /// `None` with fewer than two stars.
    pub(super) fn new(field: Field, ensemble: &Ensemble) -> Option<Self> {
        let (weights, frames) = (&ensemble.weights, field.times.len());
        let (total, mut curve) = (weights.iter().sum::<f64>(), Curve::default());
        let measured = ensemble.by_weight().into_iter().filter_map(|star| {
            ensemble.residuals(field, star, &mut curve).clip().then_some(())?;
            // Against all the stars, itself included. A missing frame is zero.
            let (mut row, share) = (vec![0.0; frames], 1.0 - weights[star] / total);
            curve.frames.iter().zip(&curve.values).for_each(|(&frame, y)| row[frame] = y * share);
            Some((star, (weights[star], row)))
        });
        let (stars, curves): (Vec<_>, Vec<_>) = measured.take(MOST_STARS).unzip();
        if stars.len() < 2 {
            return None;
        }
        let rows = scaled_rows(curves.iter(), frames);
        let common = first_component(&rows);
        let is_shared = stars.len() >= LEAST_STARS && common.size > chance_size(&rows);
        let mean_weight = curves.iter().map(|star| star.0).sum::<f64>() / stars.len() as f64;
        let unit = 1.0 / (mean_weight * frames as f64).sqrt();
        let panel = stars.into_iter().map(|star| (star, OnceLock::new())).collect();
        Some(Self { panel, curves, common, is_shared, unit })
    }

    /// That of the stars other than the source.
    fn component(&self, source: usize) -> &Component {
        let Some(place) = self.panel.iter().position(|(star, _)| *star == source) else {
            return &self.common;
        };
        let others = self.curves[..place].iter().chain(&self.curves[place + 1..]);
        self.panel[place]
            .1
            .get_or_init(|| first_component(&scaled_rows(others, self.common.shape.len())))
    }

    /// The shape of the other stars' trend, and its root mean square in the typical one.
    pub(super) fn of_others(&self, source: usize) -> (&[f64], f64) {
        let Component { shape, size } = self.component(source);
        (shape, size * self.unit)
    }

    /// Takes out of a source's clipped curve the trend of the stars other than itself.
    #[inline(always)]
    pub(super) fn remove(&self, source: usize, typical_noise: f64, curve: &mut Curve) {
        if !self.is_shared {
            return;
        }
        let Component { shape, size } = self.component(source);
        let mut part = std::mem::take(&mut curve.scratch);
        gather(shape, &curve.frames, &mut part);
        let mean = sum_of(&part, |value| value) / part.len() as f64;
        part.iter_mut().for_each(|value| *value -= mean);
        let mut coefficient = dot(&curve.values, &part) / dot(&part, &part).max(f64::MIN_POSITIVE);
        let limit = |noise: f64| LIMIT * size * (noise * noise + typical_noise).sqrt();
        // The source's own noise is slow to measure, and only raises the limit.
        if coefficient.abs() > limit(0.0) {
            let limit = limit(curve.step_noise());
            coefficient = coefficient.min(limit).max(-limit);
        }
        curve.values.iter_mut().zip(&part).for_each(|(value, part)| *value -= coefficient * part);
        curve.scratch = part;
    }
}
