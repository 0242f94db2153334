//! From expressions to the tracker's instructions.
//!
//! Constant factors and signs are pulled out of every node, and a sum that has one user is merged
//! into it. What remains are sums of products, which are cut to the sizes that the core has.

use minsolve_core::homotopy::internal::{Layout, MAX_PRODUCTS, MAX_TERMS, Shape};
use rustc_hash::FxHashMap;

use super::schedule::{Instruction, Kind, Place};
use crate::graph::{Graph, Node, Op};

/// Nodes to compute, each with the register that it goes to.
pub(super) type Outputs = Vec<(Node, usize)>;

/// The instructions of each stage. Later stages reuse what earlier ones computed, but never read an
/// output. `Op::Slot(i)` is register `i`; the only other leaves are constants.
pub(super) fn lower(graph: &Graph, stages: &[Outputs]) -> Vec<Vec<Instruction>> {
    let roots: Vec<Node> = stages.iter().flatten().map(|&(node, _)| node).collect();
    let mut lowering = Lowering {
        graph,
        scaled: Default::default(),
        uses: Default::default(),
        places: Default::default(),
        temporaries: 0,
        done: Vec::new(),
    };
    let nodes = graph.reachable(&roots, |_| false);
    for &node in &nodes {
        lowering.strip(node);
    }
    for &node in &nodes {
        if lowering.scaled[&node].1 == node {
            // A factor must be in a register, as if it had more users than one.
            let weight = if matches!(graph.op(node), Op::Add(..) | Op::Sub(..)) { 1 } else { 2 };
            graph.for_operands(graph.op(node), |operand| lowering.count_use(operand, weight));
        }
    }
    roots.iter().for_each(|&root| lowering.count_use(root, 1));
    stages.iter().map(|outputs| lowering.stage(outputs)).collect()
}

/// `coefficient * first * second`, or without the second.
#[derive(Clone, Copy)]
struct Term {
    coefficient: f64,
    first: Place,
    second: Option<Place>,
}

struct Lowering<'a> {
    graph: &'a Graph,
    /// Each node as a constant times a node that has no constant factor.
    scaled: FxHashMap<Node, (f64, Node)>,
    uses: FxHashMap<Node, usize>,
    places: FxHashMap<Node, Place>,
    temporaries: usize,
    done: Vec<Instruction>,
}

