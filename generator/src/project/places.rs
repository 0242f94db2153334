//! Where a checkout or a generated crate keeps its records and start systems.

use std::path::{Path, PathBuf};

pub(super) const PROBLEMS: &str = "problems";
pub(super) const CATALOG: &str = "solvers/catalog";
/// The name of a folder of records and start systems.
pub(super) const RECORDS: &str = "records";

/// The folders that may hold the record and the start system of a spec file: `records` beside it, and that of the
/// modules, for a spec of the catalogue or in a generated crate.
pub(crate) fn stores_of(spec: &Path) -> Vec<PathBuf> {
    let folder = spec
        .canonicalize()
        .ok()
        .and_then(|path| Some(path.parent()?.to_owned()))
        .unwrap_or_default();
    let sources = match folder.ends_with(PROBLEMS) {
        true => folder.with_file_name(CATALOG).join("src"),
        false => spec.with_file_name("src"),
    };
    vec![spec.with_file_name(RECORDS), sources]
}
