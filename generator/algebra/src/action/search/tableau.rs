//! Shifted equations and their monomials, as vectors of one space in terms of a changing basis.
//!
//! The space has one dimension per monomial. Its basis is made of independent equations and of monomials,
//! and the tableau gives every other item in that basis. So a monomial's row says both what it equals
//! modulo the equations and which equations that takes. Exchanging an item for another, as the simplex
//! method does, is one pass over the table.

use crate::algebra::{PrimeField, vectorized};

/// An equation or a monomial, numbered by the tableau's owner.
pub type Item = usize;

/// Rows are padded with zeros to whole vectors of this many entries.
const VECTOR: usize = 16;

/// Where an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Outside the basis.
    Row(u32),
    /// In the basis.
    Column(u32),
    Removed,
}

#[derive(Clone, Debug)]
pub struct Tableau {
    pub field: PrimeField,
    stride: usize,
    entries: Vec<u32>,
    rows: Vec<Item>,
    columns: Vec<Item>,
    places: Vec<Place>,
    /// Counted work, in the units of `Meter`.
    pub work: usize,
}

impl Tableau {
    pub fn new(field: PrimeField) -> Self {
        let (entries, rows, columns, places) = Default::default();
        Self { field, stride: 0, entries, rows, columns, places, work: 0 }
    }

    pub fn rows(&self) -> &[Item] {
        &self.rows
    }

    pub fn columns(&self) -> &[Item] {
        &self.columns
    }

    pub fn place(&self, item: Item) -> Place {
        self.places[item]
    }

    pub fn bytes(&self) -> usize {
        4 * self.entries.len()
    }

    #[inline(always)]
    pub fn entry(&self, row: usize, column: usize) -> u32 {
        self.entries[row * self.stride + column]
    }

    fn width(&self) -> usize {
        self.columns.len().next_multiple_of(VECTOR)
    }

    /// Adds a dimension, and returns the item that spans it.
    pub fn push_column(&mut self) -> Item {
        if self.columns.len() == self.stride {
            let stride = self.stride + (self.stride / 8).next_multiple_of(VECTOR) + VECTOR;
            let mut entries = vec![0; self.rows.len() * stride];
            for (row, new) in entries.chunks_mut(stride).enumerate() {
                new[..self.stride]
                    .copy_from_slice(&self.entries[row * self.stride..][..self.stride]);
            }
            (self.stride, self.entries) = (stride, entries);
        }
        self.places.push(Place::Column(self.columns.len() as u32));
        self.columns.push(self.places.len() - 1);
        self.places.len() - 1
    }

    /// Adds a combination of items as the last row, and returns its item.
    pub fn push_row(&mut self, terms: &[(Item, u32)]) -> Item {
        let (field, start, width) = (self.field, self.entries.len(), self.width());
        self.entries.resize(start + self.stride, 0);
        let (old, new) = self.entries.split_at_mut(start);
        vectorized(
            #[inline(always)]
            || {
                for &(item, value) in terms {
                    match self.places[item] {
                        Place::Column(at) => new[at as usize] = field.add(new[at as usize], value),
                        Place::Row(at) => {
                            let row = &old[at as usize * self.stride..][..width];
                            field.subtract_multiple(new, field.neg(value), row);
                        }
                        Place::Removed => unreachable!("a term was removed"),
                    }
                }
            },
        );
        self.work += terms.len() * (8 + width / VECTOR) + width;
        self.places.push(Place::Row(self.rows.len() as u32));
        self.rows.push(self.places.len() - 1);
        self.places.len() - 1
    }

    /// Exchanges a row's item for a column's. Their entry must not be zero.
    pub fn pivot(&mut self, row: usize, column: usize) {
        let (field, stride, width) = (self.field, self.stride, self.width());
        let inverse = field.recip(self.entry(row, column));
        let mut touched = 1;
        vectorized(
            #[inline(always)]
            || {
                // With this row, every update is the same subtraction, the pivot column included.
                let mut step = vec![0; width];
                field.subtract_multiple(
                    &mut step,
                    field.neg(inverse),
                    &self.entries[row * stride..],
                );
                step[column] = field.sub(1, inverse);
                for (index, entries) in self.entries.chunks_exact_mut(stride).enumerate() {
                    let factor = entries[column];
                    if index == row {
                        entries[..width]
                            .iter_mut()
                            .zip(&step)
                            .for_each(|(e, &s)| *e = field.neg(s));
                        entries[column] = inverse;
                    } else if factor != 0 {
                        field.subtract_multiple(entries, factor, &step);
                        touched += 1;
                    }
                }
            },
        );
        self.work += 100 + self.rows.len() + touched * (4 + width / VECTOR);
        std::mem::swap(&mut self.rows[row], &mut self.columns[column]);
        self.places[self.rows[row]] = Place::Row(row as u32);
        self.places[self.columns[column]] = Place::Column(column as u32);
    }

    /// The first row that uses `column` and whose item passes `test`.
    pub fn find_row(&self, column: usize, test: impl Fn(Item) -> bool) -> Option<usize> {
        (0..self.rows.len()).find(|&row| test(self.rows[row]) && self.entry(row, column) != 0)
    }

    /// Forgets an item. The last row or column takes its place.
    pub fn remove(&mut self, item: Item) {
        match self.places[item] {
            Place::Row(row) => {
                let last = self.entries.len() - self.stride;
                self.entries.copy_within(last.., row as usize * self.stride);
                self.entries.truncate(last);
                self.places[self.rows[self.rows.len() - 1]] = Place::Row(row);
                self.rows.swap_remove(row as usize);
                self.work += self.stride / VECTOR;
            }
            Place::Column(column) => {
                let last = self.columns.len() - 1;
                for row in self.entries.chunks_exact_mut(self.stride) {
                    row[column as usize] = row[last];
                    row[last] = 0;
                }
                self.places[self.columns[last]] = Place::Column(column);
                self.columns.swap_remove(column as usize);
                self.work += self.rows.len();
            }
            Place::Removed => {}
        }
        self.places[item] = Place::Removed;
    }

    /// Numbers the remaining items anew, in their order.
    pub fn renumber(&mut self) {
        self.places.retain(|&place| place != Place::Removed);
        for (item, place) in self.places.iter().enumerate() {
            match *place {
                Place::Row(row) => self.rows[row as usize] = item,
                Place::Column(column) => self.columns[column as usize] = item,
                Place::Removed => {}
            }
        }
    }
}
