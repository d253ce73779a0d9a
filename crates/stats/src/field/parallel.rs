//! Loops over a field's sources, on several threads and with the processor's vector instructions.

use std::array::from_fn;

use rayon::prelude::*;

use super::curve::Field;

/// Fewer sources than this are not worth handing to another thread. Sums over the sources are made
/// in parts of this size and added in order, which gives the same bits on any number of threads.
pub(super) const SOURCES_PER_PART: usize = 128;

/// Maps each source through `work`, with a buffer.
pub(crate) fn each_source<B: Default, T: Send>(
    field: Field,
    work: impl Fn(&mut B, usize) -> T + Sync,
) -> Vec<T> {
    let sources = (0..field.sources.len()).into_par_iter().with_min_len(SOURCES_PER_PART);
    sources
        .map_init(B::default, |buffer, source| {
            microvar_interrupt::check();
            field.path.run(
                #[inline(always)]
                || work(buffer, source),
            )
        })
        .collect()
}

/// `N` sums for each frame, over `count` sources. `add` adds the terms of one source.
pub(super) fn frame_sums<const N: usize>(
    field: Field,
    count: usize,
    add: impl Fn(usize, &mut [Vec<f64>; N]) + Sync,
) -> [Vec<f64>; N] {
    microvar_interrupt::check();
    let zeros = || from_fn(|_| vec![0.0; field.times.len()]);
    let part = |first: usize| {
        let mut sums = zeros();
        field.path.run(
            #[inline(always)]
            || {
                for source in first..count.min(first + SOURCES_PER_PART) {
                    add(source, &mut sums);
                }
            },
        );
        sums
    };
    let parts: Vec<_> = (0..count).into_par_iter().step_by(SOURCES_PER_PART).map(part).collect();
    let mut all = zeros();
    for part in parts {
        for (sums, own) in all.iter_mut().zip(part) {
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
    }
    all
}
