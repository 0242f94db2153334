//! Where generated files go: the catalogue of a checkout, or a crate that stands alone.

use std::fs;
use std::path::{Path, PathBuf};

use super::ledger::{Ledger, has_mark};
use super::places::{CATALOG, PROBLEMS, RECORDS};
use super::{estimator_module, module_files};
use crate::emit::{self, File, Member};
use crate::error::{Error, Result};
use crate::files;
use crate::graph::{EstimatorFile, Problem};
use crate::homotopy;
use crate::plan::Plan;

/// The folder of the estimator files, among the problems.
const ESTIMATORS: &str = "estimators";
const PYTHON: &str = "solvers/python";

pub enum Destination {
    /// The root of a minsolve checkout.
    Catalog(PathBuf),
    Standalone(PathBuf),
}

impl Destination {
    /// The catalogue of the checkout that holds `spec` in its `problems/`, or, without one, of the
    /// checkout around the working directory.
    pub fn catalog_of(spec: Option<&Path>) -> Result<Self> {
        let here = std::env::current_dir().map_err(|e| Error::io("read", Path::new("."), e))?;
        let is_root =
            |folder: &&Path| folder.join(PROBLEMS).is_dir() && folder.join(CATALOG).is_dir();
        let root = match spec {
            None => here.ancestors().find(is_root).map(Path::to_owned).ok_or_else(|| {
                Error::new(
                    "no spec was given, and there is no minsolve checkout with `problems/` here",
                )
                .help("run `minsolve generate SPEC --out DIR`; `minsolve new NAME` writes a spec")
            })?,
            Some(spec) => {
                let full = spec.canonicalize().map_err(|cause| Error::io("read", spec, cause))?;
                let folder = full
                    .parent()
                    .and_then(|folder| {
                        if folder.ends_with(ESTIMATORS) { folder.parent() } else { Some(folder) }
                    })
                    .filter(|folder| folder.ends_with(PROBLEMS));
                folder.and_then(Path::parent).filter(is_root).map(Path::to_owned).ok_or_else(
                    || {
                        Error::new(format!(
                            "{} is not in the catalogue's `problems/`",
                            spec.display()
                        ))
                        .help("add `--out DIR` to get a crate of its own")
                    },
                )?
            }
        };
        Ok(Self::Catalog(root.strip_prefix(&here).map_or(root.clone(), Path::to_owned)))
    }

    /// The specs and estimator files that belong here whether or not they were named.
    pub fn specs(&self) -> Result<Vec<PathBuf>> {
        match self {
            Self::Catalog(root) => {
                let folders = [root.join(PROBLEMS), root.join(PROBLEMS).join(ESTIMATORS)];
                let lists = folders
                    .iter()
                    .filter(|folder| folder.is_dir())
                    .map(|folder| files::list(folder, &["yaml", "yml"]));
                Ok(lists.collect::<Result<Vec<_>>>()?.concat())
            }
            Self::Standalone(_) => Ok(Vec::new()),
        }
    }

