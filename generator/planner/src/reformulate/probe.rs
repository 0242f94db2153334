//! Questions about a problem's polynomials, answered at random points over a prime field.
//!
//! A sample may draw only consistent inputs, and a solver gets others too. So a term or an equation is
//! dropped only if it vanishes, or follows from the others, on inputs that are independent.

use minsolve_core::random::Rng;

use crate::algebra::{Instance, Matrix, PrimeField, STRIDE, Span};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Draw, Expansion, Graph, Node, Op, Problem, Sample};

const TASK: &str = "reformulating the equations";
/// Random points have this many coordinates more than the problem, for the unknowns that a step adds.
const SPARE_UNKNOWNS: usize = 128;
/// Polynomials of a higher degree are left as they are written, which rounds less.
const COLLECTED_DEGREE: u32 = 4;
/// Independent inputs are drawn at most this many times for one question.
const MOST_INSTANCES: u64 = 64;

pub struct Probe<'a> {
    pub budget: &'a Budget,
    /// On the spec's sample.
    sampled: Instance,
    /// On independent inputs.
    free: Instance,
    unknowns: usize,
}

/// A polynomial that is a combination of earlier ones.
pub struct Dependent {
    pub index: usize,
    /// Those that it is made of, which are independent.
    pub on: Vec<usize>,
}

impl<'a> Probe<'a> {
    pub fn new(problem: &Problem, budget: &'a Budget) -> Result<Self> {
        budget.check_time(TASK)?;
        let mut untied = problem.clone();
        untied.sample.unknowns.fill(None);
        let sampled = Instance::random(&untied, 0)?;
        let free = Instance::random(&with_free_inputs(untied), 0)?;
        Ok(Self { budget, sampled, free, unknowns: problem.unknown_len() + SPARE_UNKNOWNS })
    }

    fn at(
        &self,
        instance: &Instance,
        graph: &Graph,
        nodes: &[Node],
        seed: u64,
    ) -> Result<Vec<u32>> {
        self.budget.check_time(TASK)?;
        let mut rng = Rng::new(seed);
        let point: Vec<u32> = (0..self.unknowns).map(|_| instance.field.random(&mut rng)).collect();
        instance.evaluate(graph, nodes, &point)
    }

    /// Values that are equal only for equal expressions.
    pub fn values(&self, graph: &Graph, nodes: &[Node]) -> Result<Vec<u32>> {
        self.at(&self.free, graph, nodes, 0)
    }

    /// The field of [`Probe::values`].
    pub fn field(&self) -> PrimeField {
        self.free.field
    }

    /// The values of `nodes` for ever more independent inputs, in the field of [`Probe::values`]. They have no unknowns.
    pub fn on_many_inputs(
        &self,
        problem: &Problem,
        nodes: &[Node],
    ) -> impl Iterator<Item = Result<Vec<u32>>> {
        let (problem, field) = (with_free_inputs(problem.clone()), self.field());
        let values = move |index: u64| match Instance::random(&problem, index * STRIDE) {
            Ok(instance) if instance.field != field => None,
            instance => Some(instance.and_then(|i| i.evaluate(&problem.graph, nodes, &[]))),
        };
        (0..MOST_INSTANCES).filter_map(values)
    }

    /// The field of [`Probe::on_sample`].
    pub fn sample_field(&self) -> PrimeField {
        self.sampled.field
    }

    /// The values of `nodes` on the sample, at these values of the unknowns.
    pub fn on_sample(&self, graph: &Graph, nodes: &[Node], point: &[u32]) -> Result<Vec<u32>> {
        self.sampled.evaluate(graph, nodes, point)
    }

    pub fn vanish(&self, graph: &Graph, nodes: &[Node]) -> Result<bool> {
        Ok(self.values(graph, nodes)?.iter().all(|&value| value == 0))
    }

    /// Whether every equation restricts the unknowns. One that only holds the inputs to those of the sample
    /// would be lost to a back end, which then gave roots for inputs that have none.
    pub fn all_bind(&self, problem: &Problem) -> Result<bool> {
        let at = |instance, seed| self.at(instance, &problem.graph, &problem.equations, seed);
        let (free, here, there) =
            (at(&self.free, 0)?, at(&self.sampled, 0)?, at(&self.sampled, 1)?);
        Ok((0..free.len()).all(|index| free[index] == 0 || here[index] != there[index]))
    }

    /// The rank of a matrix on the sample, at a general point.
    pub fn rank(&self, graph: &Graph, rows: &[Vec<Node>]) -> Result<usize> {
        let entries = self.at(&self.sampled, graph, &rows.concat(), 0)?;
        let cols = rows.first().map_or(0, Vec::len);
        Ok(Matrix::new(rows.len(), cols, entries).rank(self.sampled.field))
    }

    /// The polynomials that are combinations of earlier ones, with weights made of inputs.
    pub fn dependent(&self, graph: &Graph, polynomials: &[Node]) -> Result<Vec<Dependent>> {
        let count = polynomials.len();
        self.budget.check_memory(12 * count * count, TASK)?;
        let points = (0..count as u64).map(|seed| self.at(&self.free, graph, polynomials, seed));
        Ok(relations(self.free.field, &points.collect::<Result<Vec<_>>>()?))
    }

