use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// The distinct labels of a column, numbered in order of first appearance.
#[derive(Default)]
pub(super) struct Dictionary {
    labels: Labels,
    codes: HashTable<u32>,
    hasher: RandomState,
}

#[derive(Default)]
struct Labels {
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Labels {
    #[inline(always)]
    fn get(&self, code: u32) -> Option<&[u8]> {
        let end = *self.ends.get(code as usize)?;
        self.text.get(*self.ends.get((code as usize).wrapping_sub(1)).unwrap_or(&0)..end)
    }

    #[inline(always)]
    fn is(&self, code: u32, label: &[u8]) -> bool {
        self.get(code).is_some_and(|known| same(known, label))
    }
}

/// Names are short, and comparing their two ends is much faster than a call of `memcmp`.
#[inline(always)]
fn same(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    match a.len() {
        length if length != b.len() => false,
        4..=8 => ends::<4>(a, b),
        9..=16 => ends::<8>(a, b),
        17..=32 => ends::<16>(a, b),
        _ => a == b,
    }
}

impl Dictionary {
    pub(super) fn len(&self) -> u32 {
        self.labels.ends.len() as u32
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).filter_map(|code| self.labels.get(code))
    }

    pub(super) fn clear(&mut self) {
        self.labels.text.clear();
        self.labels.ends.clear();
        self.codes.clear();
    }

    #[inline(always)]
    pub(super) fn is(&self, code: u32, label: &[u8]) -> bool {
        self.labels.is(code, label)
    }

    /// A right `guess` saves hashing the label.
    #[inline(always)]
    pub(super) fn find(&self, label: &[u8], guess: u32) -> Option<u32> {
        if self.labels.is(guess, label) { Some(guess) } else { self.look_up(label) }
    }

    fn look_up(&self, label: &[u8]) -> Option<u32> {
        self.codes.find(self.hasher.hash_one(label), |&code| self.labels.is(code, label)).copied()
    }

    /// Adds the labels of another, and returns their codes here.
    pub(super) fn join(&mut self, other: &Self) -> Vec<u32> {
        let mut last = 0;
        let code = |label| {
            last = if self.is(last + 1, label) { last + 1 } else { self.intern(label) };
            last
        };
        other.labels().map(code).collect()
    }

    pub(super) fn intern(&mut self, label: &[u8]) -> u32 {
        self.look_up(label).unwrap_or_else(|| {
            let (code, Self { labels, codes, hasher }) = (self.len(), self);
            labels.text.extend_from_slice(label);
            labels.ends.push(labels.text.len());
            let hash = |&code: &u32| hasher.hash_one(labels.get(code).unwrap_or_default());
            codes.insert_unique(hash(&code), code, hash);
            code
        })
    }
}
