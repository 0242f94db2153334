//! The settings of one run, and reading a spec under them.

use std::path::{Path, PathBuf};

use crate::budget::{Budget, Limits};
use crate::error::Result;
use crate::files;
use crate::graph::{Backend, EstimatorFile, Problem};
use crate::plan::{Request, cache};
use crate::spec::{self, Document};

/// How a spec is turned into a solver. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the work on one spec may use.
    pub limits: Limits,
    /// Overrides the spec's `backend`.
    pub backend: Option<Backend>,
    /// How hard to search for a small template: 0 takes the first, and the work grows in proportion.
    /// `None` is the effort on record, or else 1.
    pub effort: Option<u32>,
    /// Search even if a record holds a template for the spec as it stands.
    pub search: bool,
    /// Report long work on standard error.
    pub progress: bool,
    /// Let an [`Interpreter`](crate::Interpreter) keep its plan in the user's cache, and take it from there. The
    /// variable `MINSOLVE_CACHE` names the folder, or is `off`.
    pub cache: bool,
}

impl Options {
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.limits, self.progress)
    }

    pub(crate) fn request(&self, folders: Vec<PathBuf>) -> Request {
        let Options { backend, effort, search, .. } = *self;
        Request { backend, effort, search, folders, ..Request::default() }
    }

    /// For a plan that is run or shown, but not written into a crate.
    pub(crate) fn provisional_request(&self, folders: Vec<PathBuf>) -> Request {
        let cache = cache::folder().filter(|_| self.cache);
        Request { provisional: true, cache, ..self.request(folders) }
    }

    pub(crate) fn read(&self, path: &Path) -> Result<Problem> {
        self.parse(document_of(path)?)
    }

    pub(crate) fn parse_text(&self, text: &str) -> Result<Problem> {
        self.parse(document_with(text)?)
    }

    /// A spec or an estimator file.
    pub(crate) fn parse_either(&self, document: Document) -> Result<Written> {
        if !spec::is_estimator(&document)? {
            return Ok(Written::Spec(Box::new(self.parse(document)?)));
        }
        let spec = spec::read_estimator(document, &self.limits)?;
        let problems =
            spec.solvers.iter().map(|solver| self.read(&solver.path)).collect::<Result<_>>()?;
        Ok(Written::Estimator(Box::new(minsolve_spec::language::build_estimator(
            &spec,
            problems,
            &self.budget(),
        )?)))
    }

    pub(crate) fn read_either(&self, path: &Path) -> Result<Written> {
        self.parse_either(document_of(path)?)
    }

    pub(super) fn parse(&self, document: Document) -> Result<Problem> {
        minsolve_spec::language::build(&spec::read(document, &self.limits)?, &self.budget())
    }
}

/// What a user's file holds.
pub(crate) enum Written {
    Spec(Box<Problem>),
    Estimator(Box<EstimatorFile>),
}

fn document_of(path: &Path) -> Result<Document> {
    Ok(Document::new(path.display().to_string(), &files::read_text(path, spec::MAX_MEGABYTES)?))
}

pub(super) fn document_with(text: &str) -> Result<Document> {
    let path = Path::new("spec");
    Ok(Document::new(
        path.display().to_string(),
        &files::decode(path, text.as_bytes(), spec::MAX_MEGABYTES)?,
    ))
}
