//! Whole jobs, from spec files to solvers: interpreted, in a build script, or in a crate on disk.

mod build_script;
mod derivatives;
mod destination;
mod details;
mod estimate;
mod estimator_file;
mod interpreter;
mod ledger;
mod options;
mod places;
mod scenes;
mod tables;

use std::path::Path;

pub use build_script::build;
pub use derivatives::Derivatives;
pub use destination::{Destination, needs_template};
pub use estimator_file::{InterpretedEstimator, Loaded};
pub use interpreter::Interpreter;
pub(crate) use ledger::Ledger;
pub use options::Options;
pub(crate) use options::Written;
pub(crate) use places::stores_of;
pub use scenes::SpecScenes;

use crate::emit::{self, File};
use crate::graph::{EstimatorFile, Problem};
use crate::plan::Plan;
use crate::plan::record::Record;

/// A solver's module, first, and the file that it includes.
fn module_files(problem: &Problem, plan: &Plan, spec: &Path, sources: &Path) -> Vec<File> {
    let (name, source) = (&problem.name, spec.file_name().unwrap_or_default().to_string_lossy());
    // Elsewhere, as in a build script's output, the module may be private, where no doctest reaches it.
    let origin = emit::Origin { spec_file: &source, is_public: sources.ends_with("src") };
    let module =
        File::text(sources.join(format!("{name}.rs")), emit::module(problem, plan, origin));
    let included =
        |(extension, bytes)| File { path: sources.join(format!("{name}.{extension}")), bytes };
    std::iter::once(module).chain(plan.included().map(included)).collect()
}

/// The module of an estimator file.
fn estimator_module(file: &EstimatorFile, path: &Path, sources: &Path) -> File {
    let source =
        emit::estimate::module(file, &path.file_name().unwrap_or_default().to_string_lossy());
    File::text(sources.join(format!("{}.rs", file.name)), source)
}

/// A solver's record, in the folder `records`.
pub(crate) fn record_file(problem: &Problem, plan: &Plan, records: &Path) -> File {
    File::text(Record::path(records, &problem.name), plan.record.to_text())
}
