//! A factor on two rows of a rotation, such as a focal length, joins the roll about the third.
//!
//! Write `R = roll * tilt`, with a tilt about an axis across the third row. Then `diag(f, f, 1) R` is linear
//! in `(f cos, f sin)` of the roll, and has two more unknowns in the tilt (Wu, CVPR 2015). Each root gives both
//! signs of `f`. The tilt misses only one direction of the third row.

use std::cmp::Reverse;

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Note, Values, values};
use super::probe::Probe;
use crate::error::Result;
use crate::graph::{Expansion, Graph, Node, ValueKind, transposed};

/// The largest power of the factor that goes with another unknown.
const HEAVIEST: i32 = 4;

/// How equations depend on a factor only through multiples of other unknowns.
struct Scaling {
    rotation: String,
    /// The rotation's entries, or those of its transpose, with the row that is not scaled last.
    entries: Vec<Node>,
    factor: usize,
    /// The rows are multiplied by the factor to this power, 1 or -1.
    power: i32,
    /// For each unknown, the power of the rows' multiplier that goes with it.
    weights: Vec<i32>,
}

impl Derived {
    fn scaling(&mut self, probe: &Probe) -> Result<Option<Scaling>> {
        let (equations, count) = (probe.equations(&mut self.problem)?, self.problem.unknown_len());
        let mut factors: Vec<usize> =
            (0..count).filter(|&index| self.manifold_of(index).is_none()).collect();
        // A translation is scaled along with the rows, and would do as well, but it may be zero.
        let terms = |&index: &usize| {
            equations.iter().flat_map(Expansion::keys).filter(|e| e[index] > 0).count()
        };
        factors.order_by_key(|index| Reverse(terms(index)));
        for manifold in self.manifolds(ValueKind::Rotation) {
            let sides = [manifold.coordinates.clone(), transposed(&manifold.coordinates)];
            for (mut entries, turns) in
                sides.iter().flat_map(|side| (0..3).map(|turns| (side.clone(), turns)))
            {
                entries.rotate_left(3 * turns);
                let mut known: Vec<Option<i32>> =
                    (0..count).map(|i| self.manifold_of(i).map(|_| 0)).collect();
                entries[..6].iter().for_each(|&entry| known[self.index_of(entry)] = Some(1));
                for (&factor, power) in [1, -1]
                    .into_iter()
                    .flat_map(|power| factors.iter().map(move |factor| (factor, power)))
                {
                    let mut known = known.clone();
                    known[factor] = Some(-power);
                    if let Some(weights) = balance(&equations, known) {
                        return Ok(Some(Scaling {
                            rotation: manifold.name,
                            entries,
                            factor,
                            power,
                            weights,
                        }));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Scales the other unknowns, so that the factor stands only before the two rows.
    pub(super) fn gather(&mut self, probe: &Probe) -> Result<Note> {
        let Some(Scaling { entries, factor, power, weights, .. }) = self.scaling(probe)? else {
            return Ok(None);
        };
        let (unknowns, names) = (self.unknowns(), self.problem.unknown_names());
        let definition = raised(self.graph(), unknowns[factor], power);
        let name =
            if power == 1 { names[factor].clone() } else { format!("inverse_{}", names[factor]) };
        let multiplier = self.fresh(name, definition);
        let mut inside = values(&entries[..6], &self.graph().scaled(&entries[..6], multiplier));
        inside.insert(unknowns[factor], Node::ONE);
        let mut back = values(&[unknowns[factor]], &[raised(self.graph(), multiplier, power)]);
        for (index, &weight) in weights.iter().enumerate() {
            if weight != 0 && !inside.contains_key(&unknowns[index]) {
                let scale = raised(self.graph(), definition, weight);
                let definition = self.graph().mul(unknowns[index], scale);
                let scaled = self.fresh(format!("scaled_{}", names[index]), definition);
                let scale = raised(self.graph(), multiplier, -weight);
                inside.insert(unknowns[index], scaled);
                back.insert(unknowns[index], self.graph().mul(scaled, scale));
            }
        }
        self.substitute_equations(&inside);
        self.denominators.push(multiplier);
        self.eliminate(&back);
        Ok(Some(String::new()))
    }

    pub(super) fn polar(&mut self, probe: &Probe) -> Result<Note> {
        let scaling = self.scaling(probe)?.filter(|scaling| {
            scaling.power == 1
                && scaling.weights.iter().filter(|&&weight| weight != 0).count() == 6 + 1
        });
        let Some(Scaling { rotation: name, entries, factor, .. }) = scaling else {
            return Ok(None);
        };
        let note = format!(
            "split `{name}` into a tilt and a roll, which takes in {}",
            self.names(&[factor])
        );
        let (factor, turn) = (self.unknowns()[factor], self.frame());
        let graph = self.graph();
        let frame = graph.rotation([Node::ONE, turn[0], turn[1], turn[2]]);
        let local = graph.times(&entries, &transposed(&frame));
        let divisor = graph.add(Node::ONE, local[8]);
        let (inverse, left) = (graph.recip(divisor), graph.neg(local[6]));
        let (cos, sin) = (graph.add(local[0], local[4]), graph.sub(local[3], local[1]));
        let (tilt, scale) = (graph.scaled(&[local[7], left], inverse), graph.mul(factor, inverse));
        let roll = graph.scaled(&[cos, sin], scale);
        let (tilt, roll) = (
            self.fresh_vector(&format!("{name}_tilt"), &tilt),
            self.fresh_vector(&format!("{name}_roll"), &roll),
        );

        let (sign, graph) = (self.fresh_sign(), self.graph());
        let tilted = graph.rotation([Node::ONE, tilt[0], tilt[1], Node::ZERO]);
        let mut turned: Values = values(&entries, &graph.times(&entries, &frame));
        turned.insert(factor, Node::ONE);
        let scaled = values(&entries, &rolled(graph, &roll, &tilted));
        let square = graph.dot(&roll, &roll);
        let length = graph.sqrt(square);
        let (unit, in_world) = (graph.normalized(&roll), graph.times(&tilted, &frame));
        let unit = graph.scaled(&unit, sign);
        let mut back = values(&entries, &rolled(graph, &unit, &in_world));
        back.insert(factor, graph.mul(length, sign));
        self.denominators.push(square);
        self.enter_chart(&turned, &scaled, probe)?;
        self.eliminate(&back);
        Ok(Some(note))
    }
}

fn raised(graph: &mut Graph, base: Node, exponent: i32) -> Node {
    let power = graph.pow(base, exponent.unsigned_abs());
    if exponent < 0 { graph.recip(power) } else { power }
}

fn rolled(graph: &mut Graph, roll: &[Node], matrix: &[Node]) -> Vec<Node> {
    let (zero, minus_sin) = (Node::ZERO, graph.neg(roll[1]));
    graph.times(&[roll[0], minus_sin, zero, roll[1], roll[0], zero, zero, zero, Node::ONE], matrix)
}

/// Completes the weights of the unknowns so that all terms of each equation weigh the same, if that can be.
fn balance(equations: &[Expansion], mut weights: Vec<Option<i32>>) -> Option<Vec<i32>> {
    // The weight of a term's known part, and its other unknowns.
    let split = |exponents: &[u16], weights: &[Option<i32>]| {
        let present = || (0..weights.len()).filter(|&index| exponents[index] > 0);
        let known: i32 =
            present().filter_map(|i| Some(weights[i]? * i32::from(exponents[i]))).sum();
        (known, present().filter(|&index| weights[index].is_none()).collect::<Vec<_>>())
    };
    while let Some(open) = weights.iter().position(Option::is_none) {
        let forced = equations.iter().find_map(|terms| {
            let mut parts = terms.keys().map(|exponents| (exponents, split(exponents, &weights)));
            let (_, (total, _)) = parts.clone().find(|(_, (_, others))| others.is_empty())?;
            let (exponents, (known, others)) = parts.find(|(_, (_, others))| others.len() == 1)?;
            Some((others[0], (total - known) / i32::from(exponents[others[0]])))
        });
        let (index, weight) = forced.unwrap_or((open, 0));
        weights[index] = Some(weight).filter(|weight| weight.abs() <= HEAVIEST);
        weights[index]?;
    }
    let is_balanced = |terms: &Expansion| {
        let mut totals = terms.keys().map(|exponents| split(exponents, &weights).0);
        totals.next().is_none_or(|first| totals.all(|total| total == first))
    };
    equations.iter().all(is_balanced).then(|| weights.iter().flatten().copied().collect())
}
