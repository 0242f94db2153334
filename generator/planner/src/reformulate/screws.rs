//! Recognises twelve equations that close a chain of joints, and finds the joints' axes.
//!
//! However a product of link transforms is written, it is `exp(x1 q1) ... exp(xn qn) T(0)` (Brockett, 1984). The screw `x` of
//! a joint is read off the derivative of the product, and the result is confirmed at a random point.

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Values, values};
use super::probe::Probe;
use super::variety::Variety;
use crate::error::Result;
use crate::graph::{Graph, Node, Op, Turn, ValueKind, transposed};

/// Where the entries of the rotation, and then those of the translation, stand among the equations.
const LAYOUTS: [[usize; 12]; 3] = [
    [0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11],
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 0, 1, 2],
];
/// A chain with more joints has infinitely many configurations.
const MOST_JOINTS: usize = 6;

/// A rigid motion.
#[derive(Clone)]
pub struct Motion {
    pub rotation: Vec<Node>,
    pub translation: Vec<Node>,
}

/// A joint, and its axis where all joints are at zero.
#[derive(Clone)]
pub struct Screw {
    /// The cosine and sine of a turning joint, or the offset of a sliding one.
    pub unknowns: Vec<Node>,
    /// A unit vector along the axis of a turning joint, and zero for a sliding one.
    pub direction: Vec<Node>,
    /// The velocity of the origin.
    pub moment: Vec<Node>,
}

/// Joints whose motions, the last applied first, make up `goal`.
#[derive(Clone)]
pub struct Chain {
    pub screws: Vec<Screw>,
    pub goal: Motion,
}

impl Motion {
    fn of(entries: &[Node]) -> Self {
        Self { rotation: entries[..9].to_vec(), translation: entries[9..].to_vec() }
    }

    pub fn turn(&self, graph: &mut Graph, vector: &[Node]) -> Vec<Node> {
        self.rotation.chunks(3).map(|row| graph.dot(row, vector)).collect()
    }

    pub fn apply(&self, graph: &mut Graph, point: &[Node]) -> Vec<Node> {
        let turned = self.turn(graph, point);
        plus(graph, &turned, &self.translation, Node::ONE)
    }

    pub fn inverse(&self, graph: &mut Graph) -> Self {
        let back = Self { rotation: transposed(&self.rotation), translation: Vec::new() };
        let turned = back.turn(graph, &self.translation);
        Self { translation: graph.difference(&[Node::ZERO; 3], &turned), ..back }
    }

    /// What vanishes if the rotation is one.
    pub fn distortion(&self, graph: &mut Graph) -> Vec<Node> {
        let [x, y, z] = [0, 3, 6].map(|first| &self.rotation[first..][..3]);
        let (normal, lengths) = (graph.cross(x, y), [graph.dot(x, x), graph.dot(y, y)]);
        [
            graph.difference(&normal, z),
            graph.difference(&lengths, &[Node::ONE; 2]),
            vec![graph.dot(x, y)],
        ]
        .concat()
    }
}

impl Screw {
    pub fn as_turn(&self) -> Option<Turn> {
        <[Node; 2]>::try_from(&self.unknowns[..]).ok().map(|[cos, sin]| Turn { cos, sin })
    }

    /// The joint that undoes this one.
    pub fn reversed(&self, graph: &mut Graph) -> Self {
        let [direction, moment] =
            [&self.direction, &self.moment].map(|v| graph.difference(&[Node::ZERO; 3], v));
        Self { direction, moment, ..self.clone() }
    }

    /// The point of the axis that is nearest to the origin.
    pub fn foot(&self, graph: &mut Graph) -> Vec<Node> {
        graph.cross(&self.direction, &self.moment)
    }

    /// Where the joint takes a direction.
    pub fn turn(&self, graph: &mut Graph, vector: &[Node]) -> Vec<Node> {
        let velocity = graph.cross(&self.direction, vector);
        self.moved(graph, vector, &velocity)
    }

    /// Where the joint takes a point.
    pub fn apply(&self, graph: &mut Graph, point: &[Node]) -> Vec<Node> {
        let velocity = self.velocity(graph, point);
        self.moved(graph, point, &velocity)
    }

