//! From an estimation to the programs and tables of the core's estimator.

use minsolve_core::estimate::internal::{Datum, Draw, Kind, Part};
use serde_json::json;

use super::derivatives::{Rates, forward, parameters, reverse, square, unfold};
use super::inherit::{inherit_kinds, inherited_equations};
use super::keep::{all_positive, nearly_kept};
use super::pose::turned_by;
use crate::graph::{
    Estimation, EstimatorFile, MeasurementKind, Node, Op, Problem, ValueKind, flatten, ranges,
};
use crate::program::Program;

/// What `minsolve_core::estimate::internal::Programs` describes, before it is a table or code.
#[derive(Clone, Debug)]
pub struct EstimatorPlan {
    /// As `minsolve_core::solver::Estimator` has it.
    pub interface: String,
    pub shared_len: usize,
    pub kinds: Vec<KindPlan>,
    pub samples: Vec<SamplePlan>,
    pub parts: Vec<Part>,
    pub equations: Program,
    pub report: Program,
}

#[derive(Clone, Debug)]
pub struct KindPlan {
    pub data: Vec<Datum>,
    pub columns: Program,
    pub score: SplitProgram,
    pub linearise: SplitProgram,
    pub keep: Option<SplitProgram>,
    pub nearly_kept: Option<Program>,
}

#[derive(Clone, Debug)]
pub struct SamplePlan {
    pub draws: Vec<Draw>,
    pub instance: Program,
    pub model_at: Vec<usize>,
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

impl EstimatorPlan {
    /// For a problem as its spec states it, if that has an `estimate` section.
    pub fn of_spec(problem: &Problem) -> Option<Self> {
        let mut estimation = problem.estimation.clone()?;
        inherit_kinds(problem, &mut estimation);
        let inherited = inherited_equations(problem, &mut estimation);
        estimation.equations.extend(inherited);
        Some(Self::new(estimation, &problem.name, ""))
    }

    pub fn of_file(file: &EstimatorFile) -> Self {
        Self::new(file.estimation.clone(), &file.name, file.doc.trim())
    }

