//! A problem on its way through a reformulation.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::graph::{
    Condition, Field, Graph, Manifold, Node, Op, Problem, Rational, Sample, Stated, ValueKind,
    flatten,
};

/// An entry of `nonzero` vanishes if it is below one part in this many of the size of its terms.
const VANISHING: i128 = 1_000_000_000;

/// One rewriting. Records hold these, so what a step does must never change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    /// Measures an unknown from an input that it is compared with.
    Centre,
    /// Takes a product in which alone an unknown occurs as the unknown.
    Absorb,
    /// Subtracts quadrics that have the same quadratic terms.
    Cancel,
    /// Fixes the scale of a projective array without the entries that occur only linearly, which frees those.
    Split,
    /// Solves for linear unknowns whose coefficient is a number.
    Substitute,
    /// Eliminates linear unknowns whose coefficients are made of inputs.
    Project,
    /// Splits a direction into a projective vector and a sign.
    Unsign,
    /// Takes coordinates in the solutions of the linear equations.
    Subspace,
    /// Eliminates a rotation by the distances that it keeps.
    Distances,
    /// Replaces a rotation and a direction by their essential matrix.
    Essential,
    /// Takes Cayley vectors for rotations.
    Rotations,
    /// Moves a factor of two rows of a rotation off the other unknowns.
    Gather,
    /// Takes a tilt for that rotation, and joins its roll with the factor.
    Polar,
    /// Takes tangents of half angles.
    Angles,
    /// Solves the hyperplane of each projective array for its last entry.
    Hyperplanes,
    /// Eliminates these unknowns, in which the equations are linear, by minors.
    Minors(Vec<usize>),
    /// Divides the equations by factors that do not vanish.
    Factor,
    /// Leaves only these of the polynomials that must not vanish to the back end.
    Release(Vec<usize>),
    /// Writes down a projective map that is given on a projective frame.
    Collineation,
    /// Takes the sums and differences of these pairs of unknowns, whose exchange is a symmetry.
    Exchange(Vec<[usize; 2]>),
    /// Measures the unknowns in a unit that each instance sets.
    Scale,
}

impl Step {
    /// Whether some inputs give its system a root that the one before it lacks. A step that only inverts a matrix of inputs does
    /// not: where that loses rank, the back-substitution is not finite.
    fn may_add_roots(&self) -> bool {
        match self {
            Step::Distances | Step::Essential | Step::Gather | Step::Polar | Step::Minors(_) => {
                true
            }
            Step::Centre
            | Step::Absorb
            | Step::Cancel
            | Step::Split
            | Step::Substitute
            | Step::Project
            | Step::Subspace
            | Step::Unsign
            | Step::Rotations
            | Step::Angles
            | Step::Hyperplanes
            | Step::Factor
            | Step::Release(_)
            | Step::Collineation
            | Step::Exchange(_)
            | Step::Scale => false,
        }
    }
}

/// The steps of a reformulation, as a record keeps them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub(super) steps: Vec<Step>,
}

impl fmt::Display for Recipe {
    /// The names of its steps.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |step: &Step| {
            format!("{step:?}").to_lowercase().replace([' ', '[', ']'], "").replace("()", "")
        };
        f.write_str(&self.steps.iter().map(name).collect::<Vec<_>>().join(", "))
    }
}

/// What a step says of itself, or `None` if it does not apply.
pub(super) type Note = Option<String>;
/// Nodes with their values.
pub(super) type Values = FxHashMap<Node, Node>;

/// A problem that is equivalent to a stated one.
#[derive(Clone, Debug)]
pub struct Derived {
    /// Without the constraints of its manifolds, with a field for each scalar unknown, and with `Op::Slot`
    /// for each sign.
    pub(super) problem: Problem,
    /// Each root stands for two to this power solutions.
    pub(super) signs: usize,
    /// What the back-substitution divides by. Unlike an entry of `nonzero`, it needs no check at a real root.
    pub(super) denominators: Vec<Node>,
    /// What an unknown of weight 1 is multiplied by in [`Step::Scale`].
    pub(super) factor: Node,
    pub(super) stated: Stated,
    pub recipe: Recipe,
    /// What was done, one line each.
    pub notes: Vec<String>,
}

impl Derived {
    /// The problem as it is stated.
    pub fn new(stated: &Problem) -> Self {
        let (mut problem, unknowns) = (stated.clone(), flatten(&stated.unknowns));
        let constraints = stated.manifolds.iter().flat_map(|m| m.constraints(&mut problem.graph));
        let own = stated.equations.len() - constraints.count();
        problem.equations.truncate(own);
        problem.unknowns = stated.unknown_names().into_iter().zip(&unknowns).map(scalar).collect();
        problem.symmetries.clear();
        let (denominators, notes) = Default::default();
        let equations = problem.equations.clone();
        let stated = Stated {
            problem: Arc::new(stated.clone()),
            equations,
            values: unknowns,
            follows: true,
        };
        Self {
            problem,
            signs: 0,
            denominators,
            factor: Node::ONE,
            stated,
            recipe: Recipe::default(),
            notes,
        }
    }

