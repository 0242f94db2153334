//! Recognises a rotation and a translation that act on world points as `R X + t`.
//!
//! They do if the origin of those points can be moved: adding `d` to some data and taking `R d` from `t` changes no residual.

use minsolve_core::random::Rng;

use super::inherit::random_point;
use crate::graph::{Estimation, MeasurementKind, Node, ValueKind};

/// Of a kind's vectors, this many are tried in every combination.
const MOST_VECTORS: usize = 8;
const UNCHANGED: f64 = 1e-9;

/// For each fitted value, the place of the rotation whose translation it is.
pub fn turned_by(estimation: &Estimation) -> Vec<Option<usize>> {
    let has = |at: &usize, kind, len| {
        estimation.model[*at].kind == kind && estimation.model[*at].entries.len() == len
    };
    let places = || 0..estimation.model.len();
    let rotation_of = |translation: usize| {
        let moves = |rotation: &usize| {
            let pose = [*rotation, translation].map(|at| &estimation.model[at].entries[..]);
            estimation.kinds.iter().all(|kind| has_no_origin(estimation, kind, pose))
        };
        places()
            .filter(|at| has(at, ValueKind::Rotation, 9) && has(&translation, ValueKind::Free, 3))
            .find(moves)
    };
    places().map(rotation_of).collect()
}

fn has_no_origin(
    estimation: &Estimation,
    kind: &MeasurementKind,
    [rotation, translation]: [&[Node]; 2],
) -> bool {
    let (graph, mut point, mut rng) = (&estimation.graph, random_point(estimation), Rng::new(1));
    point
        .extend(estimation.measurement(kind).iter().map(|&entry| (graph.op(entry), rng.uniform())));
    let (before, shift) =
        (graph.floats(&kind.residual, |op| point[&op]), [0; 3].map(|_| rng.uniform()));
    let vectors: Vec<&[Node]> = estimation
        .data(kind)
        .map(|field| &field.nodes[..])
        .filter(|nodes| nodes.len() % 3 == 0)
        .take(MOST_VECTORS)
        .collect();
    (1..1_u32 << vectors.len()).any(|chosen| {
        let mut moved = point.clone();
        let mut add =
            |entry: Node, change: f64| *moved.entry(graph.op(entry)).or_default() += change;
        for (_, vector) in vectors.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1) {
            vector
                .iter()
                .zip(shift.iter().cycle())
                .for_each(|(&entry, &change)| add(entry, change));
        }
        for (row, &entry) in rotation.chunks(3).zip(translation) {
            add(
                entry,
                -row.iter()
                    .zip(shift)
                    .map(|(&factor, change)| point[&graph.op(factor)] * change)
                    .sum::<f64>(),
            );
        }
        let after = graph.floats(&kind.residual, |op| moved[&op]);
        before.iter().zip(after).all(|(a, b)| (a - b).abs() <= UNCHANGED * a.abs())
    })
}
