//! A spec's `estimate` section as nodes.

use rustc_hash::FxHashMap;

use super::node::{Graph, Node, Op};
use crate::spec::ValueKind;

/// What a robust estimator fits, and to what.
///
/// It has a graph of its own, so that the solver is the same with and without it. That starts as a copy of
/// the problem's. The entries of one measurement and of the model are slots in it.
#[derive(Clone, Debug)]
pub struct Estimation {
    pub graph: Graph,
    /// The measurements in one instance of the problem.
    pub sample_size: usize,
    /// For each input, its axis that runs over measurements, unless they share it.
    pub axes: Vec<Option<usize>>,
    /// The entries of the inputs that they share.
    pub shared: Vec<Node>,
    pub measurement: Vec<Node>,
    pub model: Vec<Fitted>,
    /// For each returned value, its entries in terms of the model, if it follows from that.
    pub returns: Vec<Option<Vec<Node>>>,
    pub residual: Vec<Node>,
    /// Positive if the section's `keep` holds.
    pub kept: Node,
    /// The section's own.
    pub equations: Vec<Node>,
    /// Ties between the model's entries as the spec returns them: some are constant, or repeat others.
    pub ties: Vec<Node>,
    /// From the fitted values in terms of a root to the model's entries.
    pub replacements: FxHashMap<Node, Node>,
}

/// A returned value that is fitted.
#[derive(Clone, Debug)]
pub struct Fitted {
    /// Its place among the returned values.
    pub field: usize,
    pub kind: ValueKind,
    pub entries: Vec<Node>,
}

impl Estimation {
    /// The entries of all fitted values.
    pub fn model_entries(&self) -> Vec<Node> {
        self.model.iter().flat_map(|fitted| fitted.entries.iter().copied()).collect()
    }

    /// `nodes` in terms of the model and of one measurement, unless they need more of a root or an instance.
    pub fn in_terms_of_model(&mut self, nodes: &[Node]) -> Option<Vec<Node>> {
        let nodes = self.graph.substitute(nodes, &self.replacements);
        let is_foreign = |node: &Node| match self.graph.op(*node) {
            Op::Input(_) => !self.shared.contains(node),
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
