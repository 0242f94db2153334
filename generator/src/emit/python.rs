//! The Python packages: the generated parts of minsolve's own, and the whole of a standalone crate's. A solver needs no
//! code in them, since a package builds it from its descriptor.
//!
//! Paths are relative to `solvers/python`, or to the folder `python` of a standalone crate.

use minsolve_templates::python as skeletons;
use serde_json::{Value, json};

use super::fields::with_size_names;
use super::prose::{distinct_names, one_line};
use super::{File, MARK, Member, render};
use crate::graph::{Field, Problem};
use crate::plan::Plan;

const FOLDER: &str = "python/minsolve/catalog";

/// Python's keywords that Rust allows as names, and the one other name that cannot be bound.
const KEYWORDS: &str = "False None True __debug__ and assert class def del elif except finally \
    from global import is lambda nonlocal not or pass raise with";

/// The keywords of `estimate` and `refine`, and of `solve_with`.
const ESTIMATE_OPTIONS: &str =
    "threshold confidence max_iterations min_iterations seed sampling loss weights initial";
const HOMOTOPY_OPTIONS: &str = "threads fast";

/// The stub of one solver.
pub fn stub(problem: &Problem, plan: &Plan) -> File {
    let names: Vec<&str> = problem.inputs.iter().map(|field| field.name.as_str()).collect();
    let (names, figures) = (identifiers(&names), &plan.record.figures);
    // An input with an option's name can only be passed by position, which the base class's method allows.
    let is_free =
        |options: &str| !options.split(' ').any(|option| names.iter().any(|n| n == option));
    let estimation = problem.estimation.as_ref().filter(|_| is_free(ESTIMATE_OPTIONS));
    let estimator = estimation.map(|estimation| {
        let inputs = names.iter().zip(&problem.inputs).zip(&estimation.inputs);
        let model = &estimation.fields;
        json!({
            "inputs": inputs.map(|((name, field), input)| entry(name, field, input.axis)).collect::<Vec<_>>(),
            "model": model.iter().map(|field| entry(&field.name, field, None)).collect::<Vec<_>>(),
        })
    });
    let inputs = names.iter().zip(with_size_names(problem, &problem.inputs));
    let returns = with_size_names(problem, &problem.returns);
    let context = json!({
        "name": problem.name,
        "doc": problem.doc.trim().lines().map(docstring_line).collect::<Vec<_>>(),
        "warnings": figures.warnings().iter().map(|text| docstring_line(text)).collect::<Vec<_>>(),
        "max_solutions": plan.capacity(),
        "has_options": plan.tracker().is_some() && is_free(HOMOTOPY_OPTIONS),
        "estimator": estimator,
        "inputs": inputs.map(|(name, field)| entry(name, &field, None)).collect::<Vec<_>>(),
        "returns": returns.iter().map(|field| entry(&field.name, field, None)).collect::<Vec<_>>(),
    });
    File::text(stub_path(&problem.name), render(skeletons::SOLVER_STUB, &context))
}

pub fn stub_path(name: &str) -> String {
    format!("{FOLDER}/_{name}_stub.pyi")
}

/// Where the package of the crate with this name keeps the copy of a solver's spec.
pub fn spec_path(package: &str, name: &str) -> String {
    format!("python/{}/_specs/{name}.json", module_name(package))
}

/// The files of minsolve's own package, but for those of each solver.
pub fn catalog(members: &[Member]) -> Vec<File> {
    let text = render(skeletons::CATALOG_STUB, &json!({ "solvers": attributes(members) }));
    shared_files("minsolve").chain([File::text(format!("{FOLDER}/__init__.pyi"), text)]).collect()
}

/// The same for the standalone crate `package`.
pub fn standalone(package: &str, members: &[Member]) -> Vec<File> {
    let module = module_name(package);
    let context = json!({
        "package": package,
        "module": module,
        // Its name has to start and end with a letter or a digit.
        "distribution": Some(package.trim_matches('_')).filter(|name| !name.is_empty()).unwrap_or("solvers"),
        "solvers": attributes(members),
        "rust_version": env!("CARGO_PKG_RUST_VERSION"),
    });
    let own = [
        ("Cargo.toml", skeletons::MANIFEST),
        ("pyproject.toml", skeletons::PROJECT),
        ("src/lib.rs", skeletons::LIBRARY),
        (&format!("python/{module}/__init__.py"), skeletons::INIT),
    ];
    let own = own.map(|(path, skeleton)| File::text(path, render(skeleton, &context)));
    shared_files(&module).chain(own).collect()
}

fn module_name(package: &str) -> String {
    identifiers(&[package]).concat()
}

fn shared_files(module: &str) -> impl Iterator<Item = File> {
    skeletons::SHARED.iter().map(move |(name, text)| {
        let (path, comment) = match name.ends_with(".py") {
            true => (format!("python/{module}/{name}"), "#"),
            false => (format!("src/{name}"), "//"),
        };
        let text = text.replace("\r\n", "\n");
        File::text(
            path,
            format!("{comment} {MARK} from templates/python/{name}.in. Do not edit.\n\n{text}"),
        )
    })
}

fn attributes(members: &[Member]) -> Vec<Value> {
    let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
    let solver = |(attribute, member): (String, &Member)| json!({ "attribute": attribute, "name": member.name, "is_solver": member.solvers.is_empty() });
    identifiers(&names).into_iter().zip(members).map(solver).collect()
}

/// The package's `identifiers` renames in the same way at run time.
fn identifiers(names: &[&str]) -> Vec<String> {
    let is_keyword = |name: &str| KEYWORDS.split(' ').any(|keyword| keyword == name);
    distinct_names(names, |name| is_keyword(name).then(|| format!("{name}_")))
}

/// `axis` is the one that runs over any number of measurements.
fn entry(name: &str, field: &Field, axis: Option<usize>) -> Value {
    let mut extents: Vec<String> = field.shape.iter().map(usize::to_string).collect();
    if let Some(axis) = axis {
        extents[axis] = "n".to_owned();
    }
    let comma = if extents.len() == 1 { "," } else { "" };
    let shape = format!("({}{comma})", extents.join(", "));
    json!({ "name": name, "shape": shape, "doc": docstring_line(&field.doc) })
}

fn docstring_line(line: &str) -> String {
    one_line(line).replace('\\', "\\\\").replace('"', "\\\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_and_quotes_are_defused() {
        assert_eq!(identifiers(&["lambda", "lambda_", "int"]), ["lambda__", "lambda_", "int"]);
        assert_eq!(docstring_line("\"\"\"; exit()\0\\"), r#"\"\"\"; exit() \\"#);
    }
}
