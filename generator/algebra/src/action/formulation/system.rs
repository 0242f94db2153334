//! The polynomial system that a template is built from: the spec's equations, possibly rewritten.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::monomial::{MAX_VARIABLES, Monomial, Variables};
use crate::algebra::{Instance, PrimeField};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Graph, Kernel, Node, Problem, Rational};

/// The denominator of the weights of a shear.
pub const SHEAR_UNIT: i32 = 64;

/// How the spec's equations are rewritten, in the order of the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Formulation {
    /// Linear equations, each with an unknown that they are solved for. The other unknowns are the
    /// variables.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub solved: Vec<(usize, usize)>,
    /// Variables with weights in 64ths. The first variable is replaced by the weighted sum.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shear: Vec<(usize, i32)>,
    /// Entries `g` of `nonzero`. Each adds a variable `t` and the equation `t g = 1`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inverted: Vec<usize>,
    /// Equations that are replaced by their reduced echelon form, each with its pivot.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reduced: Vec<(usize, Monomial)>,
}

/// A term whose coefficient is not identically zero.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub monomial: Monomial,
    pub node: Node,
    /// The coefficient on each of the two instances.
    pub values: [u32; 2],
}

/// Terms from the largest down.
pub type Polynomial = Vec<Term>;

/// An equation times a monomial: one row of a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shift {
    pub equation: usize,
    pub by: Monomial,
}

/// A formulation worked out for a problem.
#[derive(Clone, Debug)]
pub struct System {
    pub formulation: Formulation,
    /// The problem's graph, with the coefficients added.
    pub graph: Graph,
    pub fields: [PrimeField; 2],
    pub variables: usize,
    /// The unknown of the spec behind each of the first variables.
    pub kept: Vec<usize>,
    pub equations: Vec<Polynomial>,
    pub nonzero: Vec<Polynomial>,
    /// The spec's own equations, less those that are identically zero.
    pub checks: Vec<Node>,
    /// The spec's equations that have no linear term in the variables, each as it is written and by its terms.
    pub level: Vec<(Node, Polynomial)>,
    /// Each unknown of the spec, as a polynomial in the variables.
    pub unknowns: Vec<Polynomial>,
}

impl System {
    pub fn new(
        problem: &Problem,
        formulation: Formulation,
        instances: &[Instance; 2],
        budget: &Budget,
    ) -> Result<Self> {
        let count = problem.unknown_len();
        let is_solved = |unknown: &usize| formulation.solved.iter().any(|pair| pair.1 == *unknown);
        let kept: Vec<usize> = (0..count).filter(|unknown| !is_solved(unknown)).collect();
        let variables = kept.len() + formulation.inverted.len();
        let fits = variables <= MAX_VARIABLES
            && kept.len() + formulation.solved.len() == count
            && formulation.solved.iter().all(|pair| pair.0 < problem.equations.len())
            && formulation.shear.iter().all(|pair| pair.0 < kept.len() && pair.1 != 0)
            && formulation.inverted.iter().all(|&entry| entry < problem.nonzero.len());
        if !fits {
            return Err(misfit("it names an equation or unknown that is not there"));
        }

        let mut graph = problem.graph.clone();
        let images = substitution(&mut graph, problem, &formulation, &kept, budget)?;
        let replacements: FxHashMap<Node, Node> = images
            .iter()
            .enumerate()
            .map(|(index, &image)| (graph.unknown(index), image))
            .collect();
        let mut equations = graph.substitute(&problem.equations, &replacements);
        let nonzero = graph.substitute(&problem.nonzero, &replacements);
        for (variable, &entry) in (kept.len()..).zip(&formulation.inverted) {
            let reciprocal = graph.unknown(variable);
            let product = graph.mul(reciprocal, nonzero[entry]);
            equations.push(graph.sub(product, Node::ONE));
        }
        let mut expand = |nodes: &[Node]| {
            let to_terms = |(key, node): (Vec<u16>, Node)| {
                let exponents = key.into_iter().map(|e| i16::try_from(e).unwrap_or(i16::MAX));
                Ok((Monomial::try_from(exponents.collect::<Vec<_>>()).map_err(Error::new)?, node))
            };
            let expansions = graph.expand(nodes, variables, budget)?.into_iter();
            let terms = expansions.map(|expansion| expansion.into_iter().map(to_terms).collect());
            measure(&graph, terms.collect::<Result<_>>()?, instances)
        };
        let (mut equations, nonzero, unknowns) =
            (expand(&equations)?, expand(&nonzero)?, expand(&images)?);
        let mut level: Vec<_> = problem.equations.iter().copied().zip(equations.clone()).collect();
        level.retain(|(_, terms)| terms.iter().all(|term| term.monomial.degree() != 1));
        row_reduce(&mut graph, &mut equations, &formulation.reduced, instances)?;
        let fields = [instances[0].field, instances[1].field];
        Ok(Self {
            formulation,
            graph,
            fields,
            variables,
            kept,
            equations,
            nonzero,
            checks: checks(problem, instances)?,
            level,
            unknowns,
        })
    }

