//! The tables of a multifrontal elimination: the order of each front's rows, and where everything lies.
//!
//! The solver swaps rows only when a pivot is far too small, so their first order matters. It is the one that pivoting
//! takes on a few of the spec's scenes, preferring sparse rows, whose zeros the solver skips.

use std::ops::Range;

use minsolve_core::action::Front;
use minsolve_core::sorting::Sort;

use super::fronts::FrontTree;

/// The scenes that the order is chosen on.
pub const SCENES: usize = 3;
/// A row may be a pivot's if its entry is at least this share of the best.
const ADEQUATE: f64 = 0.2;

/// An entry of the template.
#[derive(Clone, Copy)]
pub struct Entry {
    pub column: usize,
    /// Its index in the known values.
    pub known: usize,
    /// Its value on each scene.
    pub values: [f64; SCENES],
}

/// The owned form of those fields of `Layout`.
#[derive(Clone, Debug, Default)]
pub struct EliminationTables {
    pub fronts: Vec<Front>,
    pub merges: Vec<u16>,
    pub places: Vec<u16>,
    pub entries: Vec<[u32; 2]>,
    pub front_room: usize,
    /// The multiply-adds on those scenes, without the rows that are skipped.
    pub operations: usize,
}

/// What is left of a front.
struct Rest {
    number: usize,
    columns: Vec<usize>,
    rows: Vec<Vec<[f64; SCENES]>>,
}

struct Builder<'a> {
    template: &'a [Vec<Entry>],
    tables: EliminationTables,
    /// The room of the fronts that have not been merged yet.
    taken: Vec<Range<usize>>,
}

impl EliminationTables {
    pub fn new(tree: &FrontTree, template: &[Vec<Entry>]) -> Self {
        let mut builder = Builder { template, tables: Self::default(), taken: Vec::new() };
        builder.add(tree);
        builder.tables
    }

    /// If there is only one front, makes its whole matrix follow the `shared` ones of the `known` values. It can then be
    /// eliminated in place.
    pub fn spell_out_single_front<T: Copy>(&mut self, known: &mut Vec<T>, shared: usize, zero: T) {
        let [front] = &mut self.fronts[..] else { return };
        let mut matrix = vec![zero; front.rows * front.columns];
        for &[position, index] in &self.entries {
            matrix[position as usize] = known[index as usize];
        }
        front.entries = matrix.len();
        self.entries = (0..matrix.len())
            .map(|position| [position as u32, (shared + position) as u32])
            .collect();
        known.splice(shared.., matrix);
    }
}

impl Builder<'_> {
    /// Adds the children's fronts and then the tree's own.
    fn add(&mut self, tree: &FrontTree) -> Rest {
        let children: Vec<Rest> = tree.children.iter().map(|child| self.add(child)).collect();
        let (columns, pivots) = (tree.columns(), tree.pivots.len());
        let mut place = vec![0; columns.iter().max().map_or(0, |last| last + 1)];
        columns.iter().enumerate().for_each(|(index, &column)| place[column] = index);
        let spread = |entries: &mut dyn Iterator<Item = (usize, [f64; SCENES])>| {
            let mut row = vec![[0.0; SCENES]; columns.len()];
            entries.for_each(|(column, values)| row[place[column]] = values);
            row
        };
        let own = tree
            .own_rows
            .iter()
            .map(|&row| spread(&mut self.template[row].iter().map(|e| (e.column, e.values))));
        let mut rows: Vec<_> = own.collect();
        for child in &children {
            rows.extend(
                child
                    .rows
                    .iter()
                    .map(|row| spread(&mut child.columns.iter().copied().zip(row.iter().copied()))),
            );
        }
        let order = self.eliminate(&mut rows, pivots);
        let mut positions = inverse(&order).into_iter();

        let mut entries = Vec::new();
        for (&row, position) in tree.own_rows.iter().zip(positions.by_ref()) {
            let entry =
                |e: &Entry| [(position * columns.len() + place[e.column]) as u32, e.known as u32];
            entries.extend(self.template[row].iter().map(entry));
        }
        entries.sort_unstable();
        let start = self.allocate(rows.len() * columns.len());
        for child in &children {
            self.tables.merges.push(child.number as u16);
            self.tables
                .places
                .extend(positions.by_ref().take(child.rows.len()).map(|row| row as u16));
            self.tables.places.extend(child.columns.iter().map(|&column| place[column] as u16));
            self.taken.retain(|room| room.start != self.tables.fronts[child.number].start);
        }
        let (entry_count, merges) = (entries.len(), children.len());
        self.tables.fronts.push(Front {
            start,
            rows: rows.len(),
            columns: columns.len(),
            pivots,
            entries: entry_count,
            merges,
        });
        self.tables.entries.extend(entries);
        let rows = rows[pivots..].iter().map(|row| row[pivots..].to_vec()).collect();
        Rest { number: self.tables.fronts.len() - 1, columns: columns[pivots..].to_vec(), rows }
    }

    /// Eliminates the first columns, and gives where each row was before.
    fn eliminate(&mut self, rows: &mut [Vec<[f64; SCENES]>], pivots: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..rows.len()).collect();
        for step in 0..pivots {
            let most: [f64; SCENES] = std::array::from_fn(|scene| {
                rows[step..]
                    .iter()
                    .map(|row| row[step][scene].abs())
                    .fold(f64::MIN_POSITIVE, f64::max)
            });
            let share = |row: usize| {
                (0..SCENES).map(|s| rows[row][step][s].abs() / most[s]).fold(1.0, f64::min)
            };
            let best = (step..rows.len()).map(share).fold(0.0, f64::max);
            let adequate = (step..rows.len()).filter(|&row| share(row) >= ADEQUATE * best);
            let chosen = adequate
                .min_by_key(|&row| rows[row][step..].iter().filter(|x| x[0] != 0.0).count());
            rows.swap(step, chosen.unwrap_or(step));
            order.swap(step, chosen.unwrap_or(step));
            let (pivot, below) = rows[step..].split_at_mut(1);
            let pivot = &pivot[0][step..];
            self.tables.operations += pivot.len() - 1;
            for row in below.iter_mut().map(|row| &mut row[step..]).filter(|row| row[0][0] != 0.0) {
                let ratio = |scene: usize| {
                    Some(row[0][scene] / pivot[0][scene]).filter(|ratio| ratio.is_finite())
                };
                let factors: [f64; SCENES] =
                    std::array::from_fn(|scene| ratio(scene).unwrap_or(0.0));
                for (entry, above) in row.iter_mut().zip(pivot) {
                    *entry =
                        std::array::from_fn(|scene| entry[scene] - factors[scene] * above[scene]);
                }
                self.tables.operations += pivot.len() - 1;
            }
        }
        order
    }

    /// The lowest free room of this length.
    fn allocate(&mut self, length: usize) -> usize {
        self.taken.order_by_key(|room| room.start);
        let fit = |start: usize, room: &Range<usize>| {
            if start + length <= room.start { start } else { room.end }
        };
        let start = self.taken.iter().fold(0, fit);
        self.taken.push(start..start + length);
        self.tables.front_room = self.tables.front_room.max(start + length);
        start
    }
}

/// The position of each number in a permutation.
pub fn inverse(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &number)| positions[number] = position);
    positions
}
