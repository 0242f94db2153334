//! Decouples a [closed chain](super::screws) of six joints, three of which in a row meet in a point or are parallel.
//!
//! Those three keep that point, or a plane across them. Placing it takes two equations in two other joints, and the remaining
//! angles follow in closed form (Pieper, 1968).

use super::closed_form::linear_rows;
use super::derived::{Derived, Note, Values};
use super::probe::Probe;
use super::screws::{Chain, Motion, Screw, plus};
use crate::error::Result;
use crate::graph::{Graph, Node, Rational};

/// What three joints leave in its place.
enum Kept {
    Point(Vec<Node>),
    /// A plane's normal, and a point of it.
    Plane(Vec<Node>, Vec<Node>),
}

/// What tells three such axes apart.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Direction,
    Foot,
}

impl Kept {
    fn by(graph: &mut Graph, screws: &[Screw], probe: &Probe) -> Option<Self> {
        let (normal, centre) = (&screws[0].direction, meeting_point(graph, &screws[0], &screws[1]));
        let slants = [1, 2].map(|joint| graph.cross(normal, &screws[joint].direction)).concat();
        let speeds = [1, 2].map(|joint| screws[joint].velocity(graph, &centre)).concat();
        let vanish = |nodes: &[Node]| {
            probe.on_sample(graph, nodes, &[]).is_ok_and(|values| values == [0; 6])
        };
        if vanish(&slants) {
            return Some(Self::Plane(normal.clone(), vec![Node::ZERO; 3]));
        }
        vanish(&speeds).then_some(Self::Point(centre))
    }

    fn mark(&self) -> Mark {
        if matches!(self, Self::Point(_)) { Mark::Direction } else { Mark::Foot }
    }

    fn moved(&self, graph: &mut Graph, motion: &Motion) -> Self {
        match self {
            Self::Point(point) => Self::Point(motion.apply(graph, point)),
            Self::Plane(normal, point) => {
                Self::Plane(motion.turn(graph, normal), motion.apply(graph, point))
            }
        }
    }

    /// Once `screw` has moved it: a vector that turns with it about the axis of `about`, and two numbers that do not change then.
    fn seen(&self, graph: &mut Graph, screw: &Screw, about: &Screw) -> (Vec<Node>, [Node; 2]) {
        match self {
            Self::Point(point) => {
                let moved = screw.apply(graph, point);
                (Mark::Foot.relative(graph, &moved, about), invariants(graph, screw, point, about))
            }
            Self::Plane(normal, point) => {
                let (turned, foot) = (screw.turn(graph, normal), screw.foot(graph));
                let (reach, apart) =
                    (graph.difference(point, &foot), Mark::Foot.relative(graph, &foot, about));
                let distance =
                    graph.dot(&[&normal[..], &turned].concat(), &[reach, apart].concat());
                let slant = graph.dot(&about.direction, &turned);
                (turned, [slant, distance])
            }
        }
    }
}

impl Mark {
    fn of(self, graph: &mut Graph, screw: &Screw) -> Vec<Node> {
        if self == Self::Foot { screw.foot(graph) } else { screw.direction.clone() }
    }

    fn moved(self, graph: &mut Graph, motion: &Motion, mark: &[Node]) -> Vec<Node> {
        if self == Self::Foot { motion.apply(graph, mark) } else { motion.turn(graph, mark) }
    }

    fn turned(self, graph: &mut Graph, screw: &Screw, mark: &[Node]) -> Vec<Node> {
        if self == Self::Foot { screw.apply(graph, mark) } else { screw.turn(graph, mark) }
    }

    /// A vector that turns with `mark` about the axis of `screw`.
    fn relative(self, graph: &mut Graph, mark: &[Node], screw: &Screw) -> Vec<Node> {
        let origin = if self == Self::Foot { screw.foot(graph) } else { vec![Node::ZERO; 3] };
        graph.difference(mark, &origin)
    }
}

impl Derived {
    pub(super) fn wrist(&mut self, probe: &Probe) -> Result<Note> {
        let Some(mut chain) = self.closed_chain(probe)? else { return Ok(None) };
        if chain.screws.iter().filter_map(Screw::as_turn).count() != 6 {
            return Ok(None);
        }
        for _ in 0..chain.screws.len() {
            if let Some(kept) = Kept::by(self.graph(), &chain.screws[3..], probe) {
                return self.decouple(&chain, &kept, probe);
            }
            chain = chain.rolled(self.graph());
        }
        Ok(None)
    }

