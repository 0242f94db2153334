//! Finds a problem's plan: in the cache, from its record if that still fits, or otherwise by search.

use std::borrow::Cow;
use std::path::PathBuf;

use super::cache::Entry;
use super::candidates::Brief;
use super::choose::choose;
use super::fit::fit;
use super::record::Record;
use super::{Engine, Plan, backend};
use crate::action;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{ExactCount, HURRIED, Reason};
use crate::graph::{Backend, Problem};
use crate::homotopy::{self, Storage};
use crate::reformulate::{self, Derived, Rewritings};
use crate::words::counted;

const DEFAULT_EFFORT: u32 = 1;

/// What a plan is wanted for.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Overrides the spec's back end.
    pub backend: Option<Backend>,
    /// `None` is the record's, or else the default.
    pub effort: Option<u32>,
    /// Search for a template even if the record has one.
    pub search: bool,
    /// Only verify a stored start system; never compute one.
    pub verify_only: bool,
    /// Folders that may hold the problem's record and start system, in order of preference.
    pub folders: Vec<PathBuf>,
    /// The folder for checkpoints of long work.
    pub checkpoints: Option<PathBuf>,
    /// The plan is for this run alone, so it may be the best that the time allows.
    pub provisional: bool,
    /// The folder of the cache, which only a provisional plan uses.
    pub cache: Option<PathBuf>,
}

impl Request {
    fn storage(&self) -> Storage<'_> {
        Storage {
            folders: &self.folders,
            verify_only: self.verify_only,
            checkpoints: self.checkpoints.as_deref(),
        }
    }

    fn cache_entry(&self, problem: &Problem) -> Option<Entry> {
        let cache = self.cache.as_ref().filter(|_| self.provisional)?;
        let record = |folder: &PathBuf| Record::read(&Record::path(folder, &problem.name)).ok();
        let records: Vec<Option<Record>> =
            self.folders.iter().map(record).collect::<Option<_>>()?;
        let texts: String = records.iter().flatten().map(Record::to_text).collect();
        Some(Entry::new(cache, problem, &format!("{:?} {:?} {texts}", self.backend, self.effort)))
    }
}

pub fn plan(problem: &Problem, request: &Request, budget: &Budget) -> Result<Plan> {
    plan_after_counting(problem, request, budget, &mut |_| Ok(()))
}

/// As [`plan`]. Before a search, it calls `report` with the count if that is quick to find.
pub fn plan_after_counting(
    problem: &Problem,
    request: &Request,
    budget: &Budget,
    report: &mut dyn FnMut(ExactCount) -> Result<()>,
) -> Result<Plan> {
    if let Some(misfit) = &problem.misfit {
        let (fit, square) = (fit(problem, misfit)?, reformulate::square_subsystem(problem)?);
        return Ok(Plan {
            fit: Some(fit),
            ..plan_after_counting(&square, request, budget, report)?
        });
    }
    let entry = request.cache_entry(problem);
    if let Some(plan) =
        entry.as_ref().filter(|_| !request.search).and_then(|e| restore(problem, e, budget))
    {
        return Ok(plan);
    }
    if request.provisional {
        budget.allow_hurry();
    }
    let mut plan = recorded_or_new(problem, request, budget, report)?;
    if budget.was_hurried() {
        plan.record.figures.reason = Reason::Hurried(plan.record.figures.reason.into());
        budget.note(|| format!("warning: {HURRIED}"));
    } else if let Some(entry) = entry.filter(|_| !request.search) {
        entry.write(&plan);
    }
    Ok(plan)
}

fn recorded_or_new(
    problem: &Problem,
    request: &Request,
    budget: &Budget,
    report: &mut dyn FnMut(ExactCount) -> Result<()>,
) -> Result<Plan> {
    let (backend, storage) = (request.backend.unwrap_or(problem.backend), request.storage());
    let mut effort = request.effort;
    for folder in &request.folders {
        let path = Record::path(folder, &problem.name);
        let Some(record) = Record::read(&path)? else { continue };
        let effort = *effort.get_or_insert(record.effort);
        let fits = record.is_for(problem.hash)
            && [Backend::Auto, record.figures.backend].contains(&backend)
            && record
                .reformulation
                .as_ref()
                .is_none_or(|recipe| problem.reformulate && recipe.is_current());
        if fits && record.action.plan.is_none() {
            return replay(problem, record.with_effort(effort), &storage, budget);
        }
        if fits && effort == record.effort && !request.search {
            let advice = format!("if {} is damaged, delete it or pass --search", path.display());
            return replay(problem, record, &storage, budget)
                .map_err(|error| error.or_help(advice));
        }
    }
    // A homotopy that is asked for counts the component of its sample, which may be less.
    let rewritings = Rewritings::new(problem);
    let count = if backend == Backend::Homotopy {
        None
    } else {
        reformulate::count(problem, &rewritings, budget)?
    };
    count.map(report).transpose()?;
    let effort = effort.unwrap_or(DEFAULT_EFFORT);
    choose(&Brief { problem, rewritings, count, backend, budget }, effort, &storage).map_err(
        |error| match count.filter(|_| budget.is_spent()) {
            Some(count) => error.more_help(format!(
                "the equations have {}, and --effort 0 takes the first template",
                counted(count.solutions, "solution")
            )),
            None => error,
        },
    )
}

/// The reformulation that `record` names; the stated problem if it names none.
pub fn derivation(problem: &Problem, record: &Record, budget: &Budget) -> Result<Derived> {
    Derived::replay(&*solved(problem)?, &record.reformulation.clone().unwrap_or_default(), budget)
}

/// The system that the plan of `record` solves.
pub fn system(problem: &Problem, record: &Record, budget: &Budget) -> Result<Problem> {
    match record.reformulation {
        Some(_) => Ok(derivation(problem, record, budget)?.finish()),
        None => Ok(solved(problem)?.into_owned()),
    }
}

/// `problem` without the equations that are only fitted.
fn solved(problem: &Problem) -> Result<Cow<'_, Problem>> {
    match problem.misfit {
        Some(_) => reformulate::square_subsystem(problem).map(Cow::Owned),
        None => Ok(Cow::Borrowed(problem)),
    }
}

fn replay(problem: &Problem, record: Record, storage: &Storage, budget: &Budget) -> Result<Plan> {
    let (system, recipe) = (system(problem, &record, budget)?, record.reformulation.clone());
    let mut plan = backend::replay(&system, record, storage, budget)?;
    plan.record.reformulation = recipe;
    Ok(plan)
}

/// Unlike a replay, it takes the figures as they were measured.
fn restore(problem: &Problem, entry: &Entry, budget: &Budget) -> Option<Plan> {
    let record = entry.read().filter(|record| record.is_for(problem.hash))?;
    let system = system(problem, &record, budget).ok()?;
    let engine = match &record.action.plan {
        Some(template) => {
            record.action.current_tuning()?;
            let plan =
                action::rebuild(&system, template, &record.action, record.figures.distinct, budget)
                    .ok()?;
            Engine::Action(Box::new(plan))
        }
        None => Engine::Homotopy(Box::new(homotopy::restore(&system, &entry.folder, budget).ok()?)),
    };
    Some(Plan { engine, record, fit: None })
}
