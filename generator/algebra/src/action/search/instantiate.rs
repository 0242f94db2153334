//! From monomials to a matrix of coefficients, confirmed on two instances over different primes.

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::cancellation::flush;
use super::elimination::Elimination;
use super::readout::{self, Column, Readout};
use super::schur::{Row, TASK, rows};
use super::signs::{with_signs, without_signs};
use super::stored::Template;
use crate::action::formulation::definitions::{definitions, sources};
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::symmetry;
use crate::action::formulation::system::{System, Term, misfit};
use crate::algebra::{Instance, Matrix};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Node, Problem};

impl Template {
    /// Fills in the coefficients. Fails if the template does not solve `problem`.
    pub fn instantiate(&self, problem: &Problem, budget: &Budget) -> Result<Elimination> {
        let core = without_signs(problem);
        let instances = [Instance::random(&core, 0)?, Instance::random(&core, 1)?];
        let system = System::new(&core, self.formulation.clone(), &instances, budget)?;
        let elimination = flush(self.eliminate(&system, budget)?, &system);
        Ok(with_signs(elimination, problem))
    }

    /// As [`Template::instantiate`], with the formulation worked out.
    pub(super) fn eliminate(&self, system: &System, budget: &Budget) -> Result<Elimination> {
        if self.shifts.len() != system.equations.len() || self.readouts.len() != system.kept.len() {
            return Err(misfit("the number of equations or unknowns differs"));
        }
        if self.basis.is_empty()
            || self.action == Monomial::ONE
            || !symmetry::holds(system, &self.flips)
        {
            return Err(misfit("its basis, action or symmetry is not valid"));
        }
        let count: usize = self.shifts.iter().map(Vec::len).sum();
        budget.check_memory(8 * count.saturating_mul(count + self.basis.len()), TASK)?;

        let definitions = definitions(system, &self.flips);
        let permissible = [&self.spare[..], &self.basis].concat();
        let mut reducible = sources(&definitions);
        reducible.extend(permissible.iter().map(|&monomial| monomial * self.action));
        reducible.extend(self.readouts.iter().flatten().flatten());
        reducible.retain(|monomial| !permissible.contains(monomial));
        reducible.order_by(|a, b| b.cmp(a));
        reducible.dedup();
        let needed = [&reducible[..], &permissible].concat();

        let mut graph = system.graph.clone();
        let rows = rows(self, system, &mut graph, &needed, budget)?;
        let excess = independent_excess(system, &rows, &needed, budget)?;
        let eliminated = [&excess[..], &reducible, &self.spare].concat();
        let leading = excess.iter().chain(&reducible).map(|&monomial| Column::Monomial(monomial));
        let solved = definitions.iter().map(|definition| Column::Solved(definition.unknown));
        let columns = leading.chain(solved).chain(permissible.iter().map(|&m| Column::Monomial(m)));
        let index: FxHashMap<Column, usize> = columns.zip(0..).collect();
        if eliminated.len() != rows.len()
            || index.len() != rows.len() + definitions.len() + self.basis.len()
        {
            return Err(misfit("its rows do not match its columns"));
        }
        for (instance, &field) in system.fields.iter().enumerate() {
            if dense(&rows, &eliminated, instance).rank(field) != rows.len() {
                return Err(misfit("its matrix is singular"));
            }
            budget.check_time(TASK)?;
        }

        let Readout { columns: readouts, essential, unknowns, realness } =
            readout::read(self, system, &definitions, &mut graph)?;
        let entry = |term: &Term| Some((*index.get(&Column::Monomial(term.monomial))?, term.node));
        let mut rows: Vec<Vec<_>> =
            rows.iter().map(|row| row.values().filter_map(entry).collect()).collect();
        for definition in &definitions {
            let own = (index[&Column::Solved(definition.unknown)], graph.neg(Node::ONE));
            rows.push(definition.terms.iter().filter_map(entry).chain([own]).collect());
        }
        rows.iter_mut().for_each(|row| row.sort_unstable());
        let negated_by = |flip: &symmetry::Flip| {
            let odd =
                |terms: &[Term]| terms.first().is_some_and(|t| t.monomial.is_odd_in(flip.negated));
            (0..unknowns.len()).filter(|&unknown| odd(&system.unknowns[unknown])).collect()
        };
        let cycle = self.flips.iter().find(|flip| flip.cycle.is_some());
        let weights = cycle.iter().flat_map(|flip| {
            system
                .unknowns
                .iter()
                .map(|terms| terms.first().map_or(0, |t| flip.weight(&t.monomial) as u8))
        });
        Ok(Elimination {
            graph,
            rows,
            excess: excess.len(),
            reducible: reducible.len() + definitions.len(),
            spare: self.spare.len(),
            basis: self.basis.len(),
            action: permissible
                .iter()
                .map(|&m| index[&Column::Monomial(m * self.action)])
                .collect(),
            readouts: readouts.iter().map(|column| index[column]).collect(),
            sign_flips: self
                .flips
                .iter()
                .filter(|flip| flip.negated != 0)
                .map(negated_by)
                .collect(),
            cycle_order: cycle.map_or(1, |flip| flip.order() as usize),
            cycle_weights: weights.collect(),
            essential_readouts: essential,
            unknowns,
            realness,
            equations: system.checks.clone(),
            redundant: self.redundant,
        })
    }
}

/// The given columns of the rows on one of the two instances.
fn dense(rows: &[Row], columns: &[Monomial], instance: usize) -> Matrix {
    let index: FxHashMap<u64, usize> = columns.iter().map(Monomial::key).zip(0..).collect();
    let mut matrix = Matrix::zeros(rows.len(), columns.len());
    for (i, row) in rows.iter().enumerate() {
        for term in row.values() {
            if let Some(&j) = index.get(&term.monomial.key()) {
                matrix[i][j] = term.values[instance];
            }
        }
    }
    matrix
}

/// A basis of the columns that are not `needed`. Eliminating these eliminates the others too.
fn independent_excess(
    system: &System,
    rows: &[Row],
    needed: &[Monomial],
    budget: &Budget,
) -> Result<Vec<Monomial>> {
    let mut excess: Vec<Monomial> = rows.iter().flat_map(Row::keys).copied().collect();
    excess.order_by(|a, b| b.cmp(a));
    excess.dedup();
    excess.retain(|monomial| !needed.contains(monomial));
    budget.check_memory(4 * rows.len().saturating_mul(excess.len()), TASK)?;
    let [pivots, again] = [0, 1].map(|i| dense(rows, &excess, i).echelon(system.fields[i]));
    if pivots != again {
        return Err(misfit("its rank changes from one instance to another"));
    }
    Ok(pivots.into_iter().map(|column| excess[column]).collect())
}
