//! Finds a problem's plan: from its record if that still fits, otherwise by search, choosing the back end.

use std::path::PathBuf;

use super::record::Record;
use super::{Plan, backend};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::Problem;
use crate::homotopy::Storage;
use crate::spec::Backend;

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
}

impl Request {
    fn storage(&self) -> Storage<'_> {
        Storage {
            folders: &self.folders,
            verify_only: self.verify_only,
            checkpoints: self.checkpoints.as_deref(),
        }
    }
}

pub fn plan(problem: &Problem, request: &Request, budget: &Budget) -> Result<Plan> {
    let backend = request.backend.unwrap_or(problem.backend);
    let mut effort = request.effort;
    for folder in &request.folders {
        let path = Record::path(folder, &problem.name);
        let Some(record) = Record::read(&path)? else { continue };
        let effort = *effort.get_or_insert(record.effort);
        let fits = record.is_for(problem.hash)
            && [Backend::Auto, record.figures.backend].contains(&backend);
        if fits && record.action.plan.is_none() {
            return backend::replay(
                problem,
                record.with_effort(effort),
                &request.storage(),
                budget,
            );
        }
        if fits && effort == record.effort && !request.search {
            let advice = format!("if {} is damaged, delete it or pass --search", path.display());
            return backend::replay(problem, record, &request.storage(), budget)
                .map_err(|error| error.or_help(advice));
        }
    }
    let effort = effort.unwrap_or(DEFAULT_EFFORT);
    backend::search(problem, backend, effort, &request.storage(), budget)
}
