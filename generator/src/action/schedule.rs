//! Orders a template's rows and columns for sparse elimination, and lists what each step touches.
//!
//! Any row with an entry in a column may become its pivot, so all those rows take on the union of their
//! patterns (George and Ng, 1987). The next excess column is always the one that costs least.

/// A table-driven operation costs about this many of those in a dense loop.
const TABLE_PENALTY: usize = 2;
/// And each step of a table about this many.
const TABLE_OVERHEAD: usize = 30;

pub struct Schedule {
    /// The old number of each row.
    pub rows: Vec<usize>,
    /// The old number of each column. Only excess columns move.
    pub columns: Vec<usize>,
    /// As `Layout::schedule`; empty if dense elimination is faster.
    pub table: Vec<u16>,
    /// Multiply-adds.
    pub operations: usize,
}

#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// `patterns` has each row's columns.
pub fn schedule(patterns: &[Vec<usize>], excess: usize, width: usize) -> Schedule {
    let empty = Bits(vec![0; width.div_ceil(64)]);
    let mut patterns: Vec<Bits> = patterns
        .iter()
        .map(|columns| {
            let mut bits = empty.clone();
            columns.iter().for_each(|column| bits.0[column / 64] |= 1 << (column % 64));
            bits
        })
        .collect();
    let size = patterns.len();
    let (mut rows, mut columns): (Vec<_>, Vec<_>) = ((0..size).collect(), (0..width).collect());
    let mut steps = Vec::new();
    for step in 0..size {
        let touched = |column: usize| {
            let holders: Vec<usize> =
                rows[step..].iter().copied().filter(|&r| patterns[r].has(column)).collect();
            let mut union = empty.clone();
            for &row in &holders {
                union.0.iter_mut().zip(&patterns[row].0).for_each(|(word, other)| *word |= other);
            }
            (holders, union)
        };
        let cost = |&at: &usize| {
            let (holders, union) = touched(columns[at]);
            holders.len().saturating_sub(1) * union.count()
        };
        let best = (step..excess).min_by_key(cost).unwrap_or(step);
        columns.swap(step, best);
        let column = columns[step];
        let (mut holders, mut union) = touched(column);
        union.0[column / 64] &= !(1 << (column % 64));
        if let Some(at) = rows.iter().position(|row| Some(row) == holders.first()) {
            rows[step..=at].rotate_right(1);
            holders.remove(0);
        }
        holders.iter().for_each(|&row| patterns[row] = union.clone());
        steps.push((holders, union));
    }

    let (new_row, mut table, mut sparse) = (inverse(&rows), Vec::new(), 0);
    for (step, (holders, union)) in steps.iter().enumerate() {
        sparse += (holders.len() + 1) * union.count();
        table.extend([holders.len() as u16, union.count() as u16]);
        let mut below: Vec<u16> =
            holders.iter().map(|&row| (new_row[row] - step - 1) as u16).collect();
        below.sort_unstable();
        table.extend(below);
        table.extend((0..width).filter(|&at| union.has(columns[at])).map(|at| at as u16));
    }
    let dense: usize = (0..size).map(|step| (size - step) * (width - step - 1)).sum();
    if dense <= TABLE_PENALTY * sparse + TABLE_OVERHEAD * size {
        return Schedule { rows, columns, table: Vec::new(), operations: dense };
    }
    Schedule { rows, columns, table, operations: sparse }
}

/// The position of each number in a permutation.
pub fn inverse(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &number)| positions[number] = position);
    positions
}
