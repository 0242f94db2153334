//! Between the flat arrays of a solver's callers and its lanes. For a small solver that is much of the time, so whole
//! blocks are transposed in registers where enough lanes are in use.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::layout::Layout;
use super::packing::{Order, Packing};
use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits};
use crate::solver::Source;

/// With fewer lanes in use, moving their numbers one by one is faster.
const FEWEST_TRANSPOSED: usize = 3;

/// Puts one instance in each lane of `inputs`, the first also in lanes left over, and gives the finite ones as bits, and 1
/// more than the size of each.
#[inline(always)]
pub fn load<L: Lane>(
    inputs: &mut [L],
    flat: &mut [f64],
    group: &Range<usize>,
    source: Source,
) -> (u32, L) {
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
    // Two chains, so that the additions overlap. Scaling keeps a sum of finite numbers finite.
    let (mut sizes, share) = ([L::zero(); 2], 0.5 / (length + 1) as f64);
    for input in &*inputs {
        sizes = [sizes[1], input.abs().fma(L::splat(share), sizes[0])];
    }
    let size = sizes[0] + sizes[1] + L::one();
    (size.finite().bits() & ((1 << group.len()) - 1), size)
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

/// Gives `deliver` each flagged solution of the `trusted` instances, with its instance's lane. Those of one instance come
/// together.
#[inline(always)]
pub fn hand_out<L: Lane>(
    layout: &Layout,
    results: &[L],
    packing: &Packing<L>,
    trusted: u32,
    flat: &mut [f64],
    mut deliver: impl FnMut(usize, &[f64]),
) {
    let returns = layout.returns;
    let slot = |first: usize| &results[first / L::WIDTH * layout.slot_len()..][..layout.slot_len()];
    let transposes =
        const { !L::EXTENDED && L::WIDTH >= FEWEST_TRANSPOSED } && layout.orbit.len() == 1;
    let stride = returns.next_multiple_of(L::WIDTH);
    if packing.order == Order::OwnLanes {
        let vectors = || (0..layout.basis).map(|rank| rank * L::WIDTH);
        for first in vectors().filter(|_| transposes) {
            write_rows(
                &slot(first)[..returns],
                cast_slice_mut(&mut flat[first * stride..][..L::WIDTH * stride]),
            );
        }
        for lane in set_bits(trusted) {
            for first in vectors() {
                if !transposes {
                    hand_out_lane(
                        layout,
                        slot(first),
                        lane,
                        flat,
                        #[inline(always)]
                        |solution| deliver(lane, solution),
                    );
                } else if slot(first)[returns].lanes()[lane] > 0.0 {
                    deliver(lane, &flat[(first + lane) * stride..][..returns]);
                }
            }
        }
        return;
    }
    for first in (0..packing.total).step_by(L::WIDTH) {
        let (slot, mut flagged) = (slot(first), 0);
        for image in slot[..layout.finish_len()].chunks_exact(layout.result_len()) {
            flagged |= L::zero().less(image[returns]).bits();
        }
        let is_transposed = transposes && flagged.count_ones() as usize >= FEWEST_TRANSPOSED;
        if is_transposed {
            write_rows(&slot[..returns], cast_slice_mut(flat));
        }
        for lane in set_bits(flagged) {
            let owner = packing.owner(first + lane);
            if trusted >> owner & 1 == 0 {
                continue;
            }
            match is_transposed {
                true => deliver(owner, &flat[lane * stride..][..returns]),
                false => hand_out_lane(
                    layout,
                    slot,
                    lane,
                    flat,
                    #[inline(always)]
                    |solution| deliver(owner, solution),
                ),
            }
        }
    }
}

/// Gives `deliver` each flagged image of the root in one lane of a `slot`.
#[inline(always)]
fn hand_out_lane<L: Lane>(
    layout: &Layout,
    slot: &[L],
    lane: usize,
    flat: &mut [f64],
    mut deliver: impl FnMut(&[f64]),
) {
    let (returns, lane) = (layout.returns, lane % L::WIDTH);
    for image in slot[..layout.finish_len()].chunks_exact(layout.result_len()) {
        if image[returns].lanes()[lane] > 0.0 {
            for (target, value) in flat[..returns].iter_mut().zip(image) {
                *target = value.lanes()[lane];
            }
            deliver(&flat[..returns]);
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
                let (finite, _) =
                    load(&mut inputs, cast_slice_mut(&mut rows), &(5..5 + count), &source);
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
