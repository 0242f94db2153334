//! A problem on its way through a reformulation.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::step::{Recipe, Step};
use crate::graph::{
    Condition, Field, Graph, Manifold, Node, Op, Problem, Rational, Sample, Stated, flatten,
};

/// An entry of `nonzero` vanishes if it is below one part in this many of the size of its terms.
const VANISHING: i128 = 1_000_000_000;
/// A back-substitution that misses an identity by one part in this many has lost too many digits.
const ROUNDING: i128 = 1_000_000_000;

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
            radicands: Vec::new(),
            checks: Vec::new(),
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
        let Stated { values: unknowns, radicands, checks, .. } = &mut self.stated;
        for list in [unknowns, radicands, checks] {
            *list = graph.substitute(list, values);
        }
    }

    /// Checks `entry` at each real root, in place of removing its zeros from the equations.
    pub(super) fn keep_nonzero(&mut self, entry: Node) {
        let graph = self.graph();
        let size = size_of_terms(graph, entry);
        let (value, tolerance) = (graph.abs(entry), graph.constant(Rational::new(-1, VANISHING)));
        let value = graph.dot(&[value, size], &[Node::ONE, tolerance]);
        self.problem.keep.push(Condition { value, strict: true });
    }

    /// Has each real root retried unless the `residuals`, whose terms are of about size 1, vanish there.
    pub(super) fn check_vanishing(&mut self, residuals: &[Node]) {
        let graph = self.graph();
        let (square, bound) = (graph.dot(residuals, residuals), Rational::new(1, ROUNDING));
        let bound = graph.constant(bound * bound);
        let check = graph.sub(bound, square);
        self.stated.checks.push(check);
    }

    /// The unknowns of no kind.
    pub(super) fn free_unknowns(&self) -> Vec<usize> {
        (0..self.unknown_len()).filter(|&index| self.manifold_of(index).is_none()).collect()
    }

    /// Those, array by array.
    pub(super) fn free_arrays(&self) -> Vec<Vec<usize>> {
        let stem = |index: usize| self.problem.unknowns[index].name.split('[').next();
        self.free_unknowns().chunk_by(|&a, &b| stem(a) == stem(b)).map(<[_]>::to_vec).collect()
    }

    pub(super) fn nodes_of(&self, unknowns: &[usize]) -> Vec<Node> {
        unknowns.iter().map(|&index| self.problem.unknowns[index].nodes[0]).collect()
    }

    /// Whether a record's list names some unknowns, in order.
    pub(super) fn is_group(&self, unknowns: &[usize]) -> bool {
        unknowns.is_sorted_by(|a, b| a < b)
            && unknowns.last().is_some_and(|&last| last < self.unknown_len())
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
        let is_sign = |node| matches!(graph.op(node), Op::Slot(_));
        let has_sign = graph.reachable(&[numerator], |_| false).into_iter().any(is_sign);
        (graph.degree(numerator)? <= most && !has_sign).then_some(numerator)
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

/// The sum of the sizes of the terms of `sum`.
pub(super) fn size_of_terms(graph: &mut Graph, sum: Node) -> Node {
    let (sum, mut size) = (graph.combination(sum, |_| false), Node::ZERO);
    for (term, weight) in sum.terms.into_iter().chain([(Node::ONE, sum.constant)]) {
        let weight = graph.constant(weight);
        let term = graph.mul(term, weight);
        let term = graph.abs(term);
        size = graph.add(size, term);
    }
    size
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
