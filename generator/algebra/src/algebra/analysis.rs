//! The solution count of a problem, from the Groebner basis of a random instance.
//!
//! An entry `g` of `nonzero` is saturated away with a new variable and the equation `t g = 1`
//! (Rabinowitsch). The entries are taken one at a time, and one that removes nothing is taken back.

use minsolve_core::random::Rng;

use super::groebner::Ideal;
use super::instance::Instance;
use super::interpolation::Terms;
use super::meter::{Meter, Metered, unless_too_hard};
use super::monomials::Id;
use super::quotient::Quotient;
use super::staircase::{free_variables, quotient, standard_monomials};
use super::truth::check_truth;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Node, Problem};

/// A cap on the work of [`analyze`] that is reached in a few seconds.
pub const QUICK: u64 = 600_000_000;
/// Past this many solutions no action matrix is of use, so the quotient ring is not worked out.
const LARGEST_QUOTIENT: usize = 1024;
const TASK: &str = "computing a Groebner basis";

/// What is true of almost every instance of a problem with finitely many solutions.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// Complex solutions, with multiplicity.
    pub solutions: usize,
    /// Different complex solutions, unless there are too many to tell.
    pub distinct: Option<usize>,
    /// The instance that was studied.
    pub instance: Instance,
    /// The entries of `nonzero` that may remove something.
    pub saturated: Vec<usize>,
    /// The quotient ring, in the unknowns and then the reciprocal of each entry of `saturated`.
    pub quotient: Option<Quotient>,
    /// Larger quotient rings in the unknowns, where they are finite: before any entry of `nonzero` is
    /// applied, and after only those that are monomials.
    pub unsaturated: Vec<Quotient>,
    /// Which unknowns divide an entry of `nonzero`.
    pub declared_nonzero: Vec<bool>,
    /// Whether every entry of `saturated` is a monomial.
    pub only_monomials: bool,
    /// What it took, which foretells how large a template is.
    pub work: u64,
}

/// Counts the solutions. Having none, or infinitely many, is an error. Gives up with `None` after
/// `max_work` (see [`QUICK`]), at the same point on every machine.
pub fn analyze(problem: &Problem, max_work: u64, budget: &Budget) -> Result<Option<Analysis>> {
    let instance = Instance::random(problem, 0)?;
    check_truth(problem, &instance)?;
    unless_too_hard(study(problem, instance, &mut Meter::new(budget, TASK, max_work)))
}

fn polynomials(
    problem: &Problem,
    instance: &Instance,
    nodes: &[Node],
    budget: &Budget,
) -> Result<Vec<Terms>> {
    let mut graph = problem.graph.clone();
    let expansions = graph.expand(nodes, problem.unknown_len(), budget)?;
    let coefficients: Vec<Node> = expansions.iter().flat_map(|e| e.values().copied()).collect();
    let mut values = instance.evaluate(&graph, &coefficients, &[])?.into_iter();
    let terms = expansions.into_iter().map(|expansion| {
        expansion.into_keys().zip(&mut values).filter(|(_, value)| *value != 0).collect()
    });
    Ok(terms.collect())
}

/// An ideal on the way to saturation.
#[derive(Clone)]
struct Stage {
    ideal: Ideal,
    /// The unknowns, and the reciprocals in use.
    variables: Vec<usize>,
    /// `None` while there are infinitely many solutions.
    standard: Option<Vec<Id>>,
}

impl Stage {
    fn complete(&mut self, meter: &mut Meter) -> Metered<()> {
        self.ideal.complete(meter)?;
        self.standard = standard_monomials(&mut self.ideal, &self.variables, meter)?;
        Ok(())
    }

    fn count(&self) -> Option<usize> {
        self.standard.as_ref().map(Vec::len)
    }

    /// The stage where `variable` is the reciprocal of `polynomial`.
    fn inverting(&self, polynomial: &Terms, variable: usize, meter: &mut Meter) -> Metered<Stage> {
        let mut terms = polynomial.clone();
        for (exponents, _) in &mut terms {
            exponents.resize(variable, 0);
            exponents.push(1);
        }
        terms.push((Vec::new(), self.ideal.field.neg(1)));
        let mut next = self.clone();
        next.variables.push(variable);
        next.ideal.add(&terms);
        next.complete(meter)?;
        Ok(next)
    }

    /// The quotient ring in the first `variables` variables, if it is finite and small.
    fn quotient(&mut self, variables: usize, meter: &mut Meter) -> Metered<Option<Quotient>> {
        let small = self.standard.as_ref().filter(|s| (1..=LARGEST_QUOTIENT).contains(&s.len()));
        small.map(|s| quotient(&mut self.ideal, &self.variables[..variables], s, meter)).transpose()
    }
}