    fn new(mut estimation: Estimation, name: &str, doc: &str) -> Self {
        let turned_by = turned_by(&estimation);
        let parameters = parameters(&mut estimation, &turned_by);
        let kinds = estimation
            .kinds
            .clone()
            .iter()
            .map(|kind| kind_plan(&mut estimation, kind, &parameters))
            .collect();
        let equations = equation_rows(&mut estimation, &parameters);
        let (graph, shared, model) =
            (&estimation.graph, estimation.shared_entries(), estimation.model_entries());
        let samples = estimation.samples.iter().map(|sample| SamplePlan {
            draws: sample.draws.clone(),
            instance: Program::new(graph, &[&shared, &sample.rows], &sample.instance),
            model_at: sample.model_at.clone(),
        });
        Self {
            interface: interface(&estimation, name, doc),
            shared_len: shared.len(),
            kinds,
            samples: samples.collect(),
            parts: parts(&estimation, &turned_by),
            equations: Program::new(graph, &[&shared, &model], &equations),
            report: Program::new(graph, &[&shared, &model], &flatten(&estimation.fields)),
        }
    }
}

fn interface(estimation: &Estimation, name: &str, doc: &str) -> String {
    let inputs = estimation
        .inputs
        .iter()
        .map(|input| json!([input.field.name, input.field.shape, input.axis]));
    let interface = json!({
        "name": name,
        "doc": doc,
        "inputs": inputs.collect::<Vec<_>>(),
        "kinds": estimation.kinds.iter().map(|kind| json!([kind.name, kind.inputs])).collect::<Vec<_>>(),
        "model": estimation.fields.iter().map(|field| json!([field.name, field.shape])).collect::<Vec<_>>(),
        "fitted": estimation.fitted_names(),
    });
    interface.to_string()
}

fn kind_plan(
    estimation: &mut Estimation,
    kind: &MeasurementKind,
    parameters: &[Rates],
) -> KindPlan {
    let is_read =
        |input: &usize| estimation.samples.iter().any(|sample| sample.reads.contains(input));
    let data: Vec<Datum> = kind
        .inputs
        .iter()
        .zip(estimation.data(kind))
        .map(|(input, field)| Datum {
            len: field.nodes.len(),
            is_observed: is_read(input) || !kind.inputs.iter().any(is_read),
            tells_group: kind.group.contains(&field.name),
        })
        .collect();
    let observed =
        estimation.data(kind).zip(&data).filter(|pair| pair.1.is_observed && !pair.1.tells_group);
    let observed: Vec<Node> = observed.flat_map(|pair| pair.0.nodes.iter().copied()).collect();
    let (residual, graph) = (unfold(&estimation.graph, &kind.residual), &mut estimation.graph);
    let squares: Vec<Node> = residual.iter().map(|&entry| square(graph, entry)).collect();
    // No slot has a number as high as that of the nodes.
    let (score, kept, threshold) =
        (graph.sum(squares), all_positive(graph, &kind.margins), graph.slot(graph.len()));
    let nearly_kept = nearly_kept(graph, &kind.margins, &residual, &observed, threshold);
    let linearise = linearisation(estimation, &residual, parameters);

    let (graph, shared, model) =
        (&estimation.graph, estimation.shared_entries(), estimation.model_entries());
    let (measurement, columns) = (
        estimation.measurement(kind),
        frontier(estimation, &[&[score], kept.as_slice(), &linearise].concat()).columns,
    );
    let split = |outputs: &[Node]| {
        let prepared = frontier(estimation, outputs).prepared;
        let body = Program::new(graph, &[&prepared, &columns], outputs);
        SplitProgram { prepare: Program::new(graph, &[&shared, &model], &prepared), body }
    };
    KindPlan {
        data,
        columns: Program::new(graph, &[&shared, &measurement], &columns),
        score: split(&[score]),
        linearise: split(&linearise),
        keep: kept.map(|kept| split(&[kept])),
        nearly_kept: nearly_kept.map(|node| {
            Program::new(graph, &[&shared, &model, &[threshold], &measurement], &[node])
        }),
    }
}

fn parts(estimation: &Estimation, turned_by: &[Option<usize>]) -> Vec<Part> {
    let start = |name: &str| {
        ranges(&estimation.fields)
            .find(|(field, _)| field.name == name)
            .map_or(0, |(_, range)| range.start)
    };
    let parts = estimation.model.iter().zip(turned_by).map(|(fitted, &turned_by)| Part {
        kind: match fitted.kind {
            ValueKind::Free => Kind::Free,
            ValueKind::Rotation => Kind::Rotation,
            ValueKind::Angle => Kind::Angle,
            ValueKind::Direction => Kind::Direction,
            ValueKind::Projective => Kind::Projective,
        },
        len: fitted.entries.len(),
        turned_by,
        in_report: start(&fitted.name),
    });
    parts.collect()
}

fn frontier(estimation: &Estimation, outputs: &[Node]) -> Frontier {
    let on_model = estimation.depending_on(&estimation.model_entries());
    let on_measurement = estimation.depending_on(&estimation.measured());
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
    let head = vec![estimation.graph.dot(residual, residual)];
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
fn equation_rows(estimation: &mut Estimation, parameters: &[Rates]) -> Vec<Node> {
    let by_entry = |entry| Rates::from_iter([(entry, Node::ONE)]);
    let entries: Vec<Rates> = estimation.model_entries().into_iter().map(by_entry).collect();
    let mut rows = Vec::new();
    for equation in estimation.equations.clone() {
        let graph = &mut estimation.graph;
        let gradient = forward(graph, equation, &entries);
        rows.extend(forward(graph, equation, parameters));
        rows.extend([equation, graph.dot(&gradient, &gradient)]);
    }
    rows
}
