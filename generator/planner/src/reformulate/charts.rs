//! Charts: as few unknowns as a kind has dimensions.
//!
//! A Cayley vector misses the half turns, and the tangent of half an angle misses pi. Both are therefore
//! measured from a frame that is turned by some 60 degrees, in a way that varies with the inputs. No value is
//! then out of reach of all instances, and the values that people use lie well inside the chart.

use super::derived::{Derived, Note, Values, values};
use super::probe::Probe;
use crate::error::Result;
use crate::graph::{Graph, Manifold, Node, Rational, Turn, ValueKind, flatten, transposed};

/// The Cayley vector of a frame is `FRAME + SWING * h`, in parts of `FRAME_UNIT`, with `h` between -1/2 and
/// 1/2. An angle's frame takes the first entries.
const FRAME: [i128; 3] = [313, -367, 281];
const SWING: [i128; 3] = [173, 149, -199];
const FRAME_UNIT: i128 = 1009;
/// The inputs that `h` depends on.
const STIRRING_INPUTS: usize = 3;

impl Derived {
    /// The Cayley vector of this instance's frame.
    pub(super) fn frame(&mut self) -> [Node; 3] {
        let inputs = flatten(&self.problem.inputs);
        let stride = inputs.len().div_ceil(STIRRING_INPUTS).max(1);
        let (some, graph): (Vec<Node>, _) =
            (inputs.into_iter().step_by(stride).collect(), self.graph());
        let weights = graph.general_weights(some.len(), 0);
        let mixture = graph.dot(&some, &weights);
        let divisor = graph.dot(&[Node::ONE, mixture], &[Node::ONE, mixture]);
        let h = graph.div(mixture, divisor);
        [0, 1, 2].map(|axis| {
            let parts = [FRAME[axis], SWING[axis]]
                .map(|part| graph.constant(Rational::new(part, FRAME_UNIT)));
            graph.dot(&parts, &[Node::ONE, h])
        })
    }

    /// Puts the chart into the equations in two stages, since collecting terms between them saves operations:
    /// `turned` is linear in the coordinates, and `local` gives those in the frame.
    pub(super) fn enter_chart(
        &mut self,
        turned: &Values,
        local: &Values,
        probe: &Probe,
    ) -> Result<()> {
        self.substitute_equations(turned);
        probe.tidy(&mut self.problem)?;
        self.substitute_equations(local);
        let cleared = self.problem.graph.clear_denominators(&self.problem.equations);
        let cleared = cleared.expect("a chart is rational");
        self.problem.equations = cleared.numerators;
        self.denominators.extend(cleared.divisors);
        probe.tidy(&mut self.problem)
    }

    /// Applies `chart` to each unknown of a kind, and gives their names.
    fn chart_each(
        &mut self,
        kind: ValueKind,
        mut chart: impl FnMut(&mut Self, &Manifold) -> Result<()>,
    ) -> Result<Note> {
        let names: Vec<String> =
            self.manifolds(kind).iter().map(|m| format!("`{}`", m.name)).collect();
        while let Some(manifold) = self.manifolds(kind).first() {
            chart(self, manifold)?;
        }
        Ok((!names.is_empty()).then(|| names.join(", ")))
    }

    pub(super) fn chart_rotations(&mut self, probe: &Probe) -> Result<Note> {
        let names =
            self.chart_each(ValueKind::Rotation, |this, Manifold { name, coordinates, .. }| {
                let (turn, graph) = (this.frame(), this.graph());
                let frame = graph.rotation([Node::ONE, turn[0], turn[1], turn[2]]);
                let in_frame = graph.times(&transposed(&frame), coordinates);
                let definitions = cayley_vector(graph, &in_frame);
                let c = this.fresh_vector(&format!("{name}_cayley"), &definitions);
                let graph = this.graph();
                let turned = values(coordinates, &graph.times(&frame, coordinates));
                let local = values(coordinates, &graph.rotation([Node::ONE, c[0], c[1], c[2]]));
                let (overlap, across) = (graph.dot(&turn, &c), graph.cross(&turn, &c));
                let [x, y, z] =
                    [0, 1, 2].map(|axis| graph.sum([turn[axis], c[axis], across[axis]]));
                let w = graph.sub(Node::ONE, overlap);
                let value = values(coordinates, &graph.rotation([w, x, y, z]));
                this.enter_chart(&turned, &local, probe)?;
                this.eliminate(&value);
                Ok(())
            })?;
        Ok(names.map(|names| {
            format!("took a Cayley vector for {names}, in a frame that varies with the instance")
        }))
    }

