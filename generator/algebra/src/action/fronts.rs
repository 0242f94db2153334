//! Groups a template's rows into the dense fronts of a multifrontal elimination.
//!
//! Any row with an entry in a column may become its pivot's, so all those rows take on the union of their
//! patterns (George and Ng, 1987). The next excess column is always the one that costs least. A front absorbs an
//! earlier one where computing on some zeros costs less than copying.

use minsolve_core::sorting::Sort;

/// Clearing an entry of a front and copying a value to it costs about this many multiply-adds.
const ASSEMBLY_COST: usize = 5;
/// And starting a front about this many.
const FRONT_COST: usize = 150;

/// A front and those that are merged into it.
#[derive(Clone, Debug)]
pub struct FrontTree {
    /// The columns that it eliminates, in order.
    pub pivots: Vec<usize>,
    /// The template's rows that enter here.
    pub own_rows: Vec<usize>,
    pub children: Vec<FrontTree>,
    /// With what is left of its children's.
    rows: usize,
    /// Its columns.
    pattern: Bits,
}

#[derive(Clone, Debug)]
struct Bits(Vec<u64>);

impl Bits {
    fn of(columns: impl IntoIterator<Item = usize>, width: usize) -> Self {
        let mut bits = Self(vec![0; width.div_ceil(64)]);
        columns.into_iter().for_each(|column| bits.0[column / 64] |= 1 << (column % 64));
        bits
    }

    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    fn include(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }
}

/// A front or a single row, whose rest has not been merged yet.
struct Open {
    front: FrontTree,
    /// Its columns that are not eliminated.
    left: Bits,
}

/// `patterns` has each row's columns. The first `excess` are eliminated in any order, and the next `reducible` in
/// theirs, in the last front.
pub fn front_tree(
    patterns: &[Vec<usize>],
    excess: usize,
    reducible: usize,
    width: usize,
) -> FrontTree {
    let single = |(row, columns): (usize, &Vec<usize>)| {
        let pattern = Bits::of(columns.iter().copied(), width);
        let front =
            FrontTree { pivots: vec![], own_rows: vec![row], children: vec![], rows: 1, pattern };
        Open { left: front.pattern.clone(), front }
    };
    let mut open: Vec<Open> = patterns.iter().enumerate().map(single).collect();
    let mut columns: Vec<usize> = (0..excess).collect();
    let mut union = Bits::of([], width);
    while !columns.is_empty() {
        let mut cost = |column: usize| {
            union.0.fill(0);
            let holders = open.iter().filter(|group| group.left.has(column));
            let rows: usize =
                holders.inspect(|group| union.include(&group.left)).map(Open::rows_left).sum();
            rows.saturating_sub(1) * union.count()
        };
        let best = (0..columns.len()).min_by_key(|&place| cost(columns[place])).unwrap_or(0);
        let column = columns.remove(best);
        let holders = open.extract_if(.., |group| group.left.has(column)).collect();
        let mut group = Open::join(holders, vec![column], Bits::of([column], width));
        group.left.0[column / 64] &= !(1 << (column % 64));
        // Rows that are all used up have no part in the result.
        open.extend((group.front.rows > group.front.pivots.len()).then_some(group));
    }
    Open::join(open, (excess..excess + reducible).collect(), Bits::of(excess..width, width)).front
}

impl Open {
    fn rows_left(&self) -> usize {
        self.front.rows - self.front.pivots.len()
    }

    /// The front that eliminates `pivots` from what is left of `groups`, on at least the columns of `pattern`.
    fn join(mut groups: Vec<Open>, pivots: Vec<usize>, mut pattern: Bits) -> Self {
        groups.iter().for_each(|group| pattern.include(&group.left));
        let rows = groups.iter().map(Open::rows_left).sum();
        let mut front = FrontTree {
            pivots,
            own_rows: vec![],
            children: vec![],
            rows,
            pattern: pattern.clone(),
        };
        groups.order_by_key(|group| std::cmp::Reverse(group.front.cost()));
        for Open { front: child, .. } in groups {
            let mut columns = front.pattern.clone();
            columns.include(&child.pattern);
            let (rows, pivots) =
                (front.rows + child.pivots.len(), front.pivots.len() + child.pivots.len());
            if cost(rows, columns.count(), pivots) > front.cost() + child.cost() {
                front.children.push(child);
                continue;
            }
            front.pivots.splice(..0, child.pivots);
            front.own_rows.extend(child.own_rows);
            front.children.extend(child.children);
            (front.rows, front.pattern) = (rows, columns);
        }
        Self { front, left: pattern }
    }
}

/// Multiply-adds of a dense front.
fn multiply_adds(rows: usize, columns: usize, pivots: usize) -> usize {
    (0..pivots).map(|step| (rows - step) * (columns - step - 1)).sum()
}

/// Those with the rest of the work on it.
pub fn cost(rows: usize, columns: usize, pivots: usize) -> usize {
    multiply_adds(rows, columns, pivots) + ASSEMBLY_COST * rows * columns + FRONT_COST
}

impl FrontTree {
    fn cost(&self) -> usize {
        cost(self.rows, self.pattern.count(), self.pivots.len())
    }

    /// Its pivots' columns, then the others in order.
    pub fn columns(&self) -> Vec<usize> {
        let others = (0..64 * self.pattern.0.len())
            .filter(|&c| self.pattern.has(c) && !self.pivots.contains(&c));
        self.pivots.iter().copied().chain(others).collect()
    }
}
