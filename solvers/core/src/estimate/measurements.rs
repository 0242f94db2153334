//! The caller's measurements as evidence: each once, in random order, and with what they have in common.

use std::ops::Range;

use super::manifold::Manifold;
use super::options::Data;
use super::programs::{KindPrograms, Programs};
use super::repeats::{first_equal, sharing_a_point};
use super::table::{Entry, Table, round_len};
use crate::lane::{Isa, MAX_WIDTH};
use crate::random::Rng;
use crate::sorting::Sort;

/// Of the rows that share a point, this many can be drawn. The others can still be inliers.
const DRAWN_OF_A_POINT: usize = 2;

/// The finite measurements that have a weight and are no copy of another, in random order, so that the first few are a fair
/// sample of all. A *row* is a place in that order.
pub struct Measurements<'a> {
    pub programs: &'a Programs<'a>,
    pub shared: &'a [f64],
    pub isa: Isa,
    pub kinds: Vec<Kind>,
    /// Their weights have a mean of 1.
    pub rows: Vec<Entry<'a>>,
    /// The caller's number of each row, counting through the kinds.
    pub numbers: Vec<usize>,
    /// The copies and those without weight, with their numbers. They are only reported on.
    pub others: Vec<(usize, Entry<'a>)>,
    /// The sets of rows that share a point, each in order.
    pub sharing: Vec<Vec<usize>>,
    /// For each row, whether it is in such a set.
    shares: Vec<bool>,
    /// For each row, a number that those of its group have too. Empty if no solver draws by groups.
    pub groups: Vec<usize>,
    /// The mean of the squared weights.
    pub unevenness: f64,
}

/// What is known of the measurements of one kind.
pub struct Kind {
    pub threshold: f64,
    pub rows: Vec<usize>,
    /// The places of the data that some of them share, other than by nature.
    points: Vec<Range<usize>>,
}

impl<'a> Measurements<'a> {
    /// `threshold` is for the kinds that have none of their own.
    pub fn new(
        programs: &'a Programs<'a>,
        data: &[Data<'a, f64>],
        shared: &'a [f64],
        (threshold, isa): (f64, Isa),
        rng: &mut Rng,
    ) -> Self {
        let (mut lists, mut others, mut first) = (Vec::new(), Vec::new(), 0);
        for (kind, data) in data.iter().enumerate() {
            let entries = programs.kinds[kind].entries();
            let mut list = evidence(kind, data, entries, first, &mut others);
            rng.shuffle(&mut list);
            lists.push(list);
            first += data.measurements.len() / entries;
        }
        let kind = |data: &Data<f64>| Kind {
            threshold: data.threshold.unwrap_or(threshold),
            rows: Vec::new(),
            points: Vec::new(),
        };
        let (numbers, mut rows): (Vec<usize>, Vec<Entry>) = in_rounds(&lists).into_iter().unzip();
        let mut kinds: Vec<Kind> = data.iter().map(kind).collect();
        rows.iter().enumerate().for_each(|(row, entry)| kinds[entry.kind].rows.push(row));
        let unevenness = if data.iter().any(|data| data.weights.is_some()) {
            normalise_weights(&mut rows)
        } else {
            1.0
        };
        let (shares, sharing, groups) = (vec![false; rows.len()], Vec::new(), Vec::new());
        let mut measurements = Self {
            programs,
            shared,
            isa,
            kinds,
            rows,
            numbers,
            others,
            sharing,
            shares,
            groups,
            unevenness,
        };
        for (kind, layout) in programs.kinds.iter().enumerate() {
            measurements.find_shared_points(kind, layout);
            measurements.find_groups(kind, layout);
        }
        measurements
    }

    fn find_shared_points(&mut self, kind: usize, layout: &KindPrograms) {
        let draws = self.programs.samples.iter().map(|plan| plan.size());
        let (Kind { rows, points, .. }, sample_size) =
            (&mut self.kinds[kind], draws.max().unwrap_or(0));
        for (datum, place) in layout.places() {
            // Equal numbers are no shared point, and the whole of a measurement is never repeated here.
            if !datum.is_observed || datum.tells_group || datum.len == 1 || layout.data.len() == 1 {
                continue;
            }
            let first = first_equal(rows.len(), |at| &self.rows[rows[at]].values[place.clone()]);
            let sets = sharing_a_point(&first, sample_size);
            points.extend((!sets.is_empty()).then_some(place));
            for mut set in sets {
                set.iter_mut().for_each(|at| *at = rows[*at]);
                set.iter().for_each(|&row| self.shares[row] = true);
                self.sharing.push(set);
            }
        }
    }

    fn find_groups(&mut self, kind: usize, layout: &KindPrograms) {
        let places: Vec<usize> = layout
            .places()
            .filter(|(datum, _)| datum.tells_group)
            .flat_map(|(_, place)| place)
            .collect();
        if places.is_empty() {
            return;
        }
        let rows = &self.kinds[kind].rows;
        let keys: Vec<f64> = rows
            .iter()
            .flat_map(|&row| places.iter().map(move |&at| (row, at)))
            .map(|(row, at)| self.rows[row].values[at])
            .collect();
        self.groups.resize(self.rows.len(), 0);
        let first = first_equal(rows.len(), |at| &keys[at * places.len()..][..places.len()]);
        rows.iter().zip(first).for_each(|(&row, first)| self.groups[row] = first);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The rows that samples are drawn from.
    pub fn drawable(&self) -> Vec<usize> {
        let mut is_drawn = vec![true; self.len()];
        self.sharing
            .iter()
            .flat_map(|set| &set[DRAWN_OF_A_POINT..])
            .for_each(|&row| is_drawn[row] = false);
        (0..self.len()).filter(|&row| is_drawn[row]).collect()
    }

    /// Whether no two of `rows` are the same or share a point.
    pub fn are_independent(&self, rows: &[usize]) -> bool {
        let repeats = |a: usize, b: usize| {
            let (first, second) = (self.rows[a], self.rows[b]);
            let is_shared =
                |place: &Range<usize>| first.values[place.clone()] == second.values[place.clone()];
            first.kind == second.kind && self.kinds[first.kind].points.iter().any(is_shared)
        };
        self.sharing.is_empty()
            || (1..rows.len()).all(|at| {
                !self.shares[rows[at]] || rows[..at].iter().all(|&row| !repeats(row, rows[at]))
            })
    }

    pub fn manifold(&self) -> Manifold<'a> {
        let Programs { parts, equations, .. } = *self.programs;
        Manifold { parts, equations, shared: self.shared }
    }

    pub fn table(&self, entries: &[Entry]) -> Table {
        Table::new(self.isa, self.programs.kinds, self.shared, entries)
    }

    /// The table of these rows, sorted by kind.
    pub fn selection(&self, rows: &[usize]) -> Table {
        let mut entries: Vec<Entry> = rows.iter().map(|&row| self.rows[row]).collect();
        entries.order_by_key(|entry| entry.kind);
        self.table(&entries)
    }

    /// About `len` measurements with each entry from a row of its own: like the real ones, but fitting no model. The kinds
    /// have the same shares as among the rows.
    pub fn scrambled(&self, len: usize, rng: &mut Rng) -> Invented {
        let mut kinds = Vec::new();
        for (Kind { rows, .. }, layout) in self.kinds.iter().zip(self.programs.kinds) {
            let (count, entries, mut at) =
                ((len * rows.len()).div_ceil(self.len()), layout.entries(), 0);
            let mut values = Vec::with_capacity(count * entries);
            for _ in 0..count {
                // Never the same row twice in turn, which among few rows would often rebuild a real measurement.
                values.extend((0..entries).map(|entry| {
                    at += 1 + rng.below(rows.len() - 1);
                    at -= if at >= rows.len() { rows.len() } else { 0 };
                    self.rows[rows[at]].values[entry]
                }));
            }
            kinds.push((entries, values));
        }
        Invented { kinds }
    }
}

/// Measurements that the caller did not give.
pub struct Invented {
    /// For each kind, the numbers in a measurement, and all of those.
    pub kinds: Vec<(usize, Vec<f64>)>,
}

impl Invented {
    pub fn entries(&self) -> Vec<Entry<'_>> {
        let rows = self.kinds.iter().enumerate().flat_map(|(kind, (entries, values))| {
            values.chunks_exact(*entries).map(move |values| Entry { kind, values, weight: 1.0 })
        });
        rows.collect()
    }
}

