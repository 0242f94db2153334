//! What this stage hands on: a spec with every expression flattened to scalar nodes.

use std::ops::Range;

use minsolve_core::random::Rng;

use super::{Estimation, Graph, Node, Op};
use crate::error::Place;
use crate::spec::Backend;

/// A named array, flattened row by row.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// What the spec's `describe` says of it; empty if nothing.
    pub doc: String,
    pub shape: Vec<usize>,
    pub nodes: Vec<Node>,
}

/// The distribution of one `Op::Draw`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draw {
    /// Standard normal.
    Normal,
    /// Uniform between 0 and 1.
    Uniform,
}

/// A random scene, in terms of `Op::Draw`. A spec without `sample` gets one normal draw per input.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Whether the spec has a `sample` of its own.
    pub declared: bool,
    pub draws: Vec<Draw>,
    /// One node per scalar input.
    pub inputs: Vec<Node>,
    /// The true value of each scalar unknown, where the sample gives it.
    pub unknowns: Vec<Option<Node>>,
    /// The true value of each scalar of `Problem::returns`, where the sample gives it.
    pub returns: Vec<Option<Node>>,
}

/// A named variant of the sample, from the spec's `scenes`.
#[derive(Clone, Debug)]
pub struct SceneFamily {
    pub name: String,
    pub sample: Sample,
}

impl Sample {
    /// The `Op::Draw` nodes, in order.
    pub fn draw_nodes(&self, graph: &Graph) -> Vec<Node> {
        graph.leaves(Op::Draw, self.draws.len())
    }

    /// A value for each draw.
    pub fn draw(&self, rng: &mut Rng) -> Vec<f64> {
        let value = |draw: &Draw| match draw {
            Draw::Normal => rng.normal(),
            Draw::Uniform => rng.uniform(),
        };
        self.draws.iter().map(value).collect()
    }
}

/// A root is kept if `value` is positive, or also zero when not `strict`.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub value: Node,
    pub strict: bool,
}

/// A polynomial problem. Unless said otherwise, nodes are in terms of `Op::Input` and `Op::Unknown`.
#[derive(Clone, Debug)]
pub struct Problem {
    pub name: String,
    pub doc: String,
    pub backend: Backend,
    /// Of the parts of the spec that a plan depends on; see `Spec::hash`.
    pub hash: u64,
    pub graph: Graph,
    pub inputs: Vec<Field>,
    pub unknowns: Vec<Field>,
    pub equations: Vec<Node>,
    pub nonzero: Vec<Node>,
    /// What a solution holds.
    pub returns: Vec<Field>,
    pub keep: Vec<Condition>,
    /// Each gives the image of every scalar unknown.
    pub symmetries: Vec<Vec<Node>>,
    pub sample: Sample,
    pub families: Vec<SceneFamily>,
    pub estimation: Option<Estimation>,
    /// Where the spec lists its equations, for verdicts on the system as a whole.
    pub(crate) place: Place,
}

/// The nodes of `fields`, one after another.
pub fn flatten(fields: &[Field]) -> Vec<Node> {
    fields.iter().flat_map(|field| field.nodes.iter().copied()).collect()
}

/// Each field with its stretch of the flattened array.
pub fn ranges(fields: &[Field]) -> impl Iterator<Item = (&Field, Range<usize>)> {
    fields.iter().scan(0, |start, field| {
        *start += field.nodes.len();
        Some((field, *start - field.nodes.len()..*start))
    })
}

impl Problem {
    pub fn input_len(&self) -> usize {
        self.sample.inputs.len()
    }

    pub fn unknown_len(&self) -> usize {
        self.sample.unknowns.len()
    }

    /// The name of each scalar unknown, as `x` or `q[2]`.
    pub fn unknown_names(&self) -> Vec<String> {
        let name = |field: &Field, mut flat: usize| {
            let mut indices = Vec::new();
            for &extent in field.shape.iter().rev() {
                indices.insert(0, (flat % extent).to_string());
                flat /= extent;
            }
            match indices.is_empty() {
                true => field.name.clone(),
                false => format!("{}[{}]", field.name, indices.join(", ")),
            }
        };
        let fields = self.unknowns.iter();
        fields.flat_map(|field| (0..field.nodes.len()).map(move |i| name(field, i))).collect()
    }
}