    fn crate_root(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join(CATALOG),
            Self::Standalone(root) => root.clone(),
        }
    }

    fn c_root(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join("solvers/c"),
            Self::Standalone(root) => root.join("c"),
        }
    }

    pub fn records(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join(PROBLEMS).join(RECORDS),
            Self::Standalone(root) => root.join(RECORDS),
        }
    }

    /// The folder of the modules, and of the start systems that they include.
    pub fn sources(&self) -> PathBuf {
        self.crate_root().join("src")
    }

    pub fn has_module(&self, name: &str) -> bool {
        self.sources().join(format!("{name}.rs")).is_file()
    }

    /// Those that the module of this name needs: as it is among the `fresh` files, or else as it is stored.
    pub fn core_features(&self, name: &str, fresh: &[File]) -> Result<Vec<&'static str>> {
        let path = self.sources().join(format!("{name}.rs"));
        let bytes = match fresh.iter().find(|file| file.path == path) {
            Some(file) => &file.bytes,
            None => &fs::read(&path).map_err(|cause| Error::io("read", &path, cause))?,
        };
        Ok(emit::core_features(&String::from_utf8_lossy(bytes)))
    }

    /// The files of one solver, apart from its record.
    pub fn solver_files(&self, problem: &Problem, plan: &Plan, spec: &Path) -> Vec<File> {
        let mut files = module_files(problem, plan, spec, &self.sources());
        files.extend(under(self.c_root(), [emit::c::header(problem, plan)]));
        if let Self::Catalog(root) = self {
            files.extend(under(root.join(PYTHON), [emit::python::stub(problem, plan)]));
        }
        files
    }

    /// The files of an estimator file, apart from those of its solvers.
    pub fn estimator_files(&self, file: &EstimatorFile, path: &Path) -> Vec<File> {
        [
            vec![estimator_module(file, path, &self.sources())],
            under(self.c_root(), [emit::c::estimator_header(file)]),
        ]
        .concat()
    }

    /// The files that list the modules, which are sorted by name.
    pub fn crate_files(&self, members: &[Member]) -> Vec<File> {
        let (rust, c, python) = match self {
            Self::Catalog(root) => {
                let python = under(root.join(PYTHON), [emit::python::catalog(members)]);
                (emit::package::catalog(members), emit::c::catalog(members), python)
            }
            Self::Standalone(root) => {
                let name = package_name(root, members);
                let rust = emit::package::standalone(&name, members);
                (rust, emit::c::standalone(&name, members), Vec::new())
            }
        };
        [under(self.crate_root(), rust), under(self.c_root(), c), python].concat()
    }

    /// What earlier runs wrote here.
    pub fn ledger(&self) -> Result<Ledger> {
        // Where there is no ledger, the crate's root lists its modules. A copy of one under another name is the user's.
        let library = self.sources().join("lib.rs");
        let listing =
            fs::read_to_string(&library).ok().filter(|_| has_mark(&library)).unwrap_or_default();
        let names = listing
            .lines()
            .filter_map(|line| line.trim_end().strip_prefix("pub mod ")?.strip_suffix(';'));
        let marked = names
            .flat_map(|name| self.paths_of(name))
            .filter(|path| has_mark(path) || is_start_system(path));
        match self {
            Self::Catalog(root) => Ok(Ledger::of_marks(root, marked.collect())),
            Self::Standalone(root) => Ledger::read(root, marked.collect()),
        }
    }

    /// Where the files of the solver with this name go.
    pub fn paths_of(&self, name: &str) -> Vec<PathBuf> {
        let module = self.sources().join(format!("{name}.rs"));
        let mut paths = vec![
            module.with_extension(homotopy::EXTENSION),
            module,
            self.c_root().join(emit::c::header_path(name)),
        ];
        if let Self::Catalog(root) = self {
            paths.push(root.join(PYTHON).join(emit::python::stub_path(name)));
        }
        paths
    }
}

fn under(folder: PathBuf, files: impl IntoIterator<Item = File>) -> Vec<File> {
    files.into_iter().map(|file| File { path: folder.join(file.path), ..file }).collect()
}

fn is_start_system(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == homotopy::EXTENSION)
}

/// A single solver names its crate, and so does an estimator with its solvers, so that the bytes do not depend on the folder.
/// Several take the folder's name, if that can be a package's.
fn package_name(root: &Path, members: &[Member]) -> String {
    if let Some(main) = members.iter().find(|member| member.solvers.len() + 1 == members.len()) {
        return main.name.clone();
    }
    let full = std::path::absolute(root).unwrap_or_default();
    let folder = full.file_name().unwrap_or_default().to_string_lossy().replace('-', "_");
    if crate::spec::check_solver_name(&folder).is_ok() { folder } else { "solvers".to_owned() }
}
