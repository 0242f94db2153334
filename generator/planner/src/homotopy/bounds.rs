//! Running error bounds: how far errors in the leaves and rounding in each operation can move a
//! polynomial as it is written, to first order.
//!
//! A sum passes on the errors of both operands, and a product each factor's error times the other factor.
//! So a difference of large, nearly equal values costs their rounding once, and not that of the expanded
//! terms that it would multiply out to.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Node, Op};

/// `polynomials` and then a bound on the error of each, when the unknowns in `point` have these `errors`
/// and every other leaf and result has the relative error `rounding`.
pub(super) fn with_errors(
    graph: &mut Graph,
    polynomials: &[Node],
    point: &[Node],
    errors: &[Node],
    rounding: Node,
) -> Vec<Node> {
    let mut bounds: FxHashMap<Node, Node> =
        point.iter().copied().zip(errors.iter().copied()).collect();
    for node in graph.reachable(polynomials, |_| false) {
        let inherited = match graph.op(node) {
            _ if bounds.contains_key(&node) => continue,
            Op::Neg(a) => {
                bounds.insert(node, bounds[&a]);
                continue;
            }
            Op::Add(a, b) | Op::Sub(a, b) => graph.add(bounds[&a], bounds[&b]),
            Op::Mul(a, b) => {
                let sizes = [modulus(graph, b), modulus(graph, a)];
                graph.dot(&[bounds[&a], bounds[&b]], &sizes)
            }
            _ => Node::ZERO,
        };
        let size = modulus(graph, node);
        bounds.insert(node, graph.dot(&[inherited, size], &[Node::ONE, rounding]));
    }
    polynomials.iter().copied().chain(polynomials.iter().map(|node| bounds[node])).collect()
}

/// The absolute value, of complex values too: the graph takes a square to be its own.
fn modulus(graph: &mut Graph, node: Node) -> Node {
    match graph.op(node) {
        Op::Neg(a) => modulus(graph, a),
        Op::Mul(a, b) if a == b => {
            let root = modulus(graph, a);
            graph.mul(root, root)
        }
        _ => graph.abs(node),
    }
}
