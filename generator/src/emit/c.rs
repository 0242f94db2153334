//! The C interface: a header for each solver, and the crate that exports what they declare.
//!
//! Paths are relative to that crate, which is `solvers/c` or the folder `c` of a standalone crate.

use minsolve_core::estimate::Options;
use minsolve_core::estimate::internal::Part;
use minsolve_templates::c as skeletons;
use serde_json::{Value, json};

use super::estimate::EstimatorPlan;
use super::fields::with_size_names;
use super::prose::{distinct_names, one_line};
use super::{File, Member, render};
use crate::graph::{Estimation, EstimatorFile, Field, Problem};
use crate::plan::Plan;

/// Lower-case names that cannot be a member: keywords of C23 and C++23 that Rust allows, extensions,
/// and macros of the compilers and the usual system headers.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool case catch char \
    char8_t char16_t char32_t class co_await co_return co_yield compl complex concept const_cast \
    consteval constexpr constinit decltype default delete double dynamic_cast errno explicit export \
    far float friend goto i386 imaginary inline int interface linux long math_errhandling mutable \
    namespace near new noexcept noreturn not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict short signed sizeof small static_assert \
    static_cast stderr stdin stdout sun switch template this thread_local throw typedef typeid \
    typename typeof_unqual union unix unsigned using void volatile wchar_t xor xor_eq";

/// Macros of the standard headers that are too short for [`is_reserved`]'s rule on capitals.
const SHORT_MACROS: [&str; 5] = ["B0", "EOF", "I", "NAN", "IN"];

/// The header of one solver.
pub fn header(problem: &Problem, plan: &Plan) -> File {
    let (name, figures) = (&problem.name, &plan.record.figures);
    let estimator = problem.estimation.as_ref().zip(EstimatorPlan::of_spec(problem));
    let estimator = estimator.map(|(estimation, plan)| declarations(name, estimation, &plan));
    let context = json!({
        "name": name,
        "doc": problem.doc.trim().lines().map(comment_line).collect::<Vec<_>>(),
        "most": format!("MINSOLVE_{}_MAX_SOLUTIONS", name.to_uppercase()),
        "max_solutions": plan.capacity(),
        "warnings": figures.warnings().iter().map(|text| comment_line(text)).collect::<Vec<_>>(),
        "is_homotopy": plan.tracker().is_some(),
        "estimator": estimator,
        "inputs": members(&with_size_names(problem, &problem.inputs)),
        "returns": members(&with_size_names(problem, &problem.returns)),
    });
    File::text(header_path(name), render(skeletons::SOLVER_HEADER, &context))
}

/// The header of an estimator file.
pub fn estimator_header(file: &EstimatorFile) -> File {
    let context = json!({
        "name": file.name,
        "doc": file.doc.trim().lines().map(comment_line).collect::<Vec<_>>(),
        "estimator": declarations(&file.name, &file.estimation, &EstimatorPlan::of_file(file)),
    });
    File::text(header_path(&file.name), render(skeletons::ESTIMATOR_HEADER, &context))
}

/// An estimator's types and functions.
fn declarations(name: &str, estimation: &Estimation, plan: &EstimatorPlan) -> String {
    let names: Vec<&str> = estimation.kinds.iter().map(|kind| kind.name.as_str()).collect();
    let kinds = estimation.kinds.iter().zip(member_names(&names)).map(|(kind, member)| {
        let prefix = if kind.name.is_empty() { name.to_owned() } else { format!("{name}_{}", kind.name) };
        let data: Vec<Field> = estimation.data(kind).cloned().collect();
        json!({ "name": kind.name, "member": member, "type": format!("minsolve_{prefix}_measurement"), "data": members(&data) })
    });
    let context = json!({
        "name": name,
        "is_file": estimation.names_kinds(),
        "sample_size": estimation.samples[0].draws[0].count,
        "kinds": kinds.collect::<Vec<_>>(),
        "shared": members(&estimation.shared().cloned().collect::<Vec<_>>()),
        "model": members(&estimation.fields),
        "fitted": estimation.fitted_names().join(", "),
        "parameters": plan.parts.iter().map(Part::parameters).sum::<usize>(),
    });
    render(skeletons::ESTIMATE_DECLARATIONS, &context)
}

pub fn header_path(name: &str) -> String {
    format!("include/minsolve/{name}.h")
}