    /// The terms of each polynomial that do not vanish.
    pub fn terms(&self, problem: &mut Problem, polynomials: &[Node]) -> Result<Vec<Expansion>> {
        let count = problem.unknown_len();
        let mut expansions = problem.graph.expand(polynomials, count, self.budget)?;
        self.drop_vanishing(&problem.graph, &mut expansions)?;
        Ok(expansions)
    }

    pub fn drop_vanishing(&self, graph: &Graph, expansions: &mut [Expansion]) -> Result<()> {
        let all: Vec<Node> = expansions.iter().flat_map(|terms| terms.values().copied()).collect();
        let mut values = self.values(graph, &all)?.into_iter();
        expansions.iter_mut().for_each(|terms| terms.retain(|_, _| values.next() != Some(0)));
        Ok(())
    }

    /// The terms of each equation.
    pub fn equations(&self, problem: &mut Problem) -> Result<Vec<Expansion>> {
        self.terms(problem, &problem.equations.clone())
    }

    /// Collects the terms of each equation where that leaves less to do for each root, or shows that some of
    /// them cancel. Equations that vanish are dropped.
    pub fn tidy(&self, problem: &mut Problem) -> Result<()> {
        let mut tidied = Vec::new();
        for (terms, written) in self.equations(problem)?.iter().zip(&problem.equations) {
            let graph = &mut problem.graph;
            let collected = graph.collect(terms);
            let (short, long) = (Shape::of(graph, collected), Shape::of(graph, *written));
            let cancels = short.unknowns < long.unknowns || short.degree < long.degree;
            let cheaper = short.degree <= COLLECTED_DEGREE && short.operations <= long.operations;
            tidied.push(if cancels || cheaper { collected } else { *written });
        }
        tidied.retain(|&equation| equation != Node::ZERO);
        problem.equations = tidied;
        Ok(())
    }
}

/// `problem` with a sample of independent inputs and no truth.
fn with_free_inputs(mut problem: Problem) -> Problem {
    let inputs = (0..problem.input_len()).map(|index| problem.graph.draw(index)).collect();
    let draws = vec![Draw::Normal; problem.input_len()];
    problem.sample.unknowns.fill(None);
    problem.sample = Sample { draws, inputs, ..problem.sample };
    problem
}

/// How a polynomial is written.
struct Shape {
    degree: u32,
    unknowns: usize,
    /// Those that depend on the unknowns.
    operations: usize,
}

impl Shape {
    fn of(graph: &Graph, polynomial: Node) -> Self {
        let mut nodes = graph.reachable(&[polynomial], |node| !graph.has_unknowns(node));
        nodes.retain(|&node| graph.has_unknowns(node) && !matches!(graph.op(node), Op::Neg(_)));
        let unknowns =
            nodes.iter().filter(|&&node| matches!(graph.op(node), Op::Unknown(_))).count();
        let degree = graph.degree(polynomial).unwrap_or(u32::MAX);
        Self { degree, unknowns, operations: nodes.len() - unknowns }
    }
}

/// The dependent columns of a square matrix.
fn relations(field: PrimeField, rows: &[Vec<u32>]) -> Vec<Dependent> {
    let (count, mut span) = (rows.len(), Span::new(field, rows.len()));
    let relation = |index: usize| {
        let tag = (0..count).map(|other| u32::from(other == index));
        let weights = span.insert(rows.iter().map(|row| row[index]).chain(tag).collect())?;
        Some(Dependent { index, on: (0..index).filter(|&i| weights[count + i] != 0).collect() })
    };
    (0..count).filter_map(relation).collect()
}

/// The total degree of a term.
pub fn degree(exponents: &[u16]) -> usize {
    exponents.iter().map(|&exponent| usize::from(exponent)).sum()
}

/// The degree of a term in some of the unknowns.
pub fn degree_in(exponents: &[u16], unknowns: &[usize]) -> usize {
    unknowns.iter().map(|&index| usize::from(exponents[index])).sum()
}

/// Whether no term has a product of these unknowns.
pub fn is_linear_in(equations: &[Expansion], unknowns: &[usize]) -> bool {
    equations.iter().flat_map(Expansion::keys).all(|exponents| degree_in(exponents, unknowns) <= 1)
}

/// Whether a polynomial has any of these unknowns.
pub fn has_any(terms: &Expansion, unknowns: &[usize]) -> bool {
    terms.keys().any(|exponents| degree_in(exponents, unknowns) > 0)
}

/// For a polynomial that is linear in `unknowns`, the coefficient of each, and then what is left.
pub fn row(graph: &mut Graph, terms: &Expansion, unknowns: &[usize]) -> Vec<Node> {
    let mut parts = vec![Expansion::new(); unknowns.len() + 1];
    for (exponents, &coefficient) in terms {
        let column = unknowns.iter().position(|&index| exponents[index] > 0);
        let mut others = exponents.clone();
        unknowns.iter().for_each(|&index| others[index] = 0);
        parts[column.unwrap_or(unknowns.len())].insert(others, coefficient);
    }
    parts.iter().map(|part| graph.collect(part)).collect()
}
