//! The values that a path varies: the inputs that the equations use directly, and the results of whatever is not polynomial.

use minsolve_core::lane::Function;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Op, Problem, Rational};

/// What stands for an angle among the inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Angles {
    /// The cosine and the sine of its half.
    Halves,
    /// The tangent `t` of its half and `1 / (1 + t^2)`, as in the start systems of earlier releases. At a half turn those are
    /// 1e16 and 1e-32, which no path reaches.
    Tangents,
}

/// The parameters' values, and each of `roots` in terms of the parameters.
pub fn parameters(
    graph: &mut Graph,
    roots: &[Node],
    problem: &Problem,
    angles: Angles,
) -> Result<(Vec<Node>, FxHashMap<Node, Node>)> {
    let unsigned = |&node: &Node| if let Op::Neg(size) = graph.op(node) { size } else { node };
    let mut wholes: FxHashSet<Node> = problem.parameters.iter().map(unsigned).collect();
    let halves = if angles == Angles::Halves {
        half_angles(graph, roots, &mut wholes)
    } else {
        FxHashMap::default()
    };
    let (stated, roots) = (roots, &graph.substitute(roots, &halves)[..]);
    let is_arithmetic =
        |op| matches!(op, Op::Constant(_) | Op::Add(..) | Op::Sub(..) | Op::Mul(..) | Op::Neg(_));
    let is_parameter = |graph: &Graph, node| {
        let is_whole = match graph.op(node) {
            Op::Constant(_) | Op::Neg(_) => false,
            op => !is_arithmetic(op) || wholes.contains(&node),
        };
        is_whole && !graph.has_unknowns(node)
    };
    // A choice between polynomials is their blend by a parameter that is 0 or 1. Inner ones go first.
    let mut blends = FxHashMap::default();
    for node in graph.reachable(roots, |node| is_parameter(graph, node)) {
        match graph.op(node) {
            op if is_arithmetic(op) || !graph.has_unknowns(node) => {}
            Op::Unknown(_) | Op::Recip(_) => {}
            Op::Select(test, a, b) if !graph.has_unknowns(test) => {
                let branches = graph.substitute(&[a, b], &blends);
                let chosen = graph.select(test, Node::ONE, Node::ZERO);
                let other = graph.sub(Node::ONE, chosen);
                blends.insert(node, graph.dot(&[chosen, other], &branches));
            }
            _ => {
                let error = Error::new("a symmetry is not a rational function of the unknowns");
                return Err(error
                    .at(problem.place.clone())
                    .help("use only +, -, * and / on unknowns"));
            }
        }
    }
    let blended = graph.substitute(roots, &blends);
    let mut values = graph.reachable(&blended, |node| is_parameter(graph, node));
    values.retain(|&node| is_parameter(graph, node));
    let slots = values.iter().enumerate().map(|(index, &node)| (node, graph.slot(index))).collect();
    let replaced = graph.substitute(&blended, &slots);
    Ok((values, stated.iter().copied().zip(replaced).collect()))
}

/// Each quotient of a quadratic in a tangent `t` by `1 + t^2`, as a form in the cosine and the sine, which join `wholes`.
fn half_angles(
    graph: &mut Graph,
    roots: &[Node],
    wholes: &mut FxHashSet<Node>,
) -> FxHashMap<Node, Node> {
    let mut forms = FxHashMap::default();
    for node in graph.reachable(roots, |node| wholes.contains(&node)) {
        let Op::Mul(a, b) = graph.op(node) else { continue };
        let split = |top, inverse| Some((top, inverse, tangent_under(graph, inverse)?));
        let Some((top, inverse, tangent)) = split(a, b).or_else(|| split(b, a)) else { continue };
        let mut derivatives = vec![top];
        for order in 0..3 {
            derivatives.extend(
                graph.derivative(&[derivatives[order]], tangent).unwrap_or(vec![Node::ONE]),
            );
        }
        if derivatives.pop() != Some(Node::ZERO) || wholes.contains(&node) {
            continue;
        }
        let half = graph.constant(Rational::new(1, 2));
        derivatives[2] = graph.mul(derivatives[2], half);
        let coefficients =
            graph.substitute(&derivatives, &[(tangent, Node::ZERO)].into_iter().collect());
        let cos = graph.sqrt(inverse);
        let sin = graph.mul(tangent, cos);
        let powers = [[cos, cos], [cos, sin], [sin, sin]].map(|[x, y]| graph.mul(x, y));
        wholes.insert(sin);
        forms.insert(node, graph.dot(&coefficients, &powers));
    }
    forms
}

/// The tangent `t`, if `node` is `1 / (1 + t^2)`.
fn tangent_under(graph: &Graph, node: Node) -> Option<Node> {
    let Op::Recip(sum) = graph.op(node) else { return None };
    let Op::Add(Node::ONE, square) = graph.op(sum) else { return None };
    let Op::Mul(a, b) = graph.op(square) else { return None };
    (a == b && matches!(graph.op(a), Op::Function(Function::Tan, _))).then_some(a)
}
