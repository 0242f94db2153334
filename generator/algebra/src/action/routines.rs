//! The programs that an action-matrix solver runs on each root, as nodes.

use minsolve_core::action::{self, PreciseTape};
use minsolve_core::lane::{Lane, Wide};
use rustc_hash::FxHashMap;

use super::search::Elimination;
use crate::graph::{Graph, Node, Op, Problem, Stated, flatten};
use crate::program::Program;
use crate::program::finish::{finish, shared_values, term_sizes};
use crate::program::stated::{back_substitution, satisfies, stated_equations, stated_size};

/// A routine's two arrays of arguments, and its results.
pub type Signature = ([Vec<Node>; 2], Vec<Node>);

pub struct RootRoutines {
    /// The values that are the same for all roots of an instance.
    pub shared: Vec<Node>,
    /// The equations that have unknowns.
    pub equations: usize,
    /// In the order of `Routine`, after `Prepare`.
    pub signatures: [Signature; 5],
    pub stated: Option<action::Stated>,
}

/// `orbit` is that of `Layout`.
pub fn root_routines(
    problem: &Problem,
    template: &Elimination,
    orbit: &[u64],
    graph: &mut Graph,
) -> RootRoutines {
    let unknowns: Vec<Node> = (0..problem.unknown_len()).map(|i| graph.unknown(i)).collect();
    let readouts: Vec<Node> = (0..template.readouts.len() + 2).map(|i| graph.slot(i)).collect();
    let recovered = [&template.unknowns[..], &[template.realness]].concat();
    let equations: Vec<Node> =
        template.equations.iter().copied().filter(|&e| graph.has_unknowns(e)).collect();
    let residuals = residuals(graph, &equations, &unknowns);
    let check = residuals[equations.len() * unknowns.len()..].to_vec();
    let (results, size) = (finish(problem, graph), stated_size(problem, graph));
    let mut finished = Vec::new();
    for &flips in orbit {
        finished.extend(at_image(problem, graph, &results, flips));
    }
    finished.push(size_on_orbit(problem, graph, size, orbit));
    let has_one_pair = template.basis == 2 || template.basis == 1 && template.realness != Node::ONE;
    let holds = problem
        .stated
        .as_ref()
        .filter(|_| has_one_pair)
        .map_or(Node::ZERO, |stated| satisfies(stated, graph));
    let holds = at_image(problem, graph, &[holds], 0);
    let values = problem
        .stated
        .iter()
        .flat_map(|stated| back_substitution(stated, graph))
        .collect::<Vec<_>>();
    let shared = shared_values(graph, &[&residuals[..], &finished, &holds, &values].concat());
    let stated = problem.stated.as_ref().map(|stated| {
        stated_tapes(stated, precise_tape(graph, [&shared, &unknowns], &values), graph)
    });
    let on_root = |results| ([shared.clone(), unknowns.clone()], results);
    let signatures = [
        ([Vec::new(), readouts], recovered),
        on_root(check),
        on_root(residuals),
        on_root(finished),
        on_root(holds),
    ];
    RootRoutines { shared, equations: equations.len(), signatures, stated }
}

/// The `size` of a root's first image, or zero if an image fails. Images that are real together are checked together.
fn size_on_orbit(problem: &Problem, graph: &mut Graph, size: Node, orbit: &[u64]) -> Node {
    let radicands = problem.stated.as_ref().map_or(&[][..], |stated| &stated.radicands);
    let (mut seen, mut total) = (Vec::new(), None);
    for &flips in orbit {
        let own = at_image(problem, graph, radicands, flips);
        if !seen.contains(&own) {
            seen.push(own);
            let size = at_image(problem, graph, &[size], flips)[0];
            total = Some(total.map_or(size, |first| graph.select(size, first, Node::ZERO)));
        }
    }
    total.unwrap_or(size)
}

/// The results of `Routine::Residuals`.
fn residuals(graph: &mut Graph, equations: &[Node], unknowns: &[Node]) -> Vec<Node> {
    let mut residuals = Vec::new();
    for &unknown in unknowns {
        residuals.extend(graph.derivative(equations, unknown).expect("equations are polynomial"));
    }
    [residuals, equations.to_vec(), term_sizes(graph, equations)].concat()
}

/// `results` with the unknowns in the mask `flips` negated. A sign is 1 before that. All images are in one graph, so
/// they share what does not depend on their signs.
fn at_image(problem: &Problem, graph: &mut Graph, results: &[Node], flips: u64) -> Vec<Node> {
    let mut image = FxHashMap::default();
    for index in 0..problem.unknown_len() {
        let unknown = graph.unknown(index);
        let value = if index + problem.signs < problem.unknown_len() { unknown } else { Node::ONE };
        image.insert(unknown, if flips >> index & 1 == 1 { graph.neg(value) } else { value });
    }
    graph.substitute(results, &image)
}

fn stated_tapes(
    stated: &Stated,
    back_substitution: PreciseTape,
    graph: &mut Graph,
) -> action::Stated {
    let (inputs, unknowns) = (flatten(&stated.problem.inputs), flatten(&stated.problem.unknowns));
    let equations = stated_equations(stated, graph);
    let [residuals, finish] =
        [residuals(graph, &equations, &unknowns), finish(&stated.problem, graph)]
            .map(|results| precise_tape(graph, [&inputs, &unknowns], &results));
    action::Stated {
        unknowns: unknowns.len(),
        equations: equations.len(),
        back_substitution,
        residuals,
        finish,
    }
}

/// The table of `results`, with the constants that one float cannot hold kept to twice the precision.
pub fn precise_tape(
    graph: &Graph,
    [shared, argument]: [&[Node]; 2],
    results: &[Node],
) -> PreciseTape {
    let given: rustc_hash::FxHashSet<Node> = shared.iter().chain(argument).copied().collect();
    let inexact = |node: Node| {
        let Op::Constant(index) = graph.op(node) else { return None };
        let value = graph.constant_value(index);
        let Wide { high, low } = widen(*value.numer()) / widen(*value.denom());
        (low != 0.0).then_some((node, [high, low]))
    };
    let needed = graph.reachable(results, |node| given.contains(&node));
    let (nodes, constants): (Vec<Node>, Vec<[f64; 2]>) =
        needed.into_iter().filter_map(inexact).unzip();
    PreciseTape {
        tape: Program::new(graph, &[shared, argument, &nodes], results).tape(),
        constants: constants.into(),
    }
}

fn widen(whole: i128) -> Wide<f64> {
    Wide::splat(whole as f64) + Wide::splat((whole - whole as f64 as i128) as f64)
}
