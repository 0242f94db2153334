//! Subtracting a combination of rows, the inner loop of elimination. A block of the target stays in
//! registers while the rows stream past, so there is one load and no store for each multiply-add.

use crate::lane::Lane;

/// Sets `target` to `(start - sum of factors[i] * row i) * scale`. Row `i` begins at `offset + i * stride` of
/// `rows`. Without `start` it is the target itself.
#[inline(always)]
pub fn combine<L: Lane>(
    target: &mut [L],
    start: Option<&[L]>,
    factors: &[L],
    rows: &[L],
    [offset, stride]: [usize; 2],
    scale: Option<L>,
) {
    let job = Combination { start, factors, rows, offset, stride, scale };
    let mut done = 0;
    // Scalars come in longer blocks, which the compiler turns into vectors along the row.
    if const { L::WIDTH == 1 && !L::EXTENDED } {
        done = job.blocks::<16>(target, done);
    }
    // One extended operation already overlaps with the next.
    if const { !L::EXTENDED } {
        done = job.blocks::<4>(target, done);
    }
    job.blocks::<1>(target, done);
}

struct Combination<'a, L> {
    start: Option<&'a [L]>,
    factors: &'a [L],
    rows: &'a [L],
    offset: usize,
    stride: usize,
    scale: Option<L>,
}

impl<L: Lane> Combination<'_, L> {
    /// Does all the whole blocks from `at` on, and gives where they end.
    #[inline(always)]
    fn blocks<const N: usize>(&self, target: &mut [L], mut at: usize) -> usize {
        while at + N <= target.len() {
            let mut block = [L::zero(); N];
            block.copy_from_slice(&self.start.unwrap_or(target)[at..at + N]);
            let mut position = self.offset + at;
            for &factor in self.factors {
                let row = &self.rows[position..position + N];
                for index in 0..N {
                    block[index] = factor.fnma_unsettled(row[index], block[index]);
                }
                position += self.stride;
            }
            for entry in &mut block {
                *entry = entry.settled();
            }
            if let Some(scale) = self.scale {
                super::scale(&mut block, scale);
            }
            target[at..at + N].copy_from_slice(&block);
            at += N;
        }
        at
    }
}
