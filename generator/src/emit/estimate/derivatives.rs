//! The calculus of an estimator: derivatives along the model's manifold, and the square of a residual.

use rustc_hash::FxHashMap;

use crate::graph::{Estimation, Graph, Node, Op, ValueKind};

/// The most terms of a sum that is recognised as one of squares.
const MOST_SQUARES: usize = 64;
/// How deep in a product a square root is looked for.
const ROOT_DEPTH: usize = 4;

/// How fast each of the model's entries changes with one parameter.
pub type Rates = FxHashMap<Node, Node>;

/// One for each parameter: an entry of the model, or an axis of the `w` in `exp(skew(w)) R`. A translation turns
/// with the rotation that it is `turned_by`.
pub fn parameters(estimation: &mut Estimation, turned_by: &[Option<usize>]) -> Vec<Rates> {
    let mut all = Vec::new();
    for (index, fitted) in estimation.model.iter().enumerate() {
        if fitted.kind != ValueKind::Rotation {
            all.extend(fitted.entries.iter().map(|&entry| Rates::from_iter([(entry, Node::ONE)])));
            continue;
        }
        for rotation in fitted.entries.chunks(9) {
            for axis in 0..3 {
                let translations =
                    estimation.model.iter().zip(turned_by).filter(|pair| *pair.1 == Some(index));
                let mut rates = Rates::default();
                for matrix in translations.map(|pair| &pair.0.entries[..]).chain([rotation]) {
                    let row = |offset: usize| {
                        &matrix[(axis + offset) % 3 * matrix.len() / 3..][..matrix.len() / 3]
                    };
                    for (&next, &last) in row(1).iter().zip(row(2)) {
                        rates.extend([(next, estimation.graph.neg(last)), (last, next)]);
                    }
                }
                all.push(rates);
            }
        }
    }
    all
}

/// The derivatives of `root` by each parameter, in forward mode.
pub fn forward(graph: &mut Graph, root: Node, parameters: &[Rates]) -> Vec<Node> {
    let by = |rates| graph.differentiate(&[root], rates).expect("the spec was checked")[0];
    parameters.iter().map(by).collect()
}

/// The same, in reverse mode as far as the nodes that do not depend on the measurement, and in forward mode
/// from there. `None` if there is a branch on the way, since the one not taken need not be finite.
pub fn reverse(estimation: &mut Estimation, root: Node, parameters: &[Rates]) -> Option<Vec<Node>> {
    let on_model = estimation.depending_on(&estimation.model_entries());
    let on_measurement = estimation.depending_on(&estimation.measured());
    let graph = &mut estimation.graph;
    let is_mixed = |node: Node| on_model[node.index()] && on_measurement[node.index()];
    let mut adjoints = Rates::from_iter([(root, Node::ONE)]);
    let mut derivatives = vec![Node::ZERO; parameters.len()];
    let mut nodes = graph.reachable(&[root], |node| !is_mixed(node));
    nodes.retain(|node| on_model[node.index()]);
    for &node in nodes.iter().rev() {
        let adjoint = adjoints[&node];
        if !is_mixed(node) {
            for (sum, rate) in derivatives.iter_mut().zip(forward(graph, node, parameters)) {
                *sum = graph.dot(&[*sum, adjoint], &[Node::ONE, rate]);
            }
            continue;
        }
        if matches!(graph.op(node), Op::Select(..)) {
            return None;
        }
        let mut operands = Vec::new();
        graph.for_operands(graph.op(node), |operand| operands.push(operand));
        operands.dedup();
        for &operand in operands.iter().filter(|operand| on_model[operand.index()]) {
            // The chain rule of one operation is a product with a number, the same in both directions.
            let rate = |&other: &Node| (other, if other == operand { adjoint } else { Node::ZERO });
            let share = graph.differentiate(&[node], &operands.iter().map(rate).collect())?[0];
            let sum = adjoints.entry(operand).or_insert(Node::ZERO);
            *sum = graph.add(*sum, share);
        }
    }
    Some(derivatives)
}

