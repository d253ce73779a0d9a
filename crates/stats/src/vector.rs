use fearless_simd::{Level, dispatch};

/// A set of vector instructions to compute with. All of them give the same bits.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath(Option<Level>);

impl VectorPath {
    /// The widest that this processor has: AVX-512, AVX2, SSE4.2 or NEON.
    pub fn best() -> Self {
        Self(Some(Level::new()))
    }

    /// Only the instructions that the program was compiled for.
    pub fn portable() -> Self {
        Self(None)
    }

    /// Every path that this processor has, with its name, from the narrowest.
    pub fn all() -> Vec<(&'static str, Self)> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let wider = [
            ("SSE4.2", best.as_sse4_2().map(Level::Sse4_2)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let wider = [("native", Some(best))];
        let wider = wider.into_iter().filter_map(|(name, level)| Some((name, Self(Some(level?)))));
        [("portable", Self::portable())].into_iter().chain(wider).collect()
    }

    /// Runs `work` with these instructions. Only code inlined into `work` gains from them.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Some(level) => dispatch!(level, _simd => work()),
            None => work(),
        }
    }
}
