//! Writes a [closed chain](super::screws) of joints, such as an arm that has to reach a pose, in dual quaternions.
//!
//! Each joint is then linear in the tangent of half its angle, and a chain that is cut in the middle has a low degree.

use super::derived::{Derived, Note, Values};
use super::probe::Probe;
use super::screws::{Chain, Motion, Screw, plus};
use crate::error::Result;
use crate::graph::{Graph, Node, Rational, Turn};

impl Derived {
    pub(super) fn chain(&mut self, probe: &Probe) -> Result<Note> {
        let Some(Chain { screws, goal }) = self.closed_chain(probe)? else { return Ok(None) };
        let (cut, mut back) = (screws.len().div_ceil(2), Values::default());
        // A turn in general position comes first, so that any seven of the eight equations do at a round pose.
        let turn = [self.graph().general_weights(4, 2), vec![Node::ZERO; 4]].concat();
        let target = dual_quaternion(self.graph(), &goal);
        let mut sides = [turn.clone(), dual_product(self.graph(), &turn, &target)];
        self.problem.parameters.extend(target[..4].iter().chain(&goal.translation));
        let far = screws[cut..].iter().rev().map(|screw| (1, screw.reversed(self.graph())));
        for (side, screw) in
            screws[..cut].iter().map(|screw| (0, screw.clone())).chain(far).collect::<Vec<_>>()
        {
            let factor = self.joint_quaternion(&screw, &mut back);
            sides[side] = dual_product(self.graph(), &sides[side], &factor);
        }
        let graph = self.graph();
        let weights = graph.general_weights(4, 0);
        let [left, right] = sides.each_ref().map(|side| graph.dot(side, &weights));
        let definition = graph.div(right, left);
        let scale = self.fresh("chain_scale".into(), definition);
        let scaled = self.graph().scaled(&sides[0], scale);
        self.problem.equations = self.graph().difference(&scaled, &sides[1]);
        let distortion = goal.distortion(self.graph());
        self.check_vanishing(&distortion);
        self.eliminate(&back);
        Ok(Some("wrote the chain of joints in dual quaternions, and cut it in the middle".into()))
    }

    /// A joint's motion up to scale. An angle gives way to the tangent of its half, and its value goes into `back`.
    fn joint_quaternion(&mut self, screw: &Screw, back: &mut Values) -> Vec<Node> {
        let (scalar, vector) = match screw.as_turn() {
            None => {
                let half = self.graph().constant(Rational::new(1, 2));
                (Node::ONE, self.graph().mul(screw.unknowns[0], half))
            }
            Some(turn) => {
                let name = self.manifold_of(self.index_of(turn.cos)).map(|m| m.name.clone());
                let (frame, half) = self.half_angle(&name.unwrap_or_default(), turn);
                let graph = self.graph();
                let turns = [frame, half].map(|tangent| graph.turn_of_half_tangent(tangent));
                let Turn { cos, sin } = graph.compose(turns[0], turns[1]);
                back.extend([(turn.cos, cos), (turn.sin, sin)]);
                let (product, divisor) =
                    (graph.mul(frame, half), graph.dot(&[Node::ONE, half], &[Node::ONE, half]));
                let parts = (graph.sub(Node::ONE, product), graph.add(frame, half));
                self.denominators.push(divisor);
                parts
            }
        };
        // Any direction and any point make an axis, so every complex instance that a path passes is a chain too.
        let foot = screw.foot(self.graph());
        let moment = match screw.as_turn() {
            Some(_) => self.graph().cross(&foot, &screw.direction),
            None => screw.moment.clone(),
        };
        let place = if screw.as_turn().is_some() { &foot } else { &moment };
        self.problem.parameters.extend(screw.direction.iter().chain(place));
        let [real, dual] =
            [&screw.direction, &moment].map(|part| self.graph().scaled(part, vector));
        [&[scalar][..], &real, &[Node::ZERO], &dual].concat()
    }
}

/// The dual quaternion of a motion, up to scale. Each row of a symmetric matrix is a multiple of its real part.
fn dual_quaternion(graph: &mut Graph, Motion { rotation: r, translation }: &Motion) -> Vec<Node> {
    let trace = graph.sum([r[0], r[4], r[8]]);
    let mut rows = vec![vec![graph.add(Node::ONE, trace)]];
    for (row, (j, k)) in [(1, 2), (2, 0), (0, 1)].into_iter().enumerate() {
        let mut entries = vec![graph.sub(r[3 * k + j], r[3 * j + k])];
        rows[0].push(entries[0]);
        entries.extend((0..3).map(|col| graph.add(r[3 * row + col], r[3 * col + row])));
        let rest = graph.sub(Node::ONE, trace);
        entries[1 + row] = graph.add(entries[1 + row], rest);
        rows.push(entries);
    }
    let (real, half) =
        (graph.longest(rows.iter().map(Vec::as_slice)), graph.constant(Rational::new(1, 2)));
    let shift = [vec![Node::ZERO], graph.scaled(translation, half)].concat();
    [graph.quaternion_product(&shift, &real), real].into_iter().rev().flatten().collect()
}

fn dual_product(graph: &mut Graph, a: &[Node], b: &[Node]) -> Vec<Node> {
    let mixed =
        [graph.quaternion_product(&a[..4], &b[4..]), graph.quaternion_product(&a[4..], &b[..4])];
    [graph.quaternion_product(&a[..4], &b[..4]), plus(graph, &mixed[0], &mixed[1], Node::ONE)]
        .concat()
}
