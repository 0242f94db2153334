//! What this stage hands on: a spec with every expression flattened to scalar nodes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use minsolve_core::random::Rng;

use super::Backend;
use super::{Estimation, Field, Graph, Manifold, Node, Op, ValueKind};
use crate::error::Place;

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

/// How far a point is from satisfying the equations.
#[derive(Clone, Debug)]
pub struct Misfit {
    /// The equations as they are written, with their denominators.
    pub residuals: Vec<Node>,
    /// Their norm, as a solution holds it.
    pub norm: Node,
}

/// All that it takes to read a spec again.
#[derive(Clone, Debug)]
pub struct SpecText {
    pub spec: String,
    /// The name that it gives each file that it imports, and the text of that.
    pub imports: Vec<(String, String)>,
}

/// A polynomial problem. Unless said otherwise, nodes are in terms of `Op::Input` and `Op::Unknown`.
#[derive(Clone, Debug)]
pub struct Problem {
    pub name: String,
    pub doc: String,
    pub backend: Backend,
    /// Whether an equivalent system may be solved in its place.
    pub reformulate: bool,
    /// The files that the spec imports.
    pub imports: Vec<PathBuf>,
    pub text: Arc<SpecText>,
    /// Of the parts of the spec that a plan depends on; see `Spec::hash`.
    pub hash: u64,
    /// Of the whole of its text.
    pub text_hash: u64,
    pub graph: Graph,
    pub inputs: Vec<Field>,
    /// For each input and unknown, the entry of `sizes` that each of its axes was written with.
    pub axis_names: BTreeMap<String, Vec<Option<String>>>,
    pub unknowns: Vec<Field>,
    /// The unknowns of a kind. Their constraints are the last of the equations.
    pub manifolds: Vec<Manifold>,
    /// How many of the last unknowns are signs: each is only in its own equation `s^2 = 1`, and those are the
    /// last of the equations.
    pub signs: usize,
    pub equations: Vec<Node>,
    pub nonzero: Vec<Node>,
    /// Values that a homotopy varies as wholes, since the equations keep their form for any of them.
    pub parameters: Vec<Node>,
    /// With `spare: fit`, what is minimised.
    pub misfit: Option<Misfit>,
    /// What a solution holds.
    pub returns: Vec<Field>,
    pub keep: Vec<Condition>,
    /// Each gives the image of every scalar unknown.
    pub symmetries: Vec<Vec<Node>>,
    pub sample: Sample,
    pub families: Vec<SceneFamily>,
    pub estimation: Option<Estimation>,
    /// The problem that this one is a rewriting of.
    pub stated: Option<Stated>,
    /// Where the spec lists its equations, for verdicts on the system as a whole.
    pub place: Place,
}

/// A problem as its spec states it, seen from a rewriting. The rewriting's graph has all its nodes.
#[derive(Clone, Debug)]
pub struct Stated {
    pub problem: Arc<Problem>,
    /// Its equations without the constraints of its manifolds, and without any that vanish identically.
    pub equations: Vec<Node>,
    /// The value of each of its scalar unknowns, in those of the rewriting.
    pub values: Vec<Node>,
    /// What `values` take square roots of, in order, each over the size of its terms. Where one is negative, they are complex.
    pub radicands: Vec<Node>,
    /// Positive where `values` can be trusted.
    pub checks: Vec<Node>,
    /// Whether every root of the rewriting with finite `values` that passes `checks` is one of it, for any inputs.
    pub follows: bool,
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

    /// The equations and the degrees of freedom of the unknowns, as the spec's author counts them.
    pub fn size(&self) -> (usize, usize) {
        let constraints: usize = self.manifolds.iter().map(Manifold::constraint_len).sum();
        (self.equations.len() - constraints, self.freedom())
    }

    /// The dimension of the space that the unknowns lie in.
    pub fn freedom(&self) -> usize {
        let bound = |manifold: &Manifold| if manifold.kind == ValueKind::Rotation { 6 } else { 1 };
        self.unknown_len() - self.manifolds.iter().map(bound).sum::<usize>()
    }

    /// Whether the sample gives the value of every unknown.
    pub fn has_true_unknowns(&self) -> bool {
        self.sample.unknowns.iter().all(Option::is_some)
    }

    /// The name of each scalar unknown, as `x` or `q[2]`.
    pub fn unknown_names(&self) -> Vec<String> {
        let names = self.unknowns.iter().flat_map(|Field { name, shape, nodes, .. }| {
            (0..nodes.len()).map(|flat| entry_name(name, shape, flat))
        });
        names.collect()
    }
}

/// The name of one entry of a flattened array, as `x` or `q[2]`.
pub fn entry_name(name: &str, shape: &[usize], mut flat: usize) -> String {
    let mut indices = Vec::new();
    for &extent in shape.iter().rev() {
        indices.insert(0, (flat % extent).to_string());
        flat /= extent;
    }
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(", ")) }
}

/// A product of powers of named unknowns, as `x^2*y`.
pub fn monomial_text(names: &[String], exponents: impl IntoIterator<Item = i32>) -> String {
    let factors = names.iter().zip(exponents).filter_map(|(name, exponent)| match exponent {
        0 => None,
        1 => Some(name.clone()),
        _ => Some(format!("{name}^{exponent}")),
    });
    factors.reduce(|product, factor| product + "*" + &factor).unwrap_or("1".to_owned())
}
