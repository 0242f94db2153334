//! New expressions from old: substitution and derivatives.

use minsolve_core::lane::Function;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Condition, Field, Graph, Node, Op};

impl Graph {
    /// The nodes that `roots` need, operands first. Nodes for which `stop` holds are listed but not
    /// looked into.
    pub fn reachable(&self, roots: &[Node], stop: impl Fn(Node) -> bool) -> Vec<Node> {
        let mut seen: FxHashSet<Node> = roots.iter().copied().collect();
        let mut seen_calls = FxHashSet::default();
        let mut found: Vec<Node> = seen.iter().copied().collect();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            next += 1;
            let op = self.op(node);
            if stop(node) || matches!(op, Op::Result(call, _) if !seen_calls.insert(call)) {
                continue;
            }
            self.for_operands(op, |operand| {
                if seen.insert(operand) {
                    found.push(operand);
                }
            });
        }
        found.sort_unstable();
        found
    }

    /// For every node, whether it is or uses one for which `source` holds.
    pub fn depending_on(&self, source: impl Fn(Op) -> bool) -> Vec<bool> {
        let mut marks: Vec<bool> = Vec::with_capacity(self.len());
        for node in (0..self.len() as u32).map(Node) {
            let op = self.op(node);
            let mut mark = source(op);
            match op {
                Op::Result(call, 1..) => mark |= marks[self.call(call).first.index()],
                _ => self.for_operands(op, |operand| mark |= marks[operand.index()]),
            }
            marks.push(mark);
        }
        marks
    }

    /// `then` where `condition` holds, otherwise `other`.
    pub fn choose(&mut self, condition: Condition, then: Node, other: Node) -> Node {
        if condition.strict {
            return self.select(condition.value, then, other);
        }
        let opposite = self.neg(condition.value);
        self.select(opposite, other, then)
    }

    pub fn max(&mut self, a: Node, b: Node) -> Node {
        let gap = self.sub(a, b);
        self.select(gap, a, b)
    }

    pub fn min(&mut self, a: Node, b: Node) -> Node {
        let gap = self.sub(a, b);
        self.select(gap, b, a)
    }

    /// `roots` with each key of `replacements` replaced by its value.
    pub fn substitute(
        &mut self,
        roots: &[Node],
        replacements: &FxHashMap<Node, Node>,
    ) -> Vec<Node> {
        let mut new = replacements.clone();
        for node in self.reachable(roots, |node| replacements.contains_key(&node)) {
            if new.contains_key(&node) {
                continue;
            }
            let value = match self.op(node) {
                Op::Constant(_) | Op::Input(_) | Op::Unknown(_) | Op::Draw(_) | Op::Slot(_) => node,
                Op::Add(a, b) => self.add(new[&a], new[&b]),
                Op::Sub(a, b) => self.sub(new[&a], new[&b]),
                Op::Mul(a, b) => self.mul(new[&a], new[&b]),
                Op::Neg(a) => self.neg(new[&a]),
                Op::Recip(a) => self.recip(new[&a]),
                Op::Sqrt(a) => self.sqrt(new[&a]),
                Op::Abs(a) => self.abs(new[&a]),
                Op::Function(function, a) => self.function(function, new[&a]),
                Op::Select(test, a, b) => self.select(new[&test], new[&a], new[&b]),
                Op::Result(call, _) => {
                    let call = self.call(call).clone();
                    let args = call.args.iter().map(|arg| new[arg]).collect();
                    for (old, result) in (call.first.0..).zip(self.apply(call.kernel, args)) {
                        new.entry(Node(old)).or_insert(result);
                    }
                    continue;
                }
            };
            new.insert(node, value);
        }
        roots.iter().map(|root| new[root]).collect()
    }

    /// [`Graph::substitute`] in what is computed from a root.
    pub fn substitute_results(
        &mut self,
        returns: &mut [Field],
        keep: &mut [Condition],
        replacements: &FxHashMap<Node, Node>,
    ) {
        let returned = returns.iter_mut().flat_map(|field| &mut field.nodes);
        let places: Vec<&mut Node> =
            returned.chain(keep.iter_mut().map(|c| &mut c.value)).collect();
        let old: Vec<Node> = places.iter().map(|place| **place).collect();
        for (place, new) in places.into_iter().zip(self.substitute(&old, replacements)) {
            *place = new;
        }
    }

    /// The derivatives of `roots` when each key of `rates` changes at the rate given, by forward
    /// differentiation. `None` if a changing value passes through a kernel.
    pub fn differentiate(
        &mut self,
        roots: &[Node],
        rates: &FxHashMap<Node, Node>,
    ) -> Option<Vec<Node>> {
        let mut rate = rates.clone();
        for node in self.reachable(roots, |node| rates.contains_key(&node)) {
            if rate.contains_key(&node) {
                continue;
            }
            let op = self.op(node);
            let mut moves = false;
            self.for_operands(op, |operand| moves |= rate[&operand] != Node::ZERO);
            let value = if moves { self.chain_rule(node, &rate)? } else { Node::ZERO };
            rate.insert(node, value);
        }
        Some(roots.iter().map(|root| rate[root]).collect())
    }

    /// The derivatives of `roots` by one node.
    pub fn derivative(&mut self, roots: &[Node], by: Node) -> Option<Vec<Node>> {
        self.differentiate(roots, &[(by, Node::ONE)].into_iter().collect())
    }

    pub(super) fn chain_rule(&mut self, node: Node, rate: &FxHashMap<Node, Node>) -> Option<Node> {
        Some(match self.op(node) {
            Op::Add(a, b) => self.add(rate[&a], rate[&b]),
            Op::Sub(a, b) => self.sub(rate[&a], rate[&b]),
            Op::Neg(a) => self.neg(rate[&a]),
            Op::Mul(a, b) if a == b => {
                let twice = self.add(a, a);
                self.mul(twice, rate[&a])
            }
            Op::Mul(a, b) => self.dot(&[a, b], &[rate[&b], rate[&a]]),
            Op::Recip(a) => {
                let square = self.mul(node, node);
                let size = self.mul(square, rate[&a]);
                self.neg(size)
            }
            Op::Sqrt(a) => {
                let twice = self.add(node, node);
                self.div(rate[&a], twice)
            }
            Op::Abs(a) => {
                let opposite = self.neg(rate[&a]);
                self.select(a, rate[&a], opposite)
            }
            Op::Function(Function::Tan, a) => {
                let slope = self.dot(&[Node::ONE, node], &[Node::ONE, node]);
                self.mul(slope, rate[&a])
            }
            Op::Function(Function::Atan, a) => {
                let divisor = self.dot(&[Node::ONE, a], &[Node::ONE, a]);
                self.div(rate[&a], divisor)
            }
            Op::Function(Function::Exp, a) => self.mul(node, rate[&a]),
            Op::Function(Function::Log, a) => self.div(rate[&a], a),
            Op::Select(test, a, b) => self.select(test, rate[&a], rate[&b]),
            Op::Result(..) => return None,
            Op::Constant(_) | Op::Input(_) | Op::Unknown(_) | Op::Draw(_) | Op::Slot(_) => {
                Node::ZERO
            }
        })
    }
}