    /// Leaves the first and the third joint, which have to put what the last three have `kept` where the goal puts it.
    fn decouple(
        &mut self,
        Chain { screws, goal }: &Chain,
        kept: &Kept,
        probe: &Probe,
    ) -> Result<Note> {
        let graph = self.graph();
        let undone: Vec<Screw> = screws.iter().map(|screw| screw.reversed(graph)).collect();
        // The second joint takes `near` to `far`, so they agree in all that it cannot change.
        let target = kept.moved(graph, goal);
        let (near, before) = kept.seen(graph, &screws[2], &screws[1]);
        let (far, after) = target.seen(graph, &undone[0], &screws[1]);
        self.problem.equations = graph.difference(&before, &after);
        probe.tidy(&mut self.problem)?;

        // The last three joints have to take the last axis to `last`, and their inverse the fourth to `fourth`.
        let (graph, mark) = (self.graph(), kept.mark());
        let [fourth_axis, last_axis] = [3, 5].map(|joint| mark.of(graph, &screws[joint]));
        let last = mark.moved(graph, goal, &last_axis);
        let last = undone[..3].iter().fold(last, |v, screw| mark.turned(graph, screw, &v));
        let fourth = screws[..3]
            .iter()
            .rev()
            .fold(fourth_axis.clone(), |v, screw| mark.turned(graph, screw, &v));
        let back = goal.inverse(graph);
        let fourth = mark.moved(graph, &back, &fourth);
        let (bent, unbent) = (
            mark.turned(graph, &screws[4], &last_axis),
            mark.turned(graph, &undone[4], &fourth_axis),
        );
        let ends = [(&bent, 3), (&last, 3), (&unbent, 5), (&fourth, 5)];
        let [bent, last, unbent, fourth] =
            ends.map(|(v, joint)| mark.relative(graph, v, &screws[joint]));
        let gap = match mark {
            Mark::Direction => {
                let gap = graph.difference(&bent, &last);
                graph.dot(&fourth_axis, &gap)
            }
            Mark::Foot => {
                let (own, square) = (
                    invariants(graph, &screws[4], &last_axis, &screws[3])[1],
                    graph.dot(&last, &last),
                );
                let twice = graph.add(own, own);
                graph.sub(twice, square)
            }
        };
        let fifth = &screws[4].unknowns;
        let (rows, square) = (linear_rows(graph, &[gap], fifth), graph.dot(fifth, fifth));
        let (circle, distortion) = (graph.sub(square, Node::ONE), goal.distortion(graph));
        let name = |joint: usize| {
            Some(format!("`{}`", self.manifold_of(self.index_of(screws[joint].unknowns[0]))?.name))
        };
        let names: Vec<String> = [3, 4, 5].into_iter().filter_map(name).collect();
        let how = if mark == Mark::Foot { "are parallel" } else { "meet in a point" };
        self.check_vanishing(&distortion);
        let mut back = Values::default();
        self.turn_onto(&screws[3], [&bent, &last], &mut back);
        self.turn_onto(&undone[5], [&unbent, &fourth], &mut back);
        let Some(turn) = self.intersect(fifth, &rows, circle) else { return Ok(None) };
        self.settle(fifth, &turn, &mut back);
        self.turn_onto(&screws[1], [&near, &far], &mut back);
        self.eliminate(&back);
        Ok(Some(format!(
            "left four joints to closed forms, since the axes of {} {how}",
            names.join(", ")
        )))
    }

    /// Settles the angle that turns `from` onto `to`. Its cosine and sine are checked to be those of an angle.
    fn turn_onto(&mut self, screw: &Screw, [from, to]: [&[Node]; 2], back: &mut Values) {
        let graph = self.graph();
        let ahead = graph.cross(&screw.direction, from);
        let (outwards, square) = (graph.cross(&ahead, &screw.direction), graph.dot(&ahead, &ahead));
        let (parts, inverse) =
            ([graph.dot(&outwards, to), graph.dot(&ahead, to)], graph.recip(square));
        let (turn, length) =
            (graph.scaled(&parts, inverse), graph.dot(&screw.unknowns, &screw.unknowns));
        let residual = graph.sub(length, Node::ONE);
        self.check_vanishing(&[residual]);
        self.settle(&screw.unknowns, &turn, back);
    }

    /// Adds the `solution` for some `unknowns` to `back`, whose values may have them.
    fn settle(&mut self, unknowns: &[Node], solution: &[Node], back: &mut Values) {
        let found = super::derived::values(unknowns, solution);
        let (keys, old): (Vec<Node>, Vec<Node>) = back.iter().unzip();
        back.extend(keys.into_iter().zip(self.graph().substitute(&old, &found)).chain(found));
    }
}

/// For the `point` that `screw` has moved: its height along the axis of `about`, and half its squared distance from that
/// axis's foot. Both are linear in the cosine and the sine.
fn invariants(graph: &mut Graph, screw: &Screw, point: &[Node], about: &Screw) -> [Node; 2] {
    let (moved, feet) = (screw.apply(graph, point), [screw.foot(graph), about.foot(graph)]);
    let (reach, apart) = (graph.difference(point, &feet[1]), graph.difference(&feet[0], &feet[1]));
    let (step, square) = (graph.difference(&moved, point), graph.dot(&reach, &reach));
    let (half, gain) = (graph.constant(Rational::new(1, 2)), graph.dot(&apart, &step));
    [graph.dot(&about.direction, &moved), graph.dot(&[half, gain], &[square, Node::ONE])]
}

/// The point of the first axis that is nearest to the second.
fn meeting_point(graph: &mut Graph, first: &Screw, second: &Screw) -> Vec<Node> {
    let foot = first.foot(graph);
    let (velocity, normal) =
        (second.velocity(graph, &foot), graph.cross(&first.direction, &second.direction));
    let (overlap, square) = (graph.dot(&velocity, &normal), graph.dot(&normal, &normal));
    let distance = graph.div(overlap, square);
    plus(graph, &foot, &first.direction, distance)
}
