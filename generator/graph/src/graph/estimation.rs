//! A spec's `estimate` section, or an estimator file, as nodes.

use minsolve_core::estimate::internal::Draw;
use rustc_hash::FxHashMap;

use super::Field;
use super::ValueKind;
use super::node::{Graph, Node, Op};

/// What a robust estimator fits, and to what.
///
/// It has a graph of its own, so that a solver is the same with and without it. For a spec that starts as a copy of
/// the problem's. The entries of one measurement and of the model are slots in it.
#[derive(Clone, Debug, Default)]
pub struct Estimation {
    pub graph: Graph,
    /// What a caller gives, in order.
    pub inputs: Vec<Argument>,
    pub kinds: Vec<MeasurementKind>,
    /// One for each solver.
    pub samples: Vec<SampleSource>,
    pub model: Vec<Fitted>,
    /// What a caller gets: the fitted values, and those that follow from them.
    pub fields: Vec<Field>,
    /// Those that are written for the model.
    pub equations: Vec<Node>,
    /// Ties between the model's entries as the spec returns them: some are constant, or repeat others.
    pub ties: Vec<Node>,
    /// From the fitted values in terms of a root to the model's entries.
    pub replacements: FxHashMap<Node, Node>,
}

/// An input of an estimator.
#[derive(Clone, Debug)]
pub struct Argument {
    /// One measurement's part of it, or all of it.
    pub field: Field,
    /// Its axis that runs over measurements, unless they share it.
    pub axis: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct MeasurementKind {
    /// Empty for the one kind of a spec.
    pub name: String,
    /// The places of its data among the inputs.
    pub inputs: Vec<usize>,
    /// The names of those that are equal within a group.
    pub group: Vec<String>,
    pub residual: Vec<Node>,
    /// All are positive if `keep` holds.
    pub margins: Vec<Node>,
}

/// How a solver is fed and read.
#[derive(Clone, Debug, Default)]
pub struct SampleSource {
    pub draws: Vec<Draw>,
    /// The entries of the drawn measurements, one after another.
    pub rows: Vec<Node>,
    /// The solver's inputs in terms of those.
    pub instance: Vec<Node>,
    /// The places of the estimator's inputs that it reads.
    pub reads: Vec<usize>,
    /// Where each fitted value starts in a solution.
    pub model_at: Vec<usize>,
}

/// A value that is fitted.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub name: String,
    pub kind: ValueKind,
    pub entries: Vec<Node>,
}

impl Estimation {
    /// The inputs that all measurements share.
    pub fn shared(&self) -> impl Iterator<Item = &Field> {
        self.inputs.iter().filter(|input| input.axis.is_none()).map(|input| &input.field)
    }

    pub fn shared_entries(&self) -> Vec<Node> {
        self.shared().flat_map(|field| field.nodes.iter().copied()).collect()
    }

    /// The parts of one measurement of a kind.
    pub fn data<'a>(&'a self, kind: &'a MeasurementKind) -> impl Iterator<Item = &'a Field> {
        kind.inputs.iter().map(|&input| &self.inputs[input].field)
    }

    /// Their entries.
    pub fn measurement(&self, kind: &MeasurementKind) -> Vec<Node> {
        self.data(kind).flat_map(|field| field.nodes.iter().copied()).collect()
    }

    /// The entries of a measurement of any kind.
    pub fn measured(&self) -> Vec<Node> {
        self.inputs
            .iter()
            .filter(|input| input.axis.is_some())
            .flat_map(|input| input.field.nodes.iter().copied())
            .collect()
    }

    /// Whether its kinds have names, as those of an estimator file do.
    pub fn names_kinds(&self) -> bool {
        !self.kinds[0].name.is_empty()
    }

    /// The names of the fitted values, in the order of the covariance.
    pub fn fitted_names(&self) -> Vec<&str> {
        self.model.iter().map(|fitted| fitted.name.as_str()).collect()
    }

    /// The entries of all fitted values.
    pub fn model_entries(&self) -> Vec<Node> {
        self.model.iter().flat_map(|fitted| fitted.entries.iter().copied()).collect()
    }

    /// `nodes` in terms of the model and of one measurement, unless they need more of a root or an instance.
    pub fn in_terms_of_model(&mut self, nodes: &[Node]) -> Option<Vec<Node>> {
        let (nodes, shared) =
            (self.graph.substitute(nodes, &self.replacements), self.shared_entries());
        let is_foreign = |node: &Node| match self.graph.op(*node) {
            Op::Input(_) => !shared.contains(node),
            op => matches!(op, Op::Unknown(_)),
        };
        (!self.graph.reachable(&nodes, |_| false).iter().any(is_foreign)).then_some(nodes)
    }

    /// Whether `nodes` use any of `leaves`.
    pub fn uses(&self, nodes: &[Node], leaves: &[Node]) -> bool {
        let parts = self.graph.reachable(nodes, |_| false);
        leaves.iter().any(|leaf| parts.binary_search(leaf).is_ok())
    }

    /// For every node, whether it is or uses one of `leaves`.
    pub fn depending_on(&self, leaves: &[Node]) -> Vec<bool> {
        let ops: Vec<Op> = leaves.iter().map(|&leaf| self.graph.op(leaf)).collect();
        self.graph.depending_on(|op| matches!(op, Op::Slot(_)) && ops.contains(&op))
    }

    /// Whether `nodes` have derivatives by the model, which they lack if it passes through a kernel.
    pub fn is_differentiable(&mut self, nodes: &[Node]) -> bool {
        let rates = self.model_entries().into_iter().map(|entry| (entry, entry)).collect();
        self.graph.differentiate(nodes, &rates).is_some()
    }
}
