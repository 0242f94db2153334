//! A rotation with `a . R b = 0` has two angles left: that of `R b` about `a`, and the roll about `b`.

use super::derived::{Derived, Note, values};
use super::probe::{Probe, degree, degree_in, row};
use super::rigid::frame;
use crate::error::Result;
use crate::graph::{Expansion, Manifold, Node, ValueKind, transposed};

impl Derived {
    pub(super) fn perpendicular(&mut self, probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        for rotation in self.manifolds(ValueKind::Rotation) {
            let indices = self.indices(&rotation);
            let is_linear = |terms: &Expansion| {
                !terms.is_empty()
                    && terms.keys().all(|e| degree(e) == 1 && degree_in(e, &indices) == 1)
            };
            for (place, terms) in equations.iter().enumerate().filter(|entry| is_linear(entry.1)) {
                let graph = self.graph();
                let outer = &row(graph, terms, &indices)[..9];
                let minors = graph.cofactors(outer);
                if probe.vanish(graph, &minors)? {
                    let pair = [
                        graph.longest(transposed(outer).chunks(3)),
                        graph.longest(outer.chunks(3)),
                    ];
                    self.problem.equations.remove(place);
                    self.take_two_angles(&rotation, pair);
                    let name = &rotation.name;
                    return Ok(Some(format!(
                        "took two angles for `{name}`, which keeps two vectors perpendicular"
                    )));
                }
            }
        }
        Ok(None)
    }

    fn take_two_angles(
        &mut self,
        Manifold { name, coordinates: old, .. }: &Manifold,
        pair: [Vec<Node>; 2],
    ) {
        let graph = self.graph();
        let aside = graph.general_weights(3, 1);
        let [mut left, right] = pair.map(|vector| frame(graph, &vector, &aside));
        left.rotate_left(3);
        let local = graph.times(&left, old);
        let local = graph.times(&local, &transposed(&right));
        let [yaw, roll] =
            [("yaw", [local[0], local[3]]), ("roll", [local[8], local[7]])].map(|(angle, turn)| {
                let name = format!("{name}_{angle}");
                let coordinates = self.fresh_vector(&name, &turn);
                self.problem.manifolds.push(Manifold {
                    name,
                    kind: ValueKind::Angle,
                    coordinates: coordinates.clone(),
                });
                (coordinates[0], coordinates[1], self.graph().neg(coordinates[1]))
            });
        let (graph, zero, one) = (self.graph(), Node::ZERO, Node::ONE);
        let yaw = graph
            .times(&transposed(&left), &[yaw.0, yaw.2, zero, yaw.1, yaw.0, zero, zero, zero, one]);
        let roll =
            graph.times(&[one, zero, zero, zero, roll.0, roll.2, zero, roll.1, roll.0], &right);
        let value = values(old, &graph.times(&yaw, &roll));
        self.substitute_equations(&value);
        self.eliminate(&value);
    }
}