    pub fn velocity(&self, graph: &mut Graph, point: &[Node]) -> Vec<Node> {
        let turning = graph.cross(&self.direction, point);
        plus(graph, &turning, &self.moment, Node::ONE)
    }

    /// Rodrigues' formula, for what starts with this `velocity`.
    fn moved(&self, graph: &mut Graph, start: &[Node], velocity: &[Node]) -> Vec<Node> {
        let ahead = plus(graph, start, velocity, self.unknowns[self.unknowns.len() - 1]);
        let Some(Turn { cos, .. }) = self.as_turn() else { return ahead };
        let (inwards, versine) =
            (graph.cross(&self.direction, velocity), graph.sub(Node::ONE, cos));
        plus(graph, &ahead, &inwards, versine)
    }
}

impl Chain {
    /// The same loop from its second joint on.
    pub fn rolled(mut self, graph: &mut Graph) -> Self {
        let (first, back) = (self.screws.remove(0), self.goal.inverse(graph));
        let velocity = first.velocity(graph, &self.goal.translation);
        let [direction, moment] =
            [&first.direction, &velocity].map(|vector| back.turn(graph, vector));
        self.screws.push(Screw { direction, moment, ..first });
        self
    }
}

impl Derived {
    /// The chain that the equations close, if they do just that on the sample.
    pub(super) fn closed_chain(&mut self, probe: &Probe) -> Result<Option<Chain>> {
        let mut joints: Vec<Vec<Node>> =
            self.manifolds(ValueKind::Angle).into_iter().map(|m| m.coordinates).collect();
        joints.extend(self.free_unknowns().into_iter().map(|index| self.nodes_of(&[index])));
        let mut equations = self.problem.equations.clone();
        equations.retain(|&equation| equation != Node::ZERO);
        if equations.len() != 12
            || joints.len() > MOST_JOINTS
            || joints.concat().len() != self.unknown_len()
        {
            return Ok(None);
        }
        let mut variety = Variety::new(self, probe.sample_field(), Vec::new());
        let points = [variety.on_manifolds(), variety.on_manifolds()];
        let graph = self.graph();
        let sides = sides(graph, &equations, &joints);
        for (layout, sign) in LAYOUTS.iter().flat_map(|layout| [(layout, 1), (layout, -1)]) {
            let sign = graph.integer(sign);
            let mut chains = Vec::new();
            for side in &sides {
                let entries = graph.scaled(&layout.map(|place| side[place]), sign);
                chains.extend(Side { entries, points: &points, probe }.product(graph, &joints)?);
            }
            if let [left, right] = &chains[..]
                && left.screws.len() + right.screws.len() == joints.len()
            {
                let undone = right.screws.iter().rev().map(|screw| screw.reversed(graph));
                let (screws, back) =
                    (undone.chain(left.screws.clone()).collect(), left.goal.inverse(graph));
                let rotation = graph.times(&right.goal.rotation, &back.rotation);
                let goal =
                    Motion { rotation, translation: right.goal.apply(graph, &back.translation) };
                return Ok(Some(Chain { screws, goal }));
            }
        }
        Ok(None)
    }
}

/// One side of the twelve equations, and two random configurations.
struct Side<'a> {
    entries: Vec<Node>,
    points: &'a [Vec<u32>; 2],
    probe: &'a Probe<'a>,
}