impl Lowering<'_> {
    fn strip(&mut self, node: Node) {
        let of = |operand: Node| self.scaled[&operand];
        let scaled = match self.graph.op(node) {
            Op::Constant(index) => {
                let value = self.graph.constant_value(index);
                (*value.numer() as f64 / *value.denom() as f64, Node::ONE)
            }
            Op::Neg(a) => (-of(a).0, of(a).1),
            Op::Add(a, b) if of(a).1 == of(b).1 => (of(a).0 + of(b).0, of(a).1),
            Op::Sub(a, b) if of(a).1 == of(b).1 => (of(a).0 - of(b).0, of(a).1),
            Op::Mul(a, b) if of(a).1.min(of(b).1) == Node::ONE => {
                (of(a).0 * of(b).0, of(a).1.max(of(b).1))
            }
            _ => (1.0, node),
        };
        self.scaled.insert(node, scaled);
    }

    fn count_use(&mut self, node: Node, weight: usize) {
        *self.uses.entry(self.scaled[&node].1).or_default() += weight;
    }

    fn stage(&mut self, outputs: &Outputs) -> Vec<Instruction> {
        let roots: Vec<Node> = outputs.iter().map(|&(node, _)| node).collect();
        self.places.insert(Node::ONE, Place::Register(Layout::ONE));
        for node in self.graph.reachable(&roots, |node| self.places.contains_key(&node)) {
            if self.scaled[&node].1 != node || self.places.contains_key(&node) {
                continue;
            }
            let place = match self.graph.op(node) {
                Op::Slot(register) => Place::Register(register as usize),
                Op::Recip(a) => {
                    let (from, to) = (self.temporary(), self.temporary());
                    self.write(a, from);
                    let kind = Kind::plain(Shape::Inverse);
                    self.done.push(Instruction { kind, to, from: vec![from] });
                    to
                }
                _ if self.uses[&node] > 1 => {
                    let to = self.temporary();
                    self.write(node, to);
                    to
                }
                _ => continue,
            };
            self.places.insert(node, place);
        }
        for &(node, register) in outputs {
            self.write(node, Place::Register(register));
        }
        std::mem::take(&mut self.done)
    }

    fn temporary(&mut self) -> Place {
        self.temporaries += 1;
        Place::Temporary(self.temporaries - 1)
    }

    /// `root` as a sum of terms whose factors have places.
    fn terms(&self, root: Node) -> Vec<Term> {
        let mut terms = Vec::new();
        let mut pending = vec![(1.0, root)];
        while let Some((outer, node)) = pending.pop() {
            let (inner, node) = self.scaled[&node];
            let coefficient = outer * inner;
            match (self.places.get(&node), self.graph.op(node)) {
                (Some(&first), _) => terms.push(Term { coefficient, first, second: None }),
                (_, Op::Add(a, b)) => pending.extend([(coefficient, a), (coefficient, b)]),
                (_, Op::Sub(a, b)) => pending.extend([(coefficient, a), (-coefficient, b)]),
                (_, Op::Mul(a, b)) => {
                    let ((left, a), (right, b)) = (self.scaled[&a], self.scaled[&b]);
                    let (first, second) = (self.places[&a], Some(self.places[&b]));
                    terms.push(Term { coefficient: coefficient * left * right, first, second });
                }
                (_, op) => unreachable!("{op:?} is not complex arithmetic"),
            }
        }
        terms
    }

    /// Computes `node` into `to`, by a chain of instructions that each add the sum so far.
    fn write(&mut self, node: Node, to: Place) {
        let mut terms = self.terms(node);
        terms.sort_by(|a, b| {
            let key =
                |term: &Term| (term.second.is_none(), term.coefficient.abs(), -term.coefficient);
            key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        let (mut plain, heads): (Vec<Term>, Vec<Term>) =
            terms.iter().partition(|term| term.second.is_none() && term.coefficient.abs() == 1.0);
        let alike = |a: &Term, b: &Term| {
            a.second.and(b.second).is_some() && a.coefficient.abs() == b.coefficient.abs()
        };
        let mut heads: Vec<Vec<Term>> = heads
            .chunk_by(alike)
            .flat_map(|group| group.chunks(MAX_PRODUCTS))
            .map(Vec::from)
            .collect();
        while let Some(head) = heads.pop().or_else(|| plain.pop().map(|term| vec![term])) {
            let tail = plain.split_off(plain.len().saturating_sub(MAX_TERMS));
            let last = heads.is_empty() && plain.is_empty();
            let place = if last { to } else { self.temporary() };
            self.done.push(instruction(&head, &tail, place));
            if !last {
                plain.push(Term { coefficient: 1.0, first: place, second: None });
            }
        }
    }
}

fn instruction(head: &[Term], tail: &[Term], to: Place) -> Instruction {
    let scale = head[0].coefficient;
    let products = head.iter().filter(|term| term.second.is_some());
    let negative = products.clone().map(|term| term.coefficient != scale);
    let negative = negative.chain(tail.iter().map(|term| term.coefficient < 0.0));
    let signs = negative.enumerate().map(|(bit, negative)| u16::from(negative) << bit).sum();
    let shape = Shape::Sum { products: products.count(), terms: tail.len() };
    let from = head.iter().chain(tail).flat_map(|term| [Some(term.first), term.second]).flatten();
    Instruction { kind: Kind { shape, signs, constant: scale.to_bits() }, to, from: from.collect() }
}
