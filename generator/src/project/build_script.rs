//! Generating from a `build.rs`.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::places::RECORDS;
use super::{Written, estimator_module, module_files, record_file, stores_of};
use crate::emit::{File, MARK};
use crate::error::{Error, Result};
use crate::graph::Problem;
use crate::{files, plan};

/// Generates the solver of `spec` from a build script, which cargo then reruns only when the spec changes.
///
/// The crate depends on `minsolve-core`, and gets the module with
/// `include!(concat!(env!("OUT_DIR"), "/NAME.rs"));`, where `NAME` is the spec's name. Cargo shows a
/// warning if the solver leaves out roots, or was measured to be unreliable. An estimator file gives the module of its estimator, and
/// `NAME_modules` with those of its solvers.
///
/// ```no_run
/// minsolve::build("circle_and_line.yaml", &minsolve::Options::default()).unwrap();
/// ```
pub fn build(spec: impl AsRef<Path>, options: &Options) -> Result<()> {
    let spec = spec.as_ref();
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or_else(|| {
        Error::new("OUT_DIR is not set")
            .help("call this from a build.rs, or run `minsolve generate`")
    })?);
    println!("cargo::rerun-if-changed={}", spec.display());
    // `include!` cannot take a module's inner attributes, so it gets a declaration of the module instead.
    let declaration = |name: &str| {
        let path = out.join(SOURCES).join(format!("{name}.rs"));
        format!(
            "#[allow(dead_code, unused_imports, non_snake_case)]\n#[path = {:?}]\npub mod {name};\n",
            path.to_string_lossy()
        )
    };
    let (name, mut generated, text) = match options.read_either(spec)? {
        Written::Spec(problem) => (
            problem.name.clone(),
            solver_files(&problem, spec, &out, options)?,
            declaration(&problem.name),
        ),
        Written::Estimator(file) => {
            file.imports
                .iter()
                .for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
            let (mut generated, mut modules) =
                (vec![estimator_module(&file, spec, &out.join(SOURCES))], declaration(&file.name));
            for (path, problem) in file.different_solvers()? {
                println!("cargo::rerun-if-changed={}", path.display());
                generated.extend(solver_files(problem, path, &out, options)?);
                modules += &declaration(&problem.name);
            }
            // The crate may include one of those solvers by itself too.
            let name = file.name;
            let text = format!(
                "#[allow(non_snake_case)]\npub mod {name}_modules {{\n{modules}}}\npub use {name}_modules::{name};\n"
            );
            (name, generated, text)
        }
    };
    generated.push(File::text(out.join(format!("{name}.rs")), format!("// {MARK}.\n{text}")));
    generated.iter().try_for_each(|file| files::write_atomically(&file.path, &file.bytes))
}

/// The folder of the modules, in the build script's own.
const SOURCES: &str = "minsolve";

fn solver_files(
    problem: &Problem,
    spec: &Path,
    out: &Path,
    options: &Options,
) -> Result<Vec<File>> {
    problem.imports.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
    let (records, sources) = (out.join(RECORDS), out.join(SOURCES));
    let request =
        options.request([stores_of(spec), vec![records.clone(), sources.clone()]].concat());
    let plan = plan::plan(problem, &request, &options.budget())?;
    for warning in plan.record.figures.warnings() {
        println!("cargo::warning={}: {warning}", problem.name);
    }
    let mut generated = module_files(problem, &plan, spec, &sources);
    generated.push(record_file(problem, &plan, &records));
    Ok(generated)
}