    pub fn is_stated(&self) -> bool {
        self.recipe.steps.is_empty()
    }

    pub fn unknown_len(&self) -> usize {
        self.problem.unknown_len()
    }

    /// The equations and the degrees of freedom of the unknowns, as the spec's author counts them.
    pub fn stated_size(&self) -> (usize, usize) {
        let bound = |manifold: &Manifold| if manifold.kind == ValueKind::Rotation { 6 } else { 1 };
        let bound: usize = self.problem.manifolds.iter().map(bound).sum();
        (self.problem.equations.len(), self.unknown_len() - bound)
    }

    /// The polynomial system, whose roots lack their signs.
    pub(super) fn system(&self) -> Problem {
        let mut problem = self.problem.clone();
        let constraints =
            self.problem.manifolds.iter().flat_map(|m| m.constraints(&mut problem.graph));
        problem.equations.extend(constraints);
        problem.nonzero.extend(&self.denominators);
        problem
    }

    /// The problem for a back end.
    pub fn finish(&self) -> Problem {
        let mut signed = Self { problem: self.system(), ..self.clone() };
        let mut signs = Values::default();
        for index in 0..self.signs {
            let sign = signed.fresh(format!("sign{index}"), Node::ONE);
            let graph = &mut signed.problem.graph;
            let square = graph.mul(sign, sign);
            signed.problem.equations.push(graph.sub(square, Node::ONE));
            signs.insert(graph.slot(index), sign);
        }
        signed.substitute_results(&signs);
        let follows = !self.recipe.steps.iter().any(Step::may_add_roots);
        let stated = (!self.is_stated()).then_some(Stated { follows, ..signed.stated });
        Problem { signs: self.signs, stated, ..signed.problem }
    }

    pub(super) fn graph(&mut self) -> &mut Graph {
        &mut self.problem.graph
    }

    pub(super) fn unknowns(&self) -> Vec<Node> {
        flatten(&self.problem.unknowns)
    }

    pub(super) fn index_of(&self, unknown: Node) -> usize {
        match self.problem.graph.op(unknown) {
            Op::Unknown(index) => index as usize,
            op => unreachable!("{op:?} is not an unknown"),
        }
    }

    pub(super) fn manifold_of(&self, index: usize) -> Option<&Manifold> {
        let node = self.problem.unknowns[index].nodes[0];
        self.problem.manifolds.iter().find(|manifold| manifold.coordinates.contains(&node))
    }

    /// The names of some unknowns, each array once, as in "`t` and `depth`".
    pub(super) fn names(&self, unknowns: &[usize]) -> String {
        let all = self.problem.unknown_names();
        let stem = |index: usize| all[index].split('[').next().unwrap_or_default();
        let mut names: Vec<String> = Vec::new();
        for &index in unknowns {
            let whole = (0..all.len()).all(|i| stem(i) != stem(index) || unknowns.contains(&i));
            let name = format!("`{}`", if whole { stem(index) } else { &all[index] });
            names.extend((!names.contains(&name)).then_some(name));
        }
        let last = names.pop().unwrap_or_default();
        if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
    }

    /// A further unknown, which equals `definition` in the present ones.
    pub(super) fn fresh(&mut self, name: String, definition: Node) -> Node {
        let (unknowns, problem) = (self.unknowns(), &mut self.problem);
        let (graph, inputs) = (&mut problem.graph, flatten(&problem.inputs));
        let families = problem.families.iter_mut().map(|family| &mut family.sample);
        for sample in families.chain([&mut problem.sample]) {
            let truth = true_value(graph, sample, &inputs, &unknowns, definition);
            sample.unknowns.push(truth);
        }
        let node = graph.unknown(unknowns.len());
        problem.unknowns.push(scalar((name, &node)));
        node
    }

    /// One further unknown for each of `definitions`, named as the entries of a vector.
    pub(super) fn fresh_vector(&mut self, name: &str, definitions: &[Node]) -> Vec<Node> {
        let entry =
            |index| if definitions.len() == 1 { name.into() } else { format!("{name}[{index}]") };
        definitions
            .iter()
            .enumerate()
            .map(|(index, &node)| self.fresh(entry(index), node))
            .collect()
    }

    /// Makes each unknown stand for its old value times its factor, in all but the equations.
    pub(super) fn rescale(&mut self, factors: &[Node]) {
        let (unknowns, problem) = (self.unknowns(), &mut self.problem);
        let (graph, inputs) = (&mut problem.graph, flatten(&problem.inputs));
        let families = problem.families.iter_mut().map(|family| &mut family.sample);
        for sample in families.chain([&mut problem.sample]) {
            for (index, &factor) in factors.iter().enumerate() {
                let definition = graph.mul(unknowns[index], factor);
                sample.unknowns[index] = true_value(graph, sample, &inputs, &unknowns, definition);
            }
        }
        let old = unknowns.iter().zip(factors).map(|(&x, &factor)| (x, graph.div(x, factor)));
        let old: Values = old.collect();
        self.substitute_results(&old);
    }

