//! The programs with which `spare: fit` refines a root on all the equations.

use minsolve_core::fit::Fit;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::graph::{Graph, Misfit, Node, Problem, Turn, ValueKind, flatten};
use crate::program::Program;
use crate::program::finish::finish;

pub fn fit(problem: &Problem, misfit: &Misfit) -> Result<Fit> {
    let (mut graph, inputs, unknowns) =
        (problem.graph.clone(), flatten(&problem.inputs), flatten(&problem.unknowns));
    let Linearised { step, moved, columns } = linearise(problem, misfit, &mut graph)?;
    let results = [finish(problem, &mut graph), vec![misfit.norm]].concat();
    Ok(Fit {
        inputs: inputs.len(),
        unknowns: unknowns.len(),
        freedom: step.len(),
        advance: Program::new(&graph, &[&inputs, &unknowns, &step], &moved).tape(),
        linearise: Program::new(&graph, &[&inputs, &unknowns], &columns).tape(),
        finish: Program::new(&graph, &[&inputs, &unknowns], &results).tape(),
    })
}

/// The equations that hold where a fit ends, besides the constraints: the sum of squares is stationary on the manifolds.
pub fn stationary(problem: &Problem, misfit: &Misfit, graph: &mut Graph) -> Result<Vec<Node>> {
    let Linearised { step, columns, .. } = linearise(problem, misfit, graph)?;
    let count = columns.len() / (step.len() + 1);
    let (slopes, residuals) = columns.split_at(count * step.len());
    Ok(slopes.chunks(count).map(|own| graph.dot(own, residuals)).collect())
}

struct Linearised {
    step: Vec<Node>,
    moved: Vec<Node>,
    /// The residuals' derivatives by each entry of the step, and then the residuals.
    columns: Vec<Node>,
}

fn linearise(problem: &Problem, misfit: &Misfit, graph: &mut Graph) -> Result<Linearised> {
    let (Move { step, moved, gauges }, unknowns) =
        (Move::new(problem, graph), flatten(&problem.unknowns));
    let after: FxHashMap<Node, Node> =
        unknowns.iter().copied().zip(moved.iter().copied()).collect();
    let residuals = [graph.substitute(&misfit.residuals, &after), gauges].concat();
    let mut columns = Vec::new();
    for &entry in &step {
        columns.extend(graph.derivative(&residuals, entry).ok_or_else(|| {
            Error::new("`spare: fit` cannot differentiate an equation that applies `solve` or `inv` to unknowns")
                .at(problem.place.clone())
                .help("multiply the equation by that matrix")
        })?);
    }
    columns.extend(residuals);
    let columns =
        graph.substitute(&columns, &step.iter().map(|&entry| (entry, Node::ZERO)).collect());
    Ok(Linearised { step, moved, columns })
}

/// A step that keeps the unknowns on their manifolds.
struct Move {
    step: Vec<Node>,
    /// The unknowns after it.
    moved: Vec<Node>,
    /// The parts of it that only lengthen a unit vector, which are held at zero.
    gauges: Vec<Node>,
}

impl Move {
    fn new(problem: &Problem, graph: &mut Graph) -> Self {
        let (mut step, mut gauges, mut moved) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut fresh = |graph: &mut Graph, count: usize| {
            step.extend((step.len()..step.len() + count).map(|index| graph.slot(index)));
            step[step.len() - count..].to_vec()
        };
        for manifold in &problem.manifolds {
            let old = &manifold.coordinates;
            let new = match manifold.kind {
                ValueKind::Rotation => {
                    let axis = fresh(graph, 3);
                    let turn = graph.rotation([Node::ONE, axis[0], axis[1], axis[2]]);
                    graph.times(old, &turn)
                }
                ValueKind::Angle => {
                    let tangent = fresh(graph, 1)[0];
                    let turn = graph.turn_of_half_tangent(tangent);
                    let Turn { cos, sin } = graph.compose(Turn { cos: old[0], sin: old[1] }, turn);
                    vec![cos, sin]
                }
                _ => {
                    let change = fresh(graph, old.len());
                    gauges.push(graph.dot(old, &change));
                    let longer = graph.difference(old, &change);
                    graph.normalized(&longer)
                }
            };
            moved.extend(old.iter().copied().zip(new));
        }
        let own = |unknown: Node| {
            moved.get(&unknown).copied().unwrap_or_else(|| {
                let change = fresh(graph, 1)[0];
                graph.add(unknown, change)
            })
        };
        let moved = flatten(&problem.unknowns).into_iter().map(own).collect();
        Self { step, moved, gauges }
    }
}