    /// The tangent of half the frame's angle, and a new unknown: that of half of `own`, measured from there.
    pub(super) fn half_angle(&mut self, name: &str, own: Turn) -> (Node, Node) {
        let (tangent, graph) = (self.frame()[0], self.graph());
        let frame = graph.turn_of_half_tangent(tangent);
        let back = Turn { sin: graph.neg(frame.sin), ..frame };
        let in_frame = graph.compose(own, back);
        let divisor = graph.add(Node::ONE, in_frame.cos);
        let definition = graph.div(in_frame.sin, divisor);
        (tangent, self.fresh(format!("tan_{name}"), definition))
    }

    pub(super) fn chart_angles(&mut self, probe: &Probe) -> Result<Note> {
        let names =
            self.chart_each(ValueKind::Angle, |this, Manifold { name, coordinates, .. }| {
                let own = Turn { cos: coordinates[0], sin: coordinates[1] };
                let ((tangent, half), graph) = (this.half_angle(name, own), this.graph());
                let frame = graph.turn_of_half_tangent(tangent);
                let local = graph.turn_of_half_tangent(half);
                let [turned, local, value] =
                    [graph.compose(frame, own), local, graph.compose(frame, local)]
                        .map(|Turn { cos, sin }| values(coordinates, &[cos, sin]));
                this.enter_chart(&turned, &local, probe)?;
                this.eliminate(&value);
                Ok(())
            })?;
        Ok(names.map(|names| {
            format!(
                "took the tangent of half of {names}, from a zero that varies with the instance"
            )
        }))
    }

    pub(super) fn chart_hyperplanes(&mut self) -> Note {
        let names = self.chart_each(ValueKind::Projective, |this, Manifold { coordinates, .. }| {
            let (graph, (others, last)) =
                (this.graph(), coordinates.split_at(coordinates.len() - 1));
            let weights = graph.hyperplane(coordinates.len());
            let height = graph.dot(others, &weights);
            let value = values(last, &[graph.sub(Node::ONE, height)]);
            this.substitute_equations(&value);
            this.eliminate(&value);
            Ok(())
        });
        names
            .ok()?
            .map(|names| format!("fixed the scale of {names} by a hyperplane in general position"))
    }

    /// Where the equations are homogeneous in a direction, its length and sign do not matter to them.
    pub(super) fn unsign(&mut self) -> Note {
        let Self { problem, .. } = &*self;
        let is_homogeneous = |manifold: &Manifold| {
            let mut all =
                problem.equations.iter().chain(&problem.nonzero).chain(&self.denominators);
            all.all(|&node| problem.graph.homogeneous_degree(node, &manifold.coordinates).is_some())
        };
        let manifold = self.manifolds(ValueKind::Direction).into_iter().find(is_homogeneous)?;
        let Manifold { name, coordinates: old, .. } = manifold;
        let definitions = self.graph().on_hyperplane(&old);
        let coordinates = self.fresh_vector(&name, &definitions);
        let (scaled, sign) = (values(&old, &coordinates), self.fresh_sign());
        self.substitute_equations(&scaled);
        self.problem.nonzero = self.problem.graph.substitute(&self.problem.nonzero, &scaled);
        self.denominators = self.problem.graph.substitute(&self.denominators, &scaled);
        let unit = self.graph().normalized(&coordinates);
        let value = values(&old, &self.graph().scaled(&unit, sign));
        let note = format!("solved for `{name}` up to scale; each root gives both its signs");
        self.problem.manifolds.push(Manifold { name, kind: ValueKind::Projective, coordinates });
        self.eliminate(&value);
        Some(note)
    }
}

fn cayley_vector(graph: &mut Graph, r: &[Node]) -> Vec<Node> {
    let axis = graph.difference(&[r[7], r[2], r[3]], &[r[5], r[6], r[1]]);
    let divisor = graph.sum([Node::ONE, r[0], r[4], r[8]]);
    let inverse = graph.recip(divisor);
    graph.scaled(&axis, inverse)
}
