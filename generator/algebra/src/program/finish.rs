//! What both back ends compute from a root: the solution's fields, and whether to keep it.

use rustc_hash::FxHashMap;

use crate::graph::{Condition, Graph, Node, Op, Problem, Rational, flatten};

/// An entry of `nonzero` vanishes if it is below one part in this many of the size of its terms,
const VANISHING: i128 = 1_000_000_000;
/// or within what errors of one part in this many of the largest unknown, or of 1e-3, could make of it.
const ROUNDING: i128 = 1_000_000_000_000;

/// The returned values, then two nodes that are positive if a root passes `nonzero` and `keep`.
pub fn finish(problem: &Problem, graph: &mut Graph) -> Vec<Node> {
    let floor = graph.constant(Rational::new(1, 1000));
    let sizes: Vec<Node> = flatten(&problem.unknowns).into_iter().map(|x| graph.abs(x)).collect();
    let largest = sizes.iter().fold(floor, |most, &size| graph.max(most, size));
    let [vanishing, rounding] =
        [VANISHING, ROUNDING].map(|parts| graph.constant(Rational::new(-1, parts)));
    let rounding = graph.mul(rounding, largest);
    let (terms, slopes) =
        (term_sizes(graph, &problem.nonzero), slope_bounds(graph, &problem.nonzero, |_| Node::ONE));
    let mut nonzero = Vec::new();
    for ((&entry, terms), slope) in problem.nonzero.iter().zip(terms).zip(slopes) {
        let size = graph.abs(entry);
        let value = graph.dot(&[size, terms, slope], &[Node::ONE, vanishing, rounding]);
        nonzero.push(Condition { value, strict: true });
    }
    let flags = [all_hold(graph, &nonzero), all_hold(graph, &problem.keep)];
    [&flatten(&problem.returns)[..], &flags].concat()
}

/// A condition that is not strict gets a tiny margin instead, so that NaN fails it too.
pub(super) fn all_hold(graph: &mut Graph, conditions: &[Condition]) -> Node {
    let tiny = graph.constant(Rational::new(1, i128::MAX));
    conditions.iter().fold(Node::ONE, |flag, condition| {
        let margin = if condition.strict { Node::ZERO } else { tiny };
        let value = graph.add(condition.value, margin);
        graph.select(value, flag, Node::ZERO)
    })
}

/// For each polynomial, the sum of the sizes of its outermost terms as it is written: the scale of the rounding in its
/// last sum. A factor that has no unknowns is taken inside.
pub fn term_sizes(graph: &mut Graph, polynomials: &[Node]) -> Vec<Node> {
    let is_term = |graph: &Graph, node: Node| match graph.op(node) {
        Op::Mul(a, b) => graph.has_unknowns(a) == graph.has_unknowns(b),
        op => !graph.has_unknowns(node) || matches!(op, Op::Unknown(_)),
    };
    let mut size: FxHashMap<Node, Node> = FxHashMap::default();
    for node in graph.reachable(polynomials, |node| is_term(graph, node)) {
        let value = match graph.op(node) {
            // The product itself is often fused into its sum, and its factors' sizes serve other terms too.
            Op::Mul(a, b) if is_term(graph, node) && graph.has_unknowns(node) => {
                let (a, b) = if a == b { (a, b) } else { (graph.abs(a), graph.abs(b)) };
                graph.mul(a, b)
            }
            _ if is_term(graph, node) => graph.abs(node),
            Op::Add(a, b) | Op::Sub(a, b) => graph.add(size[&a], size[&b]),
            Op::Mul(a, b) => graph.mul(size[&a], size[&b]),
            Op::Neg(a) => size[&a],
            Op::Select(test, a, b) => graph.select(test, size[&a], size[&b]),
            op => unreachable!("{op:?} is not polynomial"),
        };
        size.insert(node, value);
    }
    polynomials.iter().map(|polynomial| size[polynomial]).collect()
}

/// For each polynomial, a bound on how far it moves when every unknown moves by its `change`, to first order.
pub(super) fn slope_bounds(
    graph: &mut Graph,
    polynomials: &[Node],
    change: impl Fn(Node) -> Node,
) -> Vec<Node> {
    let mut slope: FxHashMap<Node, Node> = FxHashMap::default();
    for node in graph.reachable(polynomials, |node| !graph.has_unknowns(node)) {
        let value = match graph.op(node) {
            _ if !graph.has_unknowns(node) => Node::ZERO,
            Op::Unknown(_) => change(node),
            Op::Add(a, b) | Op::Sub(a, b) => graph.add(slope[&a], slope[&b]),
            Op::Mul(a, b) => {
                let sizes = [graph.abs(a), graph.abs(b)];
                graph.dot(&sizes, &[slope[&b], slope[&a]])
            }
            Op::Neg(a) => slope[&a],
            Op::Select(test, a, b) => graph.select(test, slope[&a], slope[&b]),
            op => unreachable!("{op:?} is not polynomial"),
        };
        slope.insert(node, value);
    }
    polynomials.iter().map(|polynomial| slope[polynomial]).collect()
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
