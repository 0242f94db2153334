//! The programs that an action-matrix solver runs on each root, as nodes.

use minsolve_core::action::PreciseTape;
use minsolve_core::lane::{Lane, Wide};

use super::search::Elimination;
use crate::graph::{Graph, Node, Op, Problem, Rational};
use crate::program::Program;
use crate::program::finish::{finish, shared_values, term_sizes};

/// A square that is negative by less than one part in this many may be a zero, and so a real root.
const NEARLY_ZERO: i128 = 1_000_000_000;

/// A routine's two arrays of arguments, and its results.
pub type Signature = ([Vec<Node>; 2], Vec<Node>);

pub struct RootRoutines {
    /// The values that are the same for all roots of an instance.
    pub shared: Vec<Node>,
    /// The equations that have unknowns.
    pub equations: usize,
    /// In the order of `Routine`, after `Prepare`.
    pub signatures: [Signature; 4],
}

pub fn root_routines(problem: &Problem, template: &Elimination, graph: &mut Graph) -> RootRoutines {
    let unknowns: Vec<Node> = (0..problem.unknown_len()).map(|i| graph.unknown(i)).collect();
    let readouts: Vec<Node> = (0..=template.readouts.len()).map(|i| graph.slot(i)).collect();
    let recovered = [&template.unknowns[..], &[realness(graph, &template.unknowns)]].concat();
    let equations: Vec<Node> =
        template.equations.iter().copied().filter(|&e| graph.has_unknowns(e)).collect();
    let mut residuals = Vec::new();
    for &unknown in &unknowns {
        residuals.extend(graph.derivative(&equations, unknown).expect("equations are polynomial"));
    }
    let check = [equations.clone(), term_sizes(graph, &equations)].concat();
    residuals.extend(&check);
    let finished = finish(problem, graph);
    let shared = shared_values(graph, &[&residuals[..], &finished].concat());
    let on_root = |results| ([shared.clone(), unknowns.clone()], results);
    let signatures = [
        ([Vec::new(), readouts], recovered),
        on_root(check),
        on_root(residuals),
        on_root(finished),
    ];
    RootRoutines { shared, equations: equations.len(), signatures }
}

/// Negative if `unknowns` take the square root of a clearly negative number.
fn realness(graph: &mut Graph, unknowns: &[Node]) -> Node {
    let margin = graph.constant(Rational::new(1, NEARLY_ZERO));
    let mut least = Node::ONE;
    for node in graph.reachable(unknowns, |_| false) {
        if let Op::Sqrt(square) = graph.op(node) {
            let eased = graph.add(square, margin);
            least = graph.min(least, eased);
        }
    }
    least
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