    /// A number that is 1 in half the solutions of each root, and -1 in the others.
    pub(super) fn fresh_sign(&mut self) -> Node {
        self.signs += 1;
        self.problem.graph.slot(self.signs - 1)
    }

    pub(super) fn substitute_equations(&mut self, values: &Values) {
        self.problem.equations = self.problem.graph.substitute(&self.problem.equations, values);
    }

    fn substitute_results(&mut self, values: &Values) {
        let Problem { graph, returns, keep, .. } = &mut self.problem;
        graph.substitute_results(returns, keep, values);
        self.stated.values = graph.substitute(&self.stated.values, values);
    }

    /// Checks `entry` at each real root, in place of removing its zeros from the equations.
    pub(super) fn keep_nonzero(&mut self, entry: Node) {
        let graph = self.graph();
        let (sum, mut size) = (graph.combination(entry, |_| false), Node::ZERO);
        for (term, weight) in sum.terms.into_iter().chain([(Node::ONE, sum.constant)]) {
            let weight = graph.constant(weight);
            let term = graph.mul(term, weight);
            let term = graph.abs(term);
            size = graph.add(size, term);
        }
        let (value, tolerance) = (graph.abs(entry), graph.constant(Rational::new(-1, VANISHING)));
        let value = graph.dot(&[value, size], &[Node::ONE, tolerance]);
        self.problem.keep.push(Condition { value, strict: true });
    }

    /// Removes unknowns that the equations no longer have, given their values in the others.
    pub(super) fn eliminate(&mut self, values: &Values) {
        let nonzero = std::mem::take(&mut self.problem.nonzero);
        for entry in nonzero {
            match self.numerator(entry, values) {
                Some(numerator) => self.problem.nonzero.push(numerator),
                None => self.keep_nonzero(entry),
            }
        }
        let denominators = std::mem::take(&mut self.denominators).into_iter();
        self.denominators =
            denominators.filter_map(|entry| self.numerator(entry, values)).collect();
        self.substitute_results(values);
        let stays =
            |manifold: &Manifold| !manifold.coordinates.iter().any(|x| values.contains_key(x));
        self.problem.manifolds.retain(stays);
        let kept: Vec<bool> = self.unknowns().iter().map(|x| !values.contains_key(x)).collect();
        self.renumber(&kept);
    }

    /// Of `entry` after a substitution, unless that is more than a chart would make of it.
    fn numerator(&mut self, entry: Node, values: &Values) -> Option<Node> {
        let graph = self.graph();
        let (most, value) = (2 * graph.degree(entry)? + 2, graph.substitute(&[entry], values));
        let numerator = graph.clear_denominators(&value).ok()?.numerators[0];
        (graph.degree(numerator)? <= most).then_some(numerator)
    }

    fn renumber(&mut self, kept: &[bool]) {
        let problem = &mut self.problem;
        retain_marked(&mut problem.unknowns, kept);
        let families = problem.families.iter_mut().map(|family| &mut family.sample);
        families.chain([&mut problem.sample]).for_each(|s| retain_marked(&mut s.unknowns, kept));
        let mut moved = Values::default();
        for (index, field) in problem.unknowns.iter_mut().enumerate() {
            let new = problem.graph.unknown(index);
            moved.insert(std::mem::replace(&mut field.nodes[0], new), new);
        }
        let coordinates = problem.manifolds.iter_mut().map(|manifold| &mut manifold.coordinates);
        for list in coordinates.chain([
            &mut problem.equations,
            &mut problem.nonzero,
            &mut self.denominators,
        ]) {
            *list = problem.graph.substitute(list, &moved);
        }
        self.substitute_results(&moved);
    }
}

fn scalar((name, &node): (String, &Node)) -> Field {
    Field { name, doc: String::new(), shape: Vec::new(), nodes: vec![node] }
}

fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}

/// `definition` in the scene of `sample`, if that gives all the unknowns in it.
fn true_value(
    graph: &mut Graph,
    sample: &Sample,
    inputs: &[Node],
    unknowns: &[Node],
    definition: Node,
) -> Option<Node> {
    let known = unknowns.iter().zip(&sample.unknowns).filter_map(|(&x, &truth)| Some((x, truth?)));
    let scene = inputs.iter().copied().zip(sample.inputs.iter().copied()).chain(known).collect();
    Some(graph.substitute(&[definition], &scene)[0]).filter(|&truth| !graph.has_unknowns(truth))
}

/// Each of `nodes` with its value.
pub(super) fn values(nodes: &[Node], values: &[Node]) -> Values {
    nodes.iter().copied().zip(values.iter().copied()).collect()
}
