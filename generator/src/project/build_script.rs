//! Generating from a `build.rs`.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::{RECORDS, module_files, record_file, stores_of};
use crate::emit::{File, MARK};
use crate::error::{Error, Result};
use crate::{files, plan};

/// Generates the solver of `spec` from a build script, which cargo then reruns only when the spec changes.
///
/// The crate depends on `minsolve-core`, and gets the module with
/// `include!(concat!(env!("OUT_DIR"), "/NAME.rs"));`, where `NAME` is the spec's name. Cargo shows a
/// warning if the solver leaves out roots, or was measured to be unreliable.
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
    let problem = options.read(spec)?;
    problem.imports.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
    let (records, sources) = (out.join(RECORDS), out.join("minsolve"));
    let request =
        options.request([stores_of(spec), vec![records.clone(), sources.clone()]].concat());
    let plan = plan::plan(&problem, &request, &options.budget())?;
    let mut generated = module_files(&problem, &plan, spec, &sources);
    generated.push(record_file(&problem, &plan, &records));
    for warning in plan.record.figures.warnings() {
        println!("cargo::warning={}: {warning}", problem.name);
    }
    // `include!` cannot take a module's inner attributes, so it gets a declaration of the module instead.
    let (name, path) = (&problem.name, generated[0].path.to_string_lossy());
    let declaration = format!(
        "// {MARK}.\n#[allow(dead_code, unused_imports, non_snake_case)]\n#[path = {path:?}]\npub mod {name};\n"
    );
    generated.push(File::text(out.join(format!("{name}.rs")), declaration));
    files::write_together(generated.iter().map(|file| (&*file.path, &*file.bytes)))
}
