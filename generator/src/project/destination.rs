//! Where generated files go: the catalogue of a checkout, a crate that stands alone, or a folder of C++ headers.

use std::fs;
use std::path::{Path, PathBuf};

use super::derivatives::spec_copy;
use super::ledger::{Ledger, has_mark};
use super::places::{CATALOG, PROBLEMS, RECORDS};
use super::{estimator_module, module_files};
use crate::emit::{self, File, Member};
use crate::error::{Error, Result};
use crate::files;
use crate::graph::{EstimatorFile, Problem};
use crate::homotopy;
use crate::plan::{Engine, Plan};

/// The folder of the estimator files, among the problems.
const ESTIMATORS: &str = "estimators";
const PYTHON: &str = "solvers/python";

pub enum Destination {
    /// The root of a minsolve checkout.
    Catalog(PathBuf),
    Standalone(PathBuf),
    Headers(PathBuf),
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
            Self::Standalone(_) | Self::Headers(_) => Ok(Vec::new()),
        }
    }

    fn crate_root(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join(CATALOG),
            Self::Standalone(root) | Self::Headers(root) => root.clone(),
        }
    }

    fn c_root(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join("solvers/c"),
            Self::Standalone(root) | Self::Headers(root) => root.join("c"),
        }
    }

    fn python_root(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join(PYTHON),
            Self::Standalone(root) | Self::Headers(root) => root.join("python"),
        }
    }

    fn package(&self, members: &[Member]) -> String {
        match self {
            Self::Catalog(_) => "minsolve".to_owned(),
            Self::Standalone(root) | Self::Headers(root) => package_name(root, members),
        }
    }

    pub fn records(&self) -> PathBuf {
        match self {
            Self::Catalog(root) => root.join(PROBLEMS).join(RECORDS),
            Self::Standalone(root) | Self::Headers(root) => root.join(RECORDS),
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
    pub fn solver_files(
        &self,
        problem: &Problem,
        plan: &Plan,
        spec: &Path,
        members: &[Member],
    ) -> Result<Vec<File>> {
        if let Self::Headers(root) = self {
            let Engine::Action(engine) = &plan.engine else { return Err(needs_template(problem)) };
            let source = spec.file_name().unwrap_or_default().to_string_lossy();
            return Ok(under(root.clone(), [emit::cpp::header(problem, plan, engine, &source)]));
        }
        let mut files = module_files(problem, plan, spec, &self.sources());
        files.extend(under(self.c_root(), [emit::c::header(problem, plan)]));
        let copy = emit::python::spec_path(&self.package(members), &problem.name);
        files.extend(under(self.python_root(), [File::text(copy, spec_copy(problem))]));
        if let Self::Catalog(_) = self {
            files.extend(under(self.python_root(), [emit::python::stub(problem, plan)]));
        }
        Ok(files)
    }

    /// Whether a file that an earlier run wrote stays, though this run does not write it. Each header stands alone, and a
    /// folder may have both headers and a crate.
    pub fn keeps(&self, path: &Path) -> bool {
        matches!(self, Self::Headers(_))
            || path.extension().is_some_and(|own| own == emit::cpp::EXTENSION)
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
        let name = self.package(members);
        let (rust, c, python) = match self {
            Self::Catalog(_) => (
                emit::package::catalog(members),
                emit::c::catalog(members),
                emit::python::catalog(members),
            ),
            Self::Standalone(_) => (
                emit::package::standalone(&name, members),
                emit::c::standalone(&name, members),
                emit::python::standalone(&name, members),
            ),
            Self::Headers(_) => return Vec::new(),
        };
        [under(self.crate_root(), rust), under(self.c_root(), c), under(self.python_root(), python)]
            .concat()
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
            Self::Standalone(root) | Self::Headers(root) => Ledger::read(root, marked.collect()),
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
        if let Self::Catalog(_) = self {
            let own =
                [emit::python::stub_path(name), emit::python::spec_path(&self.package(&[]), name)];
            paths.extend(own.map(|path| self.python_root().join(path)));
        }
        paths
    }
}

/// The refusal of a C++ header for a homotopy.
pub fn needs_template(problem: &Problem) -> Error {
    Error::new(format!("`{}` is solved by a homotopy, and a C++ header needs an action-matrix solver", problem.name))
        .help("leave out `--lang cpp`, and call the C library in the crate's folder `c` from C++; see docs/c.md")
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