/// All but the solvers' headers, for the catalogue.
pub fn catalog(modules: &[Member]) -> Vec<File> {
    package("minsolve", modules, true)
}

/// All but the solvers' headers, for the standalone crate `name`.
pub fn standalone(name: &str, modules: &[Member]) -> Vec<File> {
    package(name, modules, false)
}

fn package(name: &str, modules: &[Member], features: bool) -> Vec<File> {
    let context: Value = json!({
        "package": name,
        "project": name,
        "library": format!("{name}_c"),
        "members": modules,
        "features": features,
        "confidence": Options::CONFIDENCE,
        "max_iterations": Options::MAX_ITERATIONS,
        "version": env!("CARGO_PKG_VERSION"),
        "rust_version": env!("CARGO_PKG_RUST_VERSION"),
    });
    // Not the crate's name alone: one named `math` would hide <math.h>.
    let umbrella = if features { "minsolve.h".into() } else { format!("{name}_c.h") };
    let files = [
        ("Cargo.toml", skeletons::MANIFEST),
        ("CMakeLists.txt", skeletons::CMAKE),
        ("src/lib.rs", skeletons::LIBRARY),
        ("src/interface.rs", skeletons::INTERFACE),
        ("src/estimate.rs", skeletons::ESTIMATE),
        ("include/minsolve_types.h", skeletons::TYPES_HEADER),
        ("include/minsolve_status.h", skeletons::STATUS_HEADER),
        (&format!("include/{umbrella}"), skeletons::UMBRELLA_HEADER),
    ];
    files.map(|(path, skeleton)| File::text(path, render(skeleton, &context))).into()
}

/// Each field's declarator and comment.
pub(super) fn members(fields: &[Field]) -> Vec<Value> {
    let member = |(declarator, field): (String, &Field)| json!({ "declarator": declarator, "doc": comment_line(&field.doc) });
    declarators(fields).into_iter().zip(fields).map(member).collect()
}

/// Such as `x[5][3]`.
fn declarators(fields: &[Field]) -> Vec<String> {
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let declare = |(name, field): (String, &Field)| {
        field.shape.iter().fold(name, |text, extent| format!("{text}[{extent}]"))
    };
    member_names(&names).into_iter().zip(fields).map(declare).collect()
}

pub(super) fn member_names(names: &[&str]) -> Vec<String> {
    // The implementation owns every name that starts with `__`, or `_` and a capital.
    distinct_names(names, |name| match name.starts_with('_') {
        true => Some(format!("v{name}")),
        false => is_reserved(name).then(|| format!("{name}_")),
    })
}

/// Four or more characters that start with two capitals, as `NULL`, `SIZE_MAX` and `PRIu64` do, may
/// be a macro. So may `M_PI` and its kin. `F12`, `P_left` and `K` are left alone.
pub(super) fn is_reserved(name: &str) -> bool {
    let capitals = name.chars().take_while(char::is_ascii_uppercase).count();
    RESERVED.split(' ').any(|word| word == name)
        || SHORT_MACROS.contains(&name)
        || name.len() >= 4
            && (capitals >= 2 || name.starts_with("M_") && name == name.to_uppercase())
}

/// A line that cannot end its comment or open another, by itself, by a trigraph or by a line splice.
pub(super) fn comment_line(line: &str) -> String {
    let mut text = String::new();
    for c in one_line(line).chars() {
        if matches!(
            (text.chars().last(), c),
            (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
        ) {
            text.push(' ');
        }
        text.push(c);
    }
    if text.ends_with('\\') { text + "." } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_inside_its_comment() {
        assert_eq!(comment_line("*/*/ a ???/\r\0b *\\"), "* / * / a ? ? ?/ b *\\.");
    }

    #[test]
    fn keywords_and_macros_are_renamed_without_clashing() {
        let names = ["int", "int_", "class", "NULL", "__LINE__", "v__LINE__", "I", "F12", "lambda"];
        let field = |name: &str| Field {
            name: name.into(),
            doc: String::new(),
            shape: vec![],
            nodes: vec![],
        };
        assert_eq!(
            declarators(&names.map(field)),
            ["int__", "int_", "class_", "NULL_", "v__LINE___", "v__LINE__", "I_", "F12", "lambda"]
        );
    }
}