/// The measurements of one kind that become rows, numbered from `first`. Other finite ones go to `others`.
fn evidence<'a>(
    kind: usize,
    data: &Data<'a, f64>,
    entries: usize,
    first: usize,
    others: &mut Vec<(usize, Entry<'a>)>,
) -> Vec<(usize, Entry<'a>)> {
    let mut list = Vec::with_capacity(data.measurements.len() / entries);
    for (number, values) in data.measurements.chunks_exact(entries).enumerate() {
        let weight = data.weights.map_or(1.0, |weights| weights[number]);
        if values.iter().all(|value| value.is_finite()) {
            if weight > 0.0 { &mut list } else { &mut *others }
                .push((first + number, Entry { kind, values, weight }));
        }
    }
    let mut originals = first_equal(list.len(), |at| list[at].1.values).into_iter().enumerate();
    others.extend(
        list.extract_if(.., |_| originals.next().is_some_and(|(at, original)| at != original)),
    );
    list
}

/// Merges the lists in rounds, each of which has about the same share of every list.
fn in_rounds<T: Copy>(lists: &[Vec<T>]) -> Vec<T> {
    let total: usize = lists.iter().map(Vec::len).sum();
    let (mut merged, mut taken, mut done) = (Vec::with_capacity(total), vec![0; lists.len()], 0);
    while done < total {
        done += round_len(done);
        for (list, taken) in lists.iter().zip(&mut taken) {
            let end =
                (done * list.len()).div_ceil(total).next_multiple_of(MAX_WIDTH).min(list.len());
            merged.extend_from_slice(&list[std::mem::replace(taken, end)..end]);
        }
    }
    merged
}

/// Gives them a mean of 1, and returns the mean of their squares.
fn normalise_weights(rows: &mut [Entry]) -> f64 {
    let (most, len) = (rows.iter().fold(0.0, |most, row| row.weight.max(most)), rows.len() as f64);
    let mean = rows.iter().map(|row| row.weight / most).sum::<f64>() / len;
    rows.iter_mut().for_each(|row| row.weight = row.weight / most / mean);
    rows.iter().map(|row| row.weight * row.weight).sum::<f64>() / len
}
