//! Random sparse templates with a planted null vector, which the reduced rows must reproduce.

use super::reduce;
use crate::action::Layout;
use crate::lane::{Block, Isa, Lane, Task};
use crate::random::Rng;

struct Reduction<'a>(Layout<'a>, &'a [f64]);

impl Task for Reduction<'_> {
    type Output = (Vec<f64>, bool);

    #[inline(always)]
    fn run<L: Lane>(self) -> Self::Output {
        let known: Vec<L> = self.1.iter().map(|&value| L::splat(value)).collect();
        let mut work = vec![Block::ZERO; self.0.scratch_blocks()];
        let (reduced, _, regular) = reduce(&self.0, &known, 0, &mut work);
        (reduced.to_vec(), regular)
    }
}

/// A template that `null` solves, as a layout's entries and their values.
fn template(rows: usize, null: &[f64], rng: &mut Rng) -> (Vec<[u32; 2]>, Vec<f64>) {
    let (mut entries, mut values, last) = (Vec::new(), Vec::new(), null.len() - 1);
    let shift = rng.below(rows);
    for row in 0..rows {
        let mut sum = 0.0;
        for (column, &weight) in null.iter().enumerate() {
            if column == (row + shift) % rows || column == last || rng.below(5) == 0 {
                let value = if column == last { -sum / weight } else { rng.normal() };
                entries.push([row * null.len() + column, values.len()].map(|index| index as u32));
                values.push(value);
                sum += value * weight;
            }
        }
    }
    (entries, values)
}

/// The rows and whether they are regular, for a template whose every later column is a readout.
fn reduced(
    isa: Isa,
    [rows, reducible, spare, basis]: [usize; 4],
    entries: &[[u32; 2]],
    values: &[f64],
) -> (Vec<f64>, bool) {
    let readouts: Vec<u16> = (0..(reducible + spare + basis) as u16).collect();
    let layout = Layout {
        inputs: 0,
        known: values.len(),
        shared: 0,
        unknowns: 1,
        equations: 1,
        returns: 1,
        registers: 0,
        rows,
        reducible,
        spare,
        basis,
        entries,
        schedule: &[],
        threshold: 2.0,
        crowded: 0.0,
        lazy: false,
        selective: false,
        chains: &[],
        anchor: 0,
        images: &readouts,
        readouts: &readouts,
        orbit: &[0],
        redundant: false,
    };
    isa.run(Reduction(layout, values))
}

#[test]
fn every_column_is_expressed_in_the_basis() {
    let mut rng = Rng::new(1);
    for case in 0..300 {
        let (excess, reducible, basis) = (rng.below(30), 1 + rng.below(10), 1 + rng.below(12));
        let spare = if case % 2 == 0 { 0 } else { 1 + rng.below(20) };
        let rows = excess + reducible + spare;
        let null: Vec<f64> = (0..rows + basis).map(|_| 1.0 + rng.uniform()).collect();
        let (entries, values) = template(rows, &null, &mut rng);
        for isa in Isa::available() {
            let (reduced, regular) =
                reduced(isa, [rows, reducible, spare, basis], &entries, &values);
            let rows: Vec<&[f64]> = reduced.chunks(basis).skip(spare.min(1) * basis).collect();
            let wanted = &null[excess..];
            // A column that was chosen for the basis has a row that says just that.
            let member = |index: usize| match spare {
                0 => wanted[reducible + index],
                _ => {
                    let is_own = |row: &&[f64]| {
                        (0..basis).all(|i| row[i] == if i == index { -1.0 } else { 0.0 })
                    };
                    wanted[rows.iter().position(is_own).unwrap()]
                }
            };
            for (row, &expected) in rows.iter().zip(wanted) {
                let terms = || (0..basis).map(|index| -row[index] * member(index));
                let error = (terms().sum::<f64>() - expected).abs();
                assert!(error < 1e-7 * terms().map(f64::abs).sum::<f64>(), "case {case}, {isa:?}");
            }
            assert!(regular, "case {case}, {isa:?}");
        }
    }
}

#[test]
fn a_template_of_zeros_or_with_a_value_that_is_not_finite_is_handled() {
    let mut rng = Rng::new(2);
    let (entries, values) = template(20, &[1.0; 26], &mut rng);
    for (isa, spare) in Isa::available().flat_map(|isa| [(isa, 0), (isa, 9)]) {
        let outcome = |values: &[f64]| reduced(isa, [20, 4, spare, 6], &entries, values);
        let is_usable = |(rows, regular): (Vec<f64>, bool)| {
            regular && rows.iter().all(|entry| entry.is_finite())
        };
        assert!(is_usable(outcome(&values)));
        for bad in [0.0, f64::NAN, f64::INFINITY] {
            assert!(!is_usable(outcome(&vec![bad; values.len()])), "{bad}, {isa:?}");
        }
        // Whatever the search for pivots makes of one such value, the rows keep their shape.
        for at in 0..values.len() {
            let mut values = values.clone();
            values[at] = f64::NAN;
            assert_eq!(outcome(&values).0.len(), if spare == 0 { 4 * 6 } else { 25 * 6 });
        }
    }
}
