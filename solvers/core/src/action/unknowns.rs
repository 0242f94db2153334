//! Hands out solutions together with the unknowns that they were computed from, for a caller who differentiates them.

use super::packing::Packing;
use super::polish::flip;
use super::problem::Problem;
use crate::lane::{Lane, set_bits};

/// Gives `deliver` each flagged solution of the `trusted` instances, followed by the unknowns that the spec states.
#[inline(never)]
pub fn hand_out_with_unknowns<L: Lane>(
    problem: &impl Problem<L>,
    shared: &[L],
    results: &[L],
    packing: &Packing<L>,
    trusted: u32,
    deliver: &mut dyn FnMut(usize, &[f64]),
) {
    let (layout, tape) = (problem.layout(), problem.back_substitution());
    let (images, stated) =
        (layout.orbit.len(), tape.map_or(layout.unknowns, |own| own.tape.outputs.len()));
    let slot = |vector: usize| &results[vector * layout.slot_len()..][..layout.slot_len()];
    let lengths = [
        packing.total.div_ceil(L::WIDTH) * images * stated,
        layout.shared,
        layout.unknowns,
        tape.map_or(0, |tape| tape.registers()),
    ];
    let [mut unknowns, mut room, mut image, mut registers] =
        lengths.map(|len| vec![L::zeroed(); len]);
    L::outline(
        #[inline(always)]
        || {
            for (index, target) in unknowns.chunks_exact_mut(stated).enumerate() {
                let (vector, flips) = (index / images, layout.orbit[index % images]);
                flip(&slot(vector)[layout.finish_len()..], flips, &mut image);
                match tape {
                    Some(tape) => {
                        let shared = packing.vector(vector * L::WIDTH).gather(shared, &mut room);
                        tape.run(shared, &image, target, &mut registers);
                    }
                    None => target.copy_from_slice(&image),
                }
            }
        },
    );
    let mut flat = Vec::with_capacity(layout.returns + stated);
    for instance in set_bits(trusted) {
        for place in packing.places(instance) {
            let (vector, lane) = (place / L::WIDTH, place % L::WIDTH);
            let finished = slot(vector).chunks_exact(layout.result_len());
            for (own, finished) in (vector * images..).zip(finished.take(images)) {
                if finished[layout.returns].lanes()[lane] > 0.0 {
                    let values = finished[..layout.returns].iter();
                    let values = values.chain(&unknowns[own * stated..][..stated]);
                    flat.clear();
                    flat.extend(values.map(|value| value.lanes()[lane]));
                    deliver(instance, &flat);
                }
            }
        }
    }
}
