//! Confirms a reformulation by counting its roots.
//!
//! Every solution of the stated problem gives a root of a derived one. So if the counts agree, there are no
//! false roots on general instances.

use super::candidates::{EXACT, Rewritings};
use super::derived::Derived;
use super::step::Step;
use crate::algebra::{self, Analysis};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::ExactCount;
use crate::graph::Problem;

/// A candidate's Groebner basis gets this much work. One that takes more has no small template.
const CANDIDATE_WORK: u64 = algebra::QUICK / 4;
/// Nor has one that takes this many times the work of another, unless that is still this little.
pub const FAR_HARDER: u64 = 20;
const EASY_WORK: u64 = 3_000_000;
/// The stated equations get this much before their rewritings are counted.
const FIRST_WORK: u64 = algebra::QUICK / 4;
/// At most this many of those are, each with at most so many unknowns.
const MOST_COUNTED: usize = 4;
const FEW_UNKNOWNS: usize = 8;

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

/// The solutions of a problem, if they are quick to count as it is stated or after a rewriting.
pub fn count(
    problem: &Problem,
    rewritings: &Rewritings,
    budget: &Budget,
) -> Result<Option<ExactCount>> {
    let stated =
        |work| Ok(algebra::analyze(problem, work, budget)?.map(|analysis| exact(&analysis, 0)));
    if let Some(count) = stated(FIRST_WORK)? {
        return Ok(Some(count));
    }
    // Each count is a bound. Should all have false roots, the solver's measurement shows that it finds too few true ones.
    let (list, mut counts) =
        (if problem.reformulate { rewritings.list(budget)? } else { &[] }, Vec::new());
    for derived in list.iter().take(MOST_COUNTED).filter(|d| d.unknown_len() <= FEW_UNKNOWNS) {
        if !counts.is_empty() && derived.unknown_len() > list[0].unknown_len() + 1 {
            break;
        }
        counts.extend(
            analyze(derived, CANDIDATE_WORK, budget)?
                .map(|(_, analysis)| exact(&analysis, derived.signs)),
        );
    }
    if let Some(count) = counts.into_iter().min_by_key(|count| count.solutions) {
        return Ok(Some(count));
    }
    if let Some(count) = stated(algebra::QUICK)? {
        return Ok(Some(count));
    }
    let charted = Derived::new(problem).through(&EXACT, budget)?;
    if charted.is_stated() {
        return Ok(None);
    }
    Ok(analyze(&charted, CANDIDATE_WORK, budget)?
        .map(|(_, analysis)| exact(&analysis, charted.signs)))
}

/// `None` if it is too hard, or has no or infinitely many roots.
fn analyze(derived: &Derived, work: u64, budget: &Budget) -> Result<Option<(Problem, Analysis)>> {
    let system = derived.system();
    match algebra::analyze(&system, work, budget) {
        Err(_) if !budget.is_spent() => Ok(None),
        result => Ok(result?.map(|analysis| (system, analysis))),
    }
}

/// `candidate` if it has `wanted` roots, and with only those entries of `nonzero` that it needs for that.
/// `least_work` is that of the easiest rival so far.
pub fn confirm(
    candidate: &Derived,
    wanted: ExactCount,
    least_work: Option<u64>,
    budget: &Budget,
) -> Result<Option<Confirmed>> {
    let work = least_work
        .map_or(CANDIDATE_WORK, |least| CANDIDATE_WORK.min(FAR_HARDER * least + EASY_WORK));
    let agreeing = |derived: Option<Derived>| -> Result<Option<Confirmed>> {
        let Some(derived) = derived else { return Ok(None) };
        let counted = analyze(&derived, work, budget)?;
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
