//! The Taylor coefficients of a path, as expressions.
//!
//! Along a path `x(t)`, every coefficient of `F(x(t); p(t))` is zero. Coefficient `k` is
//! `J x[k] + r[k]`, where `r[k]` is its value with `x[k]` set to zero, so each order costs one more
//! solve with the factors of `J`. Sums and products of series are spelt out in the graph, which
//! drops the terms that are zero and shares the rest between orders.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Node, Op};

/// `-r[k]` for each `k` from 1 to `order`. `leaves` has the series of every leaf of `equations` that
/// is not a constant, and `unknowns` names those whose last coefficient is being solved for. The
/// equations must be polynomial, and are at coefficient 0 themselves.
pub(super) fn right_sides(
    graph: &mut Graph,
    equations: &[Node],
    leaves: &FxHashMap<Node, Vec<Node>>,
    unknowns: &[Node],
    order: usize,
) -> Vec<Vec<Node>> {
    let nodes = graph.reachable(equations, |node| leaves.contains_key(&node));
    let mut series: FxHashMap<Node, Vec<Node>> = nodes.iter().map(|&n| (n, vec![n])).collect();
    let mut sides = Vec::new();
    for k in 1..=order {
        let given =
            |leaf: Node| leaves.get(&leaf).map(|own| own.get(k).copied().unwrap_or(Node::ZERO));
        let without = |leaf| if unknowns.contains(&leaf) { Some(Node::ZERO) } else { given(leaf) };
        let partial = next_coefficients(graph, &nodes, &series, without);
        sides.push(equations.iter().map(|equation| graph.neg(partial[equation])).collect());
        for (node, coefficient) in next_coefficients(graph, &nodes, &series, given) {
            series.entry(node).or_default().push(coefficient);
        }
    }
    sides
}

/// The next coefficient of each of `nodes`, given those of the leaves.
fn next_coefficients(
    graph: &mut Graph,
    nodes: &[Node],
    series: &FxHashMap<Node, Vec<Node>>,
    leaf: impl Fn(Node) -> Option<Node>,
) -> FxHashMap<Node, Node> {
    let mut next = FxHashMap::<Node, Node>::default();
    for &node in nodes {
        let value = leaf(node).unwrap_or_else(|| match graph.op(node) {
            Op::Add(a, b) => graph.add(next[&a], next[&b]),
            Op::Sub(a, b) => graph.sub(next[&a], next[&b]),
            Op::Neg(a) => graph.neg(next[&a]),
            Op::Mul(a, b) if a == b => square(graph, &series[&a], next[&a]),
            Op::Mul(a, b) => {
                let reversed: Vec<Node> = series[&b][1..].iter().rev().copied().collect();
                let middle = graph.dot(&series[&a][1..], &reversed);
                let (left, right) = (graph.mul(next[&a], b), graph.mul(a, next[&b]));
                graph.sum([middle, left, right])
            }
            _ => Node::ZERO,
        });
        next.insert(node, value);
    }
    next
}

/// The next coefficient of the square of a series, with each product taken once. The doubled factors are
/// the lowest coefficients, which all orders share.
fn square(graph: &mut Graph, known: &[Node], next: Node) -> Node {
    let k = known.len();
    let doubled: Vec<Node> =
        known[..k.div_ceil(2)].iter().map(|&own| graph.add(own, own)).collect();
    let reversed: Vec<Node> = known.iter().rev().copied().collect();
    let middle = graph.dot(&doubled[1..], &reversed);
    let centre = if k.is_multiple_of(2) { graph.pow(known[k / 2], 2) } else { Node::ZERO };
    let end = graph.mul(doubled[0], next);
    graph.sum([middle, centre, end])
}
