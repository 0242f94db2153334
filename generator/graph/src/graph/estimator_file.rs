//! An estimator file as nodes, with the problems of its solvers.

use std::path::PathBuf;

use super::{Estimation, Problem};
use crate::error::{Error, Result};

/// An evaluated estimator file.
#[derive(Clone, Debug)]
pub struct EstimatorFile {
    pub name: String,
    pub doc: String,
    pub imports: Vec<PathBuf>,
    pub estimation: Estimation,
    /// The file and the problem of each solver.
    pub solvers: Vec<(PathBuf, Problem)>,
}

impl EstimatorFile {
    /// Its solvers, each once. Their modules lie beside its own, so all need names of their own.
    pub fn different_solvers(&self) -> Result<Vec<&(PathBuf, Problem)>> {
        let mut found: Vec<&(PathBuf, Problem)> = Vec::new();
        for solver @ (path, problem) in &self.solvers {
            let namesake =
                found.iter().find(|other| other.1.name.eq_ignore_ascii_case(&problem.name));
            if self.name.eq_ignore_ascii_case(&problem.name)
                || namesake.is_some_and(|other| other.1.text_hash != problem.text_hash)
            {
                let message = format!(
                    "{} is named `{}`, as is the estimator or another of its solvers",
                    path.display(),
                    problem.name
                );
                return Err(Error::new(message).help("rename one"));
            }
            found.extend(namesake.is_none().then_some(solver));
        }
        Ok(found)
    }
}
