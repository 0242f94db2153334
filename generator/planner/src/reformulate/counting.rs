//! Confirms a reformulation by counting its roots.
//!
//! Every solution of the stated problem gives a root of a derived one. So if the counts agree, there are no
//! false roots on general instances.

use super::candidates::EXACT;
use super::derived::{Derived, Step};
use crate::algebra::{self, Analysis};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::ExactCount;
use crate::graph::Problem;

/// A candidate's Groebner basis gets this much work. One that takes more has no small template.
const CANDIDATE_WORK: u64 = algebra::QUICK / 4;

/// A system that is equivalent to the stated one.
pub struct Confirmed {
    pub derived: Derived,
    /// The system without its signs, and its analysis.
    pub system: Problem,
    pub analysis: Analysis,
}

fn exact(analysis: &Analysis, signs: usize) -> ExactCount {
    let ExactCount { solutions, distinct } = ExactCount::of(analysis);
    ExactCount { solutions: solutions << signs, distinct: distinct << signs }
}

/// The solutions of a problem, if they are quick to count as it is stated or after steps that add no root.
pub fn count(problem: &Problem, budget: &Budget) -> Result<Option<ExactCount>> {
    if let Some(analysis) = algebra::analyze(problem, algebra::QUICK, budget)? {
        return Ok(Some(exact(&analysis, 0)));
    }
    let charted = Derived::new(problem).through(&EXACT, budget)?;
    if charted.is_stated() {
        return Ok(None);
    }
    Ok(analyze(&charted, budget)?.map(|(_, analysis)| exact(&analysis, charted.signs)))
}

/// `None` if it is too hard, or has no or infinitely many roots.
fn analyze(derived: &Derived, budget: &Budget) -> Result<Option<(Problem, Analysis)>> {
    let system = derived.system();
    match algebra::analyze(&system, CANDIDATE_WORK, budget) {
        Err(_) if !budget.is_spent() => Ok(None),
        result => Ok(result?.map(|analysis| (system, analysis))),
    }
}

/// `candidate` if it has `wanted` roots, and with only those entries of `nonzero` that it needs for that.
pub fn confirm(
    candidate: &Derived,
    wanted: ExactCount,
    budget: &Budget,
) -> Result<Option<Confirmed>> {
    let agreeing = |derived: Option<Derived>| -> Result<Option<Confirmed>> {
        let Some(derived) = derived else { return Ok(None) };
        let counted = analyze(&derived, budget)?;
        let counted = counted.filter(|(_, analysis)| exact(analysis, derived.signs) == wanted);
        Ok(counted.map(|(system, analysis)| Confirmed { derived, system, analysis }))
    };
    if candidate.problem.nonzero.is_empty() && candidate.denominators.is_empty() {
        return agreeing(Some(candidate.clone()));
    }
    if let Some(confirmed) = agreeing(candidate.then(Step::Release(Vec::new()), budget)?)? {
        return Ok(Some(confirmed));
    }
    // The denominators of the charts are the usual cause, and far cheaper to saturate than all the entries.
    let stated = candidate.problem.nonzero.len();
    if stated > 0 && !candidate.denominators.is_empty() {
        let denominators = (stated..stated + candidate.denominators.len()).collect();
        if let Some(confirmed) = agreeing(candidate.then(Step::Release(denominators), budget)?)? {
            return Ok(Some(confirmed));
        }
    }
    let Some(whole) = agreeing(Some(candidate.clone()))? else { return Ok(None) };
    agreeing(candidate.then(Step::Release(whole.analysis.saturated), budget)?)
}