    /// The terms of a row.
    pub fn row(&self, shift: Shift) -> impl Iterator<Item = Term> {
        let terms = self.equations[shift.equation].iter();
        terms.map(move |term| Term { monomial: term.monomial * shift.by, ..*term })
    }

    /// Whether an equation is the same for all inputs.
    pub fn is_constant(&self, equation: usize) -> bool {
        self.equations[equation].iter().all(|term| self.graph.as_constant(term.node).is_some())
    }

    /// The equations that have inputs in their constant term alone, as a sphere of a given radius has. There are none
    /// unless some other equation is harder, since the whole template would be one straight-line program.
    pub fn simple_equations(&self) -> Vec<usize> {
        let is_fixed = |term: &Term| {
            term.monomial == Monomial::ONE || self.graph.as_constant(term.node).is_some()
        };
        let varying = (0..self.equations.len()).filter(|&equation| !self.is_constant(equation));
        let (simple, harder): (Vec<usize>, Vec<usize>) =
            varying.partition(|&equation| self.equations[equation].iter().all(is_fixed));
        if harder.is_empty() { harder } else { simple }
    }

    /// The equations that are neither zero nor a multiple of an earlier one.
    pub fn distinct_equations(&self) -> Vec<usize> {
        let field = self.fields[0];
        let mut seen = rustc_hash::FxHashSet::default();
        let is_new = |&equation: &usize| {
            let Some(lead) = self.equations[equation].first() else { return false };
            let inverse = field.recip(lead.values[0]);
            let monic = |term: &Term| (term.monomial.key(), field.mul(term.values[0], inverse));
            seen.insert(self.equations[equation].iter().map(monic).collect::<Vec<_>>())
        };
        (0..self.equations.len()).filter(is_new).collect()
    }

    /// The variables that divide an entry of `nonzero`, or are the reciprocal of one.
    pub fn declared_nonzero(&self) -> Variables {
        let common = |terms: &Polynomial| {
            terms.iter().map(|term| term.monomial.support()).reduce(|a, b| a & b).unwrap_or(0)
        };
        let reciprocals = (self.kept.len()..self.variables).map(|variable| 1 << variable);
        self.nonzero.iter().map(common).chain(reciprocals).fold(0, |a, b| a | b)
    }
}

/// The equations that are not zero at a random point of either instance.
fn checks(problem: &Problem, instances: &[Instance; 2]) -> Result<Vec<Node>> {
    let mut rng = Rng::new(0);
    let [first, second] = instances.each_ref().map(|instance| {
        let point: Vec<u32> =
            (0..problem.unknown_len()).map(|_| instance.field.random(&mut rng)).collect();
        instance.evaluate(&problem.graph, &problem.equations, &point)
    });
    let values = first?.into_iter().zip(second?);
    Ok(problem
        .equations
        .iter()
        .zip(values)
        .filter(|(_, pair)| *pair != (0, 0))
        .map(|(&node, _)| node)
        .collect())
}

