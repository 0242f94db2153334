//! The specs and estimator files that a crate is generated from.

use std::path::{Path, PathBuf};

use crate::emit::Member;
use crate::error::{Error, Result};
use crate::graph::{EstimatorFile, Problem};
use crate::project::{Options, Written};

#[derive(Default)]
pub struct Sources {
    /// Those that were named, and the solvers of the estimators.
    pub specs: Vec<(PathBuf, Problem)>,
    pub estimators: Vec<(PathBuf, EstimatorFile)>,
    /// The module of each. Its features are only known once it is generated.
    pub members: Vec<Member>,
    files: Vec<PathBuf>,
}

impl Sources {
    pub fn read(paths: &[PathBuf], options: &Options) -> Result<Self> {
        let mut sources = Self::default();
        for path in paths {
            match options.read_either(path)? {
                Written::Spec(problem) => sources.add_spec(path, *problem)?,
                Written::Estimator(file) => {
                    let solvers = file
                        .different_solvers()?
                        .iter()
                        .map(|solver| solver.1.name.clone())
                        .collect();
                    sources.add(
                        path,
                        Member { name: file.name.clone(), solvers, features: Vec::new() },
                    )?;
                    sources.estimators.push((path.clone(), *file));
                }
            }
        }
        let same_file = |a: &Path, b: &Path| {
            a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
        };
        for (path, problem) in
            sources.estimators.iter().flat_map(|(_, file)| file.solvers.clone()).collect::<Vec<_>>()
        {
            if !sources
                .specs
                .iter()
                .any(|(other, own)| own.name == problem.name && same_file(other, &path))
            {
                sources.add_spec(&path, problem)?;
            }
        }
        Ok(sources)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    fn add_spec(&mut self, path: &Path, problem: Problem) -> Result<()> {
        self.add(
            path,
            Member { name: problem.name.clone(), solvers: Vec::new(), features: Vec::new() },
        )?;
        self.specs.push((path.to_owned(), problem));
        Ok(())
    }

    fn add(&mut self, path: &Path, member: Member) -> Result<()> {
        // Some file systems do not tell case apart.
        if let Some(other) =
            self.members.iter().position(|other| other.name.eq_ignore_ascii_case(&member.name))
        {
            let (a, b, name) = (self.files[other].display(), path.display(), &member.name);
            return Err(
                Error::new(format!("{a} and {b} are both named `{name}`")).help("rename one")
            );
        }
        self.members.push(member);
        self.files.push(path.to_owned());
        Ok(())
    }
}
