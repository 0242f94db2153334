//! From a spec's `estimate` section to the programs and tables of the core's estimator.

use minsolve_core::estimate::internal::{InputRole, Kind, Part};

use super::derivatives::{Rates, forward, parameters, reverse, square, unfold};
use super::inherit::{inherit_kinds, inherited_equations};
use crate::graph::{Estimation, Field, Node, Op, Problem, ranges};
use crate::program::Program;
use crate::spec::ValueKind;

/// What `minsolve_core::estimate::internal::Programs` describes, before it is a table or code.
#[derive(Clone, Debug)]
pub struct EstimatorPlan {
    pub sample_size: usize,
    pub inputs: Vec<InputRole>,
    pub parts: Vec<Part>,
    pub columns: Program,
    pub score: SplitProgram,
    pub linearise: SplitProgram,
    pub equations: Program,
    pub report: Program,
}

/// A program of the model alone, and one of its results and a measurement's columns.
#[derive(Clone, Debug)]
pub struct SplitProgram {
    pub prepare: Program,
    pub body: Program,
}

/// The values that some outputs take from the model alone and from the measurement alone.
#[derive(Default)]
struct Frontier {
    prepared: Vec<Node>,
    columns: Vec<Node>,
}

/// The returned values that an estimate has: those fitted, and those that follow from them.
pub fn model_fields(problem: &Problem, estimation: &Estimation) -> Vec<Field> {
    let follows = |(field, nodes): (&Field, &Option<Vec<Node>>)| {
        Some(Field { nodes: nodes.clone()?, ..field.clone() })
    };
    problem.returns.iter().zip(&estimation.returns).filter_map(follows).collect()
}

impl EstimatorPlan {
    /// For a problem as its spec states it, if that has an `estimate` section.
    pub fn new(problem: &Problem) -> Option<Self> {
        let mut estimation = problem.estimation.clone()?;
        inherit_kinds(problem, &mut estimation);
        let (parameters, model) = (parameters(&mut estimation), estimation.model_entries());
        let residual = unfold(&estimation.graph, &estimation.residual);
        let squares: Vec<Node> =
            residual.iter().map(|&r| square(&mut estimation.graph, r)).collect();
        let score = [estimation.graph.sum(squares), estimation.kept];
        let linearise = linearisation(&mut estimation, &residual, &parameters);
        let equations = equation_rows(problem, &mut estimation, &parameters);
        let fields = model_fields(problem, &estimation);

        let (graph, shared) = (&estimation.graph, &estimation.shared[..]);
        let of_model = |outputs: &[Node]| Program::new(graph, &[shared, &model], outputs);
        let columns = frontier(&estimation, &[&score[..], &linearise].concat()).columns;
        let split = |outputs: &[Node]| {
            let prepared = frontier(&estimation, outputs).prepared;
            let body = Program::new(graph, &[&prepared, &columns], outputs);
            SplitProgram { prepare: of_model(&prepared), body }
        };
        Some(Self {
            sample_size: estimation.sample_size,
            inputs: problem.inputs.iter().zip(&estimation.axes).map(role).collect(),
            parts: parts(problem, &estimation, &fields),
            columns: Program::new(graph, &[shared, &estimation.measurement], &columns),
            score: split(&score),
            linearise: split(&linearise),
            equations: of_model(&equations),
            report: of_model(&crate::graph::flatten(&fields)),
        })
    }

    /// The rows of a covariance.
    pub fn parameters(&self) -> usize {
        self.parts.iter().map(Part::parameters).sum()
    }
}

fn role((field, axis): (&Field, &Option<usize>)) -> InputRole {
    match *axis {
        None => InputRole::Shared { len: field.nodes.len() },
        Some(axis) => InputRole::Measured {
            outer: field.shape[..axis].iter().product(),
            inner: field.shape[axis + 1..].iter().product(),
        },
    }
}

fn parts(problem: &Problem, estimation: &Estimation, reported: &[Field]) -> Vec<Part> {
    let start = |fields: &[Field], name: &str| {
        ranges(fields).find(|(field, _)| field.name == name).map_or(0, |(_, range)| range.start)
    };
    let parts = estimation.model.iter().map(|fitted| {
        let name = &problem.returns[fitted.field].name;
        Part {
            kind: match fitted.kind {
                ValueKind::Free => Kind::Free,
                ValueKind::Rotation => Kind::Rotation,
                ValueKind::Angle => Kind::Angle,
                ValueKind::Direction => Kind::Direction,
                ValueKind::Projective => Kind::Projective,
            },
            len: fitted.entries.len(),
            in_solution: start(&problem.returns, name),
            in_report: start(reported, name),
        }
    });
    parts.collect()
}

fn frontier(estimation: &Estimation, outputs: &[Node]) -> Frontier {
    let on_model = estimation.depending_on(&estimation.model_entries());
    let on_measurement = estimation.depending_on(&estimation.measurement);
    let graph = &estimation.graph;
    // A sign costs nothing where it is used.
    let is_edge = |node: Node| {
        !(on_model[node.index()] && on_measurement[node.index()]
            || matches!(graph.op(node), Op::Neg(_)))
    };
    let mut found = Frontier::default();
    for node in graph.reachable(outputs, is_edge).into_iter().filter(|&node| is_edge(node)) {
        if on_measurement[node.index()] {
            found.columns.push(node);
        } else if graph.as_constant(node).is_none() {
            found.prepared.push(node);
        }
    }
    found
}

/// The results of the linearising program, in the mode that takes fewer operations for a measurement.
fn linearisation(
    estimation: &mut Estimation,
    residual: &[Node],
    parameters: &[Rates],
) -> Vec<Node> {
    let head = vec![estimation.graph.dot(residual, residual), estimation.kept];
    let (mut onward, mut backward) = (head.clone(), Some(head));
    for &entry in residual {
        onward.extend(forward(&mut estimation.graph, entry, parameters).into_iter().chain([entry]));
        let derivatives = reverse(estimation, entry, parameters);
        backward = backward.zip(derivatives).map(|(done, new)| [done, new, vec![entry]].concat());
    }
    let operations = |outputs: &[Node]| {
        let Frontier { prepared, columns } = frontier(estimation, outputs);
        Program::new(&estimation.graph, &[&prepared, &columns], outputs).operations()
    };
    backward.filter(|backward| operations(backward) < operations(&onward)).unwrap_or(onward)
}

/// For each equation of the model: its derivatives, its value, and the squared length of its gradient.
fn equation_rows(
    problem: &Problem,
    estimation: &mut Estimation,
    parameters: &[Rates],
) -> Vec<Node> {
    let by_entry = |entry| Rates::from_iter([(entry, Node::ONE)]);
    let entries: Vec<Rates> = estimation.model_entries().into_iter().map(by_entry).collect();
    let mut rows = Vec::new();
    for equation in
        [estimation.equations.clone(), inherited_equations(problem, estimation)].concat()
    {
        let graph = &mut estimation.graph;
        let gradient = forward(graph, equation, &entries);
        rows.extend(forward(graph, equation, parameters));
        rows.extend([equation, graph.dot(&gradient, &gradient)]);
    }
    rows
}