/// A residual with the same norm, in which each entry that is itself a norm is replaced by its vector. A
/// norm has a kink at zero, on which Gauss-Newton converges slowly.
pub fn unfold(graph: &Graph, residual: &[Node]) -> Vec<Node> {
    let entries = |&node: &Node| match graph.op(node) {
        Op::Abs(inner) => vec![inner],
        Op::Sqrt(sum) => squared_terms(graph, sum).unwrap_or(vec![node]),
        _ => vec![node],
    };
    residual.iter().flat_map(entries).collect()
}

/// The numbers whose squares add up to `sum`, if it is written so.
fn squared_terms(graph: &Graph, sum: Node) -> Option<Vec<Node>> {
    let (mut terms, mut open) = (Vec::new(), vec![sum]);
    while let Some(node) = open.pop() {
        match graph.op(node) {
            Op::Add(a, b) if terms.len() + open.len() < MOST_SQUARES => open.extend([b, a]),
            Op::Mul(a, b) if a == b => terms.push(a),
            _ => return None,
        }
    }
    Some(terms)
}

/// The square of `node`, without the square roots of norms among its factors.
pub fn square(graph: &mut Graph, node: Node) -> Node {
    square_of_root(graph, node, ROOT_DEPTH).unwrap_or_else(|| graph.mul(node, node))
}

/// `None` if no factor is such a root.
fn square_of_root(graph: &mut Graph, node: Node, depth: usize) -> Option<Node> {
    let depth = depth.checked_sub(1)?;
    match graph.op(node) {
        Op::Sqrt(sum) => squared_terms(graph, sum).map(|_| sum),
        Op::Neg(inner) | Op::Abs(inner) => square_of_root(graph, inner, depth),
        Op::Recip(inner) => square_of_root(graph, inner, depth).map(|square| graph.recip(square)),
        Op::Mul(a, b) => match [a, b].map(|factor| square_of_root(graph, factor, depth)) {
            [None, None] => None,
            [first, second] => {
                let first = first.unwrap_or_else(|| graph.mul(a, a));
                let second = second.unwrap_or_else(|| graph.mul(b, b));
                Some(graph.mul(first, second))
            }
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn both_modes_and_the_square_agree_with_differences() {
        let spec = "
name: turn
inputs: {x: [1, 3]}
unknowns: {R: [3, 3], s: []}
equations: [R, s]
estimate:
  data: [x]
  model: {R: rotation, s: []}
  residual: tan(s * (R*x)[0]) / norm(R*x + s) * abs(x[1] - s)";
        let mut estimation = minsolve_spec::language::load_str(spec).unwrap().estimation.unwrap();
        let (root, parameters) =
            (estimation.kinds[0].residual[0], parameters(&mut estimation, &[]));
        let backward = reverse(&mut estimation, root, &parameters).unwrap();
        let graph = &mut estimation.graph;
        let (onward, squared) = (forward(graph, root, &parameters), square(graph, root));
        let mut rng = Rng::new(1);
        let point: Vec<f64> = (0..13).map(|_| rng.normal()).collect();
        let slot = |op| if let Op::Slot(index) = op { index as usize } else { unreachable!() };
        let at = |node, point: &[f64]| graph.floats(&[node], |op| point[slot(op)])[0];
        assert!((at(squared, &point) / at(root, &point).powi(2) - 1.0).abs() < 1e-12);
        for (index, rates) in parameters.iter().enumerate() {
            let mut moved = point.clone();
            rates
                .iter()
                .for_each(|(&e, &rate)| moved[slot(graph.op(e))] += 1e-8 * at(rate, &point));
            let slope = (at(root, &moved) - at(root, &point)) / 1e-8;
            for derivative in [onward[index], backward[index]] {
                assert!((at(derivative, &point) - slope).abs() < 1e-5 * (1.0 + slope.abs()));
            }
        }
    }
}