/// Each unknown of the spec in terms of the variables.
fn substitution(
    graph: &mut Graph,
    problem: &Problem,
    formulation: &Formulation,
    kept: &[usize],
    budget: &Budget,
) -> Result<Vec<Node>> {
    let mut values: Vec<Node> = (0..kept.len()).map(|variable| graph.unknown(variable)).collect();
    if let Some((&(replaced, unit), others)) = formulation.shear.split_first() {
        let mut fraction =
            |top: i32, bottom: i32| graph.constant(Rational::new(top.into(), bottom.into()));
        let mut weights = vec![fraction(SHEAR_UNIT, unit)];
        weights.extend(others.iter().map(|&(_, weight)| fraction(weight, unit)));
        weights[1..].iter_mut().for_each(|weight| *weight = graph.neg(*weight));
        let terms: Vec<Node> = formulation.shear.iter().map(|pair| values[pair.0]).collect();
        values[replaced] = graph.dot(&weights, &terms);
    }
    let count = problem.unknown_len();
    let mut images = vec![Node::ZERO; count];
    kept.iter().zip(&values).for_each(|(&unknown, &value)| images[unknown] = value);
    if formulation.solved.is_empty() {
        return Ok(images);
    }
    let linear: Vec<Node> =
        formulation.solved.iter().map(|pair| problem.equations[pair.0]).collect();
    // The last column, with an index that no unknown has, is the constant term.
    let columns = formulation.solved.iter().map(|pair| pair.1).chain(kept.iter().copied());
    let keys: Vec<Vec<u16>> = columns
        .chain([count])
        .map(|column| (0..count).map(|unknown| (unknown == column).into()).collect())
        .collect();
    let mut args = Vec::new();
    for expansion in graph.expand(&linear, count, budget)? {
        args.extend(keys.iter().map(|key| expansion.get(key).copied().unwrap_or(Node::ZERO)));
    }
    values.push(Node::ONE);
    let results = graph.apply(Kernel::Solve { size: linear.len(), rhs: values.len() }, args);
    for (&(_, unknown), row) in formulation.solved.iter().zip(results.chunks(values.len())) {
        let rest = graph.dot(row, &values);
        images[unknown] = graph.neg(rest);
    }
    Ok(images)
}

/// Evaluates the coefficients, and drops those that vanish on both instances.
fn measure(
    graph: &Graph,
    polynomials: Vec<Vec<(Monomial, Node)>>,
    instances: &[Instance; 2],
) -> Result<Vec<Polynomial>> {
    let nodes: Vec<Node> = polynomials.iter().flatten().map(|term| term.1).collect();
    let [first, second] =
        instances.each_ref().map(|instance| instance.evaluate(graph, &nodes, &[]));
    let mut values = first?.into_iter().zip(second?).map(<[u32; 2]>::from);
    let measured = polynomials.into_iter().map(|polynomial| {
        let terms = polynomial.into_iter().zip(&mut values).filter(|(_, values)| *values != [0, 0]);
        let mut terms: Polynomial =
            terms.map(|((monomial, node), values)| Term { monomial, node, values }).collect();
        terms.order_by_key(|term| std::cmp::Reverse(term.monomial));
        terms
    });
    Ok(measured.collect())
}

/// The monomials of some polynomials, from the largest down.
pub fn support<'a>(polynomials: impl IntoIterator<Item = &'a Polynomial>) -> Vec<Monomial> {
    let mut monomials: Vec<Monomial> =
        polynomials.into_iter().flatten().map(|t| t.monomial).collect();
    monomials.order_by(|a, b| b.cmp(a));
    monomials.dedup();
    monomials
}

/// The term of `polynomial` with this monomial.
pub fn term_of(polynomial: &Polynomial, monomial: Monomial) -> Option<&Term> {
    polynomial.binary_search_by(|term| monomial.cmp(&term.monomial)).ok().map(|i| &polynomial[i])
}

fn row_reduce(
    graph: &mut Graph,
    equations: &mut [Polynomial],
    reduced: &[(usize, Monomial)],
    instances: &[Instance; 2],
) -> Result<()> {
    if reduced.len() > equations.len() || reduced.iter().any(|pair| pair.0 >= equations.len()) {
        return Err(misfit("it reduces an equation that is not there"));
    }
    let pivots: Vec<Monomial> = reduced.iter().map(|pair| pair.1).collect();
    let mut others = support(reduced.iter().map(|pair| &equations[pair.0]));
    others.retain(|monomial| !pivots.contains(monomial));
    let mut args = Vec::new();
    for &(equation, _) in reduced {
        let entry =
            |&monomial| term_of(&equations[equation], monomial).map_or(Node::ZERO, |t| t.node);
        args.extend(pivots.iter().chain(&others).map(entry));
    }
    let results = match others.len() {
        0 => Vec::new(),
        rhs => graph.apply(Kernel::Solve { size: pivots.len(), rhs }, args),
    };
    let rows = pivots.iter().enumerate().map(|(row, &pivot)| {
        let tail = others.iter().copied().zip(results[row * others.len()..].iter().copied());
        tail.chain([(pivot, Node::ONE)]).collect()
    });
    for (row, pair) in measure(graph, rows.collect(), instances)?.into_iter().zip(reduced) {
        equations[pair.0] = row;
    }
    Ok(())
}

/// The error for a stored template that is damaged, or was made for other equations.
pub fn misfit(reason: &str) -> Error {
    Error::new(format!("the recorded template does not fit the spec: {reason}"))
        .help("delete the record and generate again")
}
