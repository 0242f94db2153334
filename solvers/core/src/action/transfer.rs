//! Between the flat arrays of a solver's callers and its lanes. For a small solver that is much of the time, so whole
//! blocks are transposed in registers where enough lanes are in use.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::layout::Layout;
use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits};
use crate::solver::Source;

/// With fewer lanes in use, moving their numbers one by one is faster.
const FEWEST_TRANSPOSED: usize = 3;

/// Puts one instance in each lane of `inputs`, the first also in lanes left over, and gives the finite ones as bits.
#[inline(always)]
pub fn load<L: Lane>(
    inputs: &mut [L],
    flat: &mut [f64],
    group: &Range<usize>,
    source: Source,
) -> u32 {
    let length = inputs.len();
    if const { !L::EXTENDED && L::WIDTH >= FEWEST_TRANSPOSED } && group.len() >= FEWEST_TRANSPOSED {
        let stride = length.div_ceil(L::WIDTH);
        for lane in 0..L::WIDTH {
            let instance = group.start + if lane < group.len() { lane } else { 0 };
            source(instance, &mut flat[lane * stride * L::WIDTH..][..length]);
        }
        let rows: &[L] = &cast_slice(flat)[..stride * L::WIDTH];
        for (index, inputs) in inputs.chunks_mut(L::WIDTH).enumerate() {
            let block = transposed(
                #[inline(always)]
                |lane| rows[lane * stride + index],
            );
            inputs.iter_mut().zip(block).for_each(|(input, value)| *input = value);
        }
    } else {
        for (lane, instance) in group.clone().enumerate() {
            source(instance, &mut flat[..length]);
            write_lane(&flat[..length], lane, inputs);
        }
    }
    let mut finite = L::Mask::from_bits((1 << group.len()) - 1);
    for input in &*inputs {
        finite = finite & input.finite();
    }
    finite.bits()
}

/// Puts `values` in one lane of `target`. Lane 0 fills all lanes, so that none is left undefined.
#[inline(always)]
fn write_lane<L: Lane>(values: &[f64], lane: usize, target: &mut [L]) {
    for (entry, &value) in target.iter_mut().zip(values) {
        match lane {
            0 => *entry = L::splat(value),
            _ => entry.lanes_mut()[lane % L::WIDTH] = value,
        }
    }
}

/// Gives `deliver` each flagged solution of the `trusted` instances, in order, with its instance's lane.
#[inline(always)]
pub fn hand_out<L: Lane>(
    layout: &Layout,
    results: &[L],
    owners: &[u8],
    trusted: u32,
    flat: &mut [f64],
    deliver: &mut impl FnMut(usize, &[f64]),
) {
    let (returns, length) = (layout.returns, layout.result_len());
    let vectors = results.chunks_exact(layout.orbit.len() * length);
    for (slots, owners) in vectors.zip(owners.chunks(L::WIDTH)) {
        let mut flagged = 0;
        for slot in slots.chunks_exact(length) {
            flagged |= L::zero().less(slot[returns]).bits();
        }
        let lanes = set_bits(flagged).filter(|&lane| trusted >> owners[lane] & 1 == 1);
        if const { !L::EXTENDED && L::WIDTH >= FEWEST_TRANSPOSED }
            && layout.orbit.len() == 1
            && flagged.count_ones() as usize >= FEWEST_TRANSPOSED
        {
            let stride = write_rows(&slots[..returns], cast_slice_mut(flat));
            for lane in lanes {
                deliver(owners[lane].into(), &flat[lane * stride..][..returns]);
            }
            continue;
        }
        for lane in lanes {
            for slot in slots.chunks_exact(length) {
                if layout.orbit.len() == 1 || slot[returns].lanes()[lane] > 0.0 {
                    for (target, value) in flat[..returns].iter_mut().zip(slot) {
                        *target = value.lanes()[lane];
                    }
                    deliver(owners[lane].into(), &flat[..returns]);
                }
            }
        }
    }
}

/// Writes each lane of `values` as a row, and gives the numbers from the start of one row to the next.
#[inline(always)]
fn write_rows<L: Lane>(values: &[L], rows: &mut [L]) -> usize {
    let stride = values.len().div_ceil(L::WIDTH);
    for index in 0..stride {
        let block = transposed(
            #[inline(always)]
            |place| values[(index * L::WIDTH + place).min(values.len() - 1)],
        );
        for (lane, &value) in block[..L::WIDTH].iter().enumerate() {
            rows[lane * stride + index] = value;
        }
    }
    stride * L::WIDTH
}

#[inline(always)]
fn transposed<L: Lane>(row: impl Fn(usize) -> L) -> [L; MAX_WIDTH] {
    let mut block = [L::zero(); MAX_WIDTH];
    for (index, value) in block[..L::WIDTH].iter_mut().enumerate() {
        *value = row(index);
    }
    L::transpose(&mut block[..L::WIDTH]);
    block
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lane::{Isa, Task};

    #[derive(Clone, Copy)]
    struct RoundTrip {
        length: usize,
    }

    impl Task for RoundTrip {
        type Output = ();

        fn run<L: Lane>(self) {
            let entry = |instance: usize, index: usize| (100 * instance + index) as f64;
            let source = |instance, flat: &mut [f64]| {
                flat.iter_mut().enumerate().for_each(|(index, x)| *x = entry(instance, index));
            };
            let mut inputs = vec![L::zero(); self.length];
            let mut rows = vec![L::zero(); self.length.next_multiple_of(MAX_WIDTH)];
            for count in 1..=L::WIDTH {
                let finite = load(&mut inputs, cast_slice_mut(&mut rows), &(5..5 + count), &source);
                assert_eq!(finite, (1 << count) - 1);
                let stride = write_rows(&inputs, &mut rows);
                for (lane, index) in
                    (0..L::WIDTH).flat_map(|lane| (0..self.length).map(move |i| (lane, i)))
                {
                    let expected = entry(if lane < count { 5 + lane } else { 5 }, index);
                    assert_eq!(inputs[index].lanes()[lane], expected);
                    assert_eq!(cast_slice::<L, f64>(&rows)[lane * stride + index], expected);
                }
            }
        }
    }

    #[test]
    fn each_instance_goes_to_its_lane_and_back() {
        for isa in Isa::available() {
            (1..20).for_each(|length| isa.run(RoundTrip { length }));
        }
    }
}
