//! What both back ends compute from a root: the solution's fields, and whether to keep it.

use rustc_hash::FxHashMap;

use crate::graph::{Condition, Graph, Node, Op, Problem, Rational, flatten};

/// An entry of `nonzero` vanishes if it is below one part in this many of the size of its terms.
const VANISHING: i128 = 1_000_000_000;
/// There, an unknown counts as at least one part in this many of the largest, or of 1e-3. Otherwise a
/// monomial could never be small.
const SIZE_FLOOR: i128 = 1000;

/// The returned values, then two nodes that are positive if a root passes `nonzero` and `keep`.
pub fn finish(problem: &Problem, graph: &mut Graph) -> Vec<Node> {
    let floor = graph.constant(Rational::new(1, SIZE_FLOOR));
    let sizes: Vec<Node> = flatten(&problem.unknowns).into_iter().map(|x| graph.abs(x)).collect();
    let largest = sizes.iter().fold(floor, |most, &size| graph.max(most, size));
    let sizes: Vec<Node> =
        sizes.iter().map(|&size| graph.dot(&[size, largest], &[Node::ONE, floor])).collect();
    let tolerance = graph.constant(Rational::new(-1, VANISHING));
    let mut nonzero = Vec::new();
    for (&entry, bound) in problem.nonzero.iter().zip(term_sizes(graph, &problem.nonzero, &sizes)) {
        let size = graph.abs(entry);
        nonzero.push(Condition {
            value: graph.dot(&[size, bound], &[Node::ONE, tolerance]),
            strict: true,
        });
    }
    let flags = [all_hold(graph, &nonzero), all_hold(graph, &problem.keep)];
    [&flatten(&problem.returns)[..], &flags].concat()
}

/// A condition that is not strict gets a tiny margin instead, so that NaN fails it too.
fn all_hold(graph: &mut Graph, conditions: &[Condition]) -> Node {
    let tiny = graph.constant(Rational::new(1, i128::MAX));
    conditions.iter().fold(Node::ONE, |flag, condition| {
        let margin = if condition.strict { Node::ZERO } else { tiny };
        let value = graph.add(condition.value, margin);
        graph.select(value, flag, Node::ZERO)
    })
}

/// Each polynomial with every term made positive, at unknowns of these `sizes`: the scale of its rounding.
pub fn term_sizes(graph: &mut Graph, polynomials: &[Node], sizes: &[Node]) -> Vec<Node> {
    let mut bound: FxHashMap<Node, Node> = FxHashMap::default();
    for node in graph.reachable(polynomials, |node| !graph.has_unknowns(node)) {
        let value = match graph.op(node) {
            _ if !graph.has_unknowns(node) => graph.abs(node),
            Op::Unknown(index) => sizes[index as usize],
            Op::Add(a, b) | Op::Sub(a, b) => graph.add(bound[&a], bound[&b]),
            Op::Mul(a, b) => graph.mul(bound[&a], bound[&b]),
            Op::Neg(a) => bound[&a],
            Op::Select(test, a, b) => graph.select(test, bound[&a], bound[&b]),
            op => unreachable!("{op:?} is not polynomial"),
        };
        bound.insert(node, value);
    }
    polynomials.iter().map(|polynomial| bound[polynomial]).collect()
}

/// The values that `roots` need and that are the same for all roots of an instance, so that they can be
/// computed once. Signs and absolute values are cheaper to redo than to carry.
pub fn shared_values(graph: &Graph, roots: &[Node]) -> Vec<Node> {
    let varying = graph.depending_on(|op| matches!(op, Op::Unknown(_) | Op::Slot(_)));
    let fixed =
        |node: Node| !varying[node.index()] && !matches!(graph.op(node), Op::Neg(_) | Op::Abs(_));
    let mut found = graph.reachable(roots, fixed);
    found.retain(|&node| fixed(node) && graph.as_constant(node).is_none());
    found
}