fn study(problem: &Problem, instance: Instance, meter: &mut Meter) -> Metered<Analysis> {
    let (field, unknowns) = (instance.field, problem.unknown_len());
    let equations = polynomials(problem, &instance, &problem.equations, meter.budget)?;
    let nonzero = polynomials(problem, &instance, &problem.nonzero, meter.budget)?;
    let ideal = Ideal::new(field, unknowns + nonzero.len());
    let mut stage = Stage { ideal, variables: (0..unknowns).collect(), standard: None };
    equations.iter().for_each(|equation| stage.ideal.add(equation));
    stage.complete(meter)?;
    if stage.count() == Some(0) {
        return Err(no_solution(problem).into());
    }

    let (monomials, others): (Vec<usize>, Vec<usize>) =
        (0..nonzero.len()).partition(|&entry| nonzero[entry].len() == 1);
    let (mut saturated, mut unsaturated) = (Vec::new(), Vec::new());
    for group in [monomials, others] {
        let mut before = stage.clone();
        for entry in group {
            let next = stage.inverting(&nonzero[entry], unknowns + entry, meter)?;
            if next.count().is_none() || next.count() != stage.count() {
                saturated.push(entry);
                stage = next;
            }
        }
        if before.count() != stage.count() {
            unsaturated.extend(before.quotient(unknowns, meter)?);
        }
    }
    let solutions = match stage.count() {
        Some(0) => return Err(all_removed(problem).into()),
        Some(count) => count,
        None => {
            stage.variables.rotate_left(unknowns);
            let free = free_variables(&stage.ideal, &stage.variables, meter)?;
            return Err(infinitely_many(problem, &free, &equations).into());
        }
    };

    let quotient = stage.quotient(stage.variables.len(), meter)?;
    let distinct = quotient.as_ref().map(|quotient| {
        let mut rng = Rng::new(0);
        let weights: Vec<u32> = (0..unknowns).map(|_| field.random(&mut rng)).collect();
        quotient.spectrum(&quotient.linear_form(&weights)).distinct
    });
    let divides = |unknown: usize, terms: &Terms| terms.iter().all(|term| term.0[unknown] > 0);
    let declared_nonzero =
        (0..unknowns).map(|unknown| nonzero.iter().any(|terms| divides(unknown, terms))).collect();
    let only_monomials = saturated.iter().all(|&entry| nonzero[entry].len() == 1);
    Ok(Analysis {
        solutions,
        distinct,
        instance,
        saturated,
        quotient,
        unsaturated,
        declared_nonzero,
        only_monomials,
        work: meter.spent(),
    })
}

fn no_solution(problem: &Problem) -> Error {
    let help = match problem.sample.declared {
        true => "the equations contradict each other on the inputs that `sample` makes",
        false => {
            "the equations contradict each other on random inputs; if they hold only for consistent \
             inputs, add a `sample` that makes such inputs, or for noisy inputs `spare: fit`"
        }
    };
    Error::new("the equations have no solution").at(problem.place.clone()).help(help)
}

fn all_removed(problem: &Problem) -> Error {
    Error::new("the equations have no solution that `nonzero` allows")
        .at(problem.place.clone())
        .help("an entry of `nonzero` vanishes at every solution; remove it")
}

/// `free` may hold reciprocals, which count towards the dimension but have no name.
fn infinitely_many(problem: &Problem, free: &[usize], equations: &[Terms]) -> Error {
    let names = problem.unknown_names();
    let list = |indices: &[usize]| {
        let quoted = indices.iter().filter_map(|&i| names.get(i)).map(|name| format!("`{name}`"));
        quoted.collect::<Vec<_>>().join(", ")
    };
    let dimension = free.len();
    let mut message =
        format!("the equations have infinitely many solutions: dimension {dimension}");
    if free.iter().any(|&variable| variable < names.len()) {
        message += &format!(", with {} free", list(free));
    }
    let absent = |&unknown: &usize| equations.iter().flatten().all(|term| term.0[unknown] == 0);
    let absent: Vec<usize> = (0..names.len()).filter(absent).collect();
    let help = match absent.is_empty() {
        false => format!("no equation depends on {}", list(&absent)),
        true if !problem.nonzero.is_empty() => {
            "add equations, or fix a scale or a gauge; if these are spurious roots, no entry of `nonzero` vanishes on them".into()
        }
        true => {
            "add equations, fix a scale or a gauge, or remove a spurious component with `nonzero`"
                .into()
        }
    };
    Error::new(message).at(problem.place.clone()).help(help)
}