impl Side<'_> {
    /// The joints of this side in their order, with its value at zero as the goal, if it is their product.
    fn product(&self, graph: &mut Graph, joints: &[Vec<Node>]) -> Result<Option<Chain>> {
        let motion = Motion::of(&self.entries);
        let distortion = motion.distortion(graph);
        if !self.vanish(graph, &distortion)? {
            return Ok(None);
        }
        let present = graph.reachable(&self.entries, |_| false);
        let joints: Vec<&Vec<Node>> =
            joints.iter().filter(|joint| joint.iter().any(|x| present.contains(x))).collect();
        let mut zero: Values =
            joints.iter().flat_map(|joint| joint.iter().map(|&x| (x, Node::ZERO))).collect();
        zero.extend(
            joints.iter().filter(|joint| joint.len() == 2).map(|joint| (joint[0], Node::ONE)),
        );
        let mut screws = Vec::new();
        for &joint in &joints {
            let rates = match joint[..] {
                [cos, sin] => values(joint, &[graph.neg(sin), cos]),
                _ => values(joint, &[Node::ONE]),
            };
            let Some(rate) = graph.differentiate(&self.entries, &rates) else { return Ok(None) };
            let spin = graph.times(&rate[..9], &transposed(&motion.rotation));
            let direction = [spin[7], spin[2], spin[3]];
            let turning = graph.cross(&direction, &motion.translation);
            let screw = [&direction[..], &graph.difference(&rate[9..], &turning)].concat();
            let (before, mut direction) =
                (self.movers(graph, &screw, &joints)?, graph.substitute(&screw, &zero));
            screws.push((
                before,
                Screw { unknowns: joint.clone(), moment: direction.split_off(3), direction },
            ));
        }
        screws.order_by_key(|entry| entry.0);
        let screws: Vec<Screw> = screws.into_iter().map(|entry| entry.1).collect();
        let goal = Motion::of(&graph.substitute(&self.entries, &zero));
        let point = graph.general_weights(3, 1);
        let [start, end] = [&goal, &motion].map(|motion| motion.apply(graph, &point));
        let moved = screws.iter().rev().fold(start, |point, screw| screw.apply(graph, &point));
        let gap = graph.difference(&moved, &end);
        Ok(self.vanish(graph, &gap)?.then_some(Chain { screws, goal }))
    }

    /// How many `joints` move the axis `screw`: those before it.
    fn movers(&self, graph: &Graph, screw: &[Node], joints: &[&Vec<Node>]) -> Result<usize> {
        let ([here, there], mut count) = (self.points, 0);
        let before = self.probe.on_sample(graph, screw, here)?;
        for joint in joints {
            let is_moved =
                |index: usize| joint.iter().any(|&x| graph.op(x) == Op::Unknown(index as u32));
            let point: Vec<u32> =
                (0..here.len()).map(|i| if is_moved(i) { there[i] } else { here[i] }).collect();
            count += usize::from(self.probe.on_sample(graph, screw, &point)? != before);
        }
        Ok(count)
    }

    fn vanish(&self, graph: &Graph, nodes: &[Node]) -> Result<bool> {
        Ok(self.probe.on_sample(graph, nodes, &self.points[0])?.iter().all(|&value| value == 0))
    }
}

/// Each equation as a difference of two sides that share no joint, as far as its last operation tells them.
fn sides(graph: &mut Graph, equations: &[Node], joints: &[Vec<Node>]) -> [Vec<Node>; 2] {
    let terms = |graph: &mut Graph, equation: Node| {
        let (sum, sign) =
            if let Op::Neg(sum) = graph.op(equation) { (sum, -1) } else { (equation, 1) };
        let terms = match graph.op(sum) {
            Op::Add(a, b) => [a, b],
            Op::Sub(a, b) => [a, graph.neg(b)],
            _ => [sum, Node::ZERO],
        };
        let sign = graph.integer(sign);
        terms.map(|term| graph.mul(term, sign))
    };
    let terms: Vec<[Node; 2]> = equations.iter().map(|&equation| terms(graph, equation)).collect();
    let joints_of = |term: Node| {
        let present = graph.reachable(&[term], |node| !graph.has_unknowns(node));
        let has = |&joint: &usize| joints[joint].iter().any(|x| present.contains(x));
        (0..joints.len()).filter(has).map(|joint| 1_u32 << joint).sum::<u32>()
    };
    let sets: Vec<[u32; 2]> = terms.iter().map(|pair| pair.map(joints_of)).collect();
    let grown = |left: u32, _| {
        sets.iter().flatten().filter(|&set| set & left != 0).fold(left, |a, b| a | b)
    };
    let left = joints.iter().fold(1, grown);
    let mut sides = [Vec::new(), Vec::new()];
    for (pair, [first, second]) in terms.into_iter().zip(sets) {
        let is_swapped = second & left != 0 || first & !left != 0;
        sides[0].push(pair[usize::from(is_swapped)]);
        sides[1].push(graph.neg(pair[usize::from(!is_swapped)]));
    }
    sides
}

/// `a + factor * b`.
pub fn plus(graph: &mut Graph, a: &[Node], b: &[Node], factor: Node) -> Vec<Node> {
    a.iter().zip(b).map(|(&x, &y)| graph.dot(&[x, y], &[Node::ONE, factor])).collect()
}
