//! A row's place, and sets of rows at a bit each.

/// A block's place among those compared, and a row's in the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RowAt(u32, u32);

impl RowAt {
    pub fn new(block: usize, row: usize) -> Self {
        Self(block as u32, row as u32)
    }

    pub fn block(self) -> usize {
        self.0 as usize
    }

    pub fn row(self) -> usize {
        self.1 as usize
    }
}

#[derive(Clone, Default)]
pub(super) struct Marks(Vec<Vec<u64>>);

impl Marks {
    #[inline]
    pub fn set(&mut self, at: RowAt) {
        if self.0.len() <= at.block() {
            self.0.resize(at.block() + 1, Vec::new());
        }
        let words = &mut self.0[at.block()];
        if words.len() <= at.row() / 64 {
            words.resize(at.row() / 64 + 1, 0);
        }
        words[at.row() / 64] |= 1 << (at.row() % 64);
    }

    #[inline]
    pub fn has(&self, at: RowAt) -> bool {
        let word = self.0.get(at.block()).and_then(|words| words.get(at.row() / 64));
        word.is_some_and(|word| word >> (at.row() % 64) & 1 == 1)
    }

    /// Makes a block's marks those that it has in `other`.
    pub fn copy_block(&mut self, block: usize, other: &Self) {
        self.0.resize(self.0.len().max(block + 1), Vec::new());
        self.0[block] = other.0.get(block).cloned().unwrap_or_default();
    }

    /// Marks a block's first `rows`, and no others.
    pub fn fill_block(&mut self, block: usize, rows: usize) {
        self.0.resize(self.0.len().max(block + 1), Vec::new());
        self.0[block] = vec![u64::MAX; rows / 64];
        self.0[block].push((1 << (rows % 64)) - 1);
    }

    pub fn count_in(&self, block: usize) -> usize {
        self.0.get(block).into_iter().flatten().map(|word| word.count_ones() as usize).sum()
    }

    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), Vec::new());
        for (own, others) in self.0.iter_mut().zip(&other.0) {
            own.resize(own.len().max(others.len()), 0);
            own.iter_mut().zip(others).for_each(|(word, other)| *word |= other);
        }
    }
}
