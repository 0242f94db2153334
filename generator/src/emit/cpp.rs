//! An action-matrix solver as one C++ header: the programs and tables of its Rust module, on the runtime in `templates/cpp`.

mod program;

use minsolve_core::action::{Front, Layout};
use minsolve_templates::cpp as skeletons;
use serde_json::{Value, json};
use twox_hash::XxHash64;

use self::program::{array, table, wrapped};
use super::action::ROUTINES;
use super::c::{comment_line, member_names, members};
use super::fields::with_size_names;
use super::{File, render};
use crate::action::ActionPlan;
use crate::graph::Problem;
use crate::plan::Plan;
use crate::words::counted;

pub const EXTENSION: &str = "hpp";
/// What the runtime calls each of the core's routines, and whether that takes the shared values.
const FUNCTIONS: [(&str, bool); 7] = [
    ("prepare", false),
    ("polynomial", false),
    ("recover", false),
    ("check", true),
    ("linearise", true),
    ("finish", true),
    ("stated", true),
];

/// `engine` is that of `plan`.
pub fn header(problem: &Problem, plan: &Plan, engine: &ActionPlan, spec_file: &str) -> File {
    let (name, figures, layout) = (&problem.name, &plan.record.figures, engine.layout());
    let mut functions = Vec::new();
    for (index, program) in engine.programs.iter().enumerate() {
        let ((name, takes_shared), routine) = (FUNCTIONS[index], &ROUTINES[index]);
        let arrays = [takes_shared.then_some("shared"), Some(routine.argument)];
        let tape = &engine.tapes.routines[index];
        functions.extend(
            (!program.outputs.is_empty())
                .then(|| program::function(name, routine.doc, arrays, program, tape)),
        );
    }
    let (functions, mut tables): (Vec<String>, Vec<String>) =
        functions.into_iter().map(Into::into).unzip();
    let fit = plan.fit.as_ref().map(|fit| {
        let lengths = [fit.inputs, fit.unknowns, fit.freedom];
        tables.extend([
            table("advance_fit", &lengths, &[], &fit.advance),
            table("linearise_fit", &lengths[..2], &[], &fit.linearise),
            table("finish_fit", &lengths[..2], &[], &fit.finish),
        ]);
        json!({ "freedom": fit.freedom })
    });
    let (version, runtime) = runtime(fit.is_some());
    let doc = Some(problem.doc.trim()).filter(|doc| !doc.is_empty()).unwrap_or(name);
    let context = json!({
        "name": name,
        "namespace": member_names(&[name])[0],
        "source": comment_line(spec_file),
        "doc": doc.lines().map(comment_line).collect::<Vec<_>>(),
        "solutions": counted(figures.solutions, "complex solution"),
        "template": format!("{}x{}", layout.rows, layout.columns()),
        "warnings": figures.warnings().iter().map(|text| comment_line(text)).collect::<Vec<_>>(),
        "inputs": members(&with_size_names(problem, &problem.inputs)),
        "returns": members(&with_size_names(problem, &problem.returns)),
        "input_len": problem.input_len(),
        "return_len": problem.sample.returns.len(),
        "max_solutions": plan.capacity(),
        "version": version,
        "runtime": runtime,
        "action": comment_line(&engine.monomials.0),
        "basis": wrapped(engine.monomials.1.iter().map(|monomial| comment_line(monomial))),
        "layout": declarations(&layout),
        "functions": functions,
        "tables": tables,
        "fit": fit,
    });
    File::text(format!("{name}.{EXTENSION}"), render(skeletons::HEADER, &context))
}

/// The runtime's namespace, and its parts. The namespace is named after its text, so that
/// headers of one release share it, and those of different releases can be included together.
fn runtime(has_fit: bool) -> (String, Vec<Value>) {
    let texts = [&skeletons::RUNTIME.join("\n"), skeletons::FIT];
    let texts = texts.map(|text| text.replace("\r\n", "\n"));
    let version = format!("runtime_{:08x}", XxHash64::oneshot(0, texts.concat().as_bytes()) as u32);
    let parts = texts.iter().zip(["", "_FIT"]).take(1 + usize::from(has_fit));
    let parts = parts
        .map(|(text, suffix)| json!({ "guard": version.to_uppercase() + suffix, "text": text }));
    let parts = parts.collect();
    (version, parts)
}

fn declarations(layout: &Layout) -> Vec<Value> {
    let whole = |name: &str, value: usize| format!("static constexpr int {name} = {value};");
    let real = |name: &str, value: f64| format!("static constexpr double {name} = {value:?};");
    let flag = |name: &str, value: bool| format!("static constexpr bool {name} = {value};");
    let front = |&Front { start, rows, columns, pivots, entries, merges }: &Front| {
        format!("{{{start}, {rows}, {columns}, {pivots}, {entries}, {merges}}}")
    };
    // A single front is eliminated where it lies among the known values.
    let entries = if layout.fronts.len() == 1 { &[] } else { layout.entries.as_flattened() };
    let precision = format!("{:?}", layout.precision).to_lowercase();
    let all = [
        ("Numbers in an instance.", whole("inputs", layout.inputs)),
        ("Unknowns of the system that is solved.", whole("unknowns", layout.unknowns)),
        ("Its equations.", whole("equations", layout.equations)),
        ("Numbers that a root gives.", whole("returns", layout.returns)),
        ("Results of `prepare`.", whole("known", layout.known)),
        ("How many of those the programs on a root take.", whole("shared", layout.shared)),
        ("The size of the action matrix.", whole("basis", layout.basis)),
        (
            "Monomials that the elimination expresses in the basis.",
            whole("reducible", layout.reducible),
        ),
        ("The length of each chain of the basis.", array("int", "chains", layout.chains)),
        (
            "A chain whose monomials do not vanish at a root.",
            whole("unit_chain", layout.unit_chain),
        ),
        (
            "The monomials that `recover` takes, counted from the first reducible one.",
            array("int", "readouts", layout.readouts),
        ),
        (
            "How many of those it needs for every root.",
            whole("essential_readouts", layout.essential_readouts),
        ),
        (
            "A root also gives those with these sets of unknowns negated.",
            array("std::uint64_t", "orbit", layout.orbit.iter().map(|mask| format!("{mask:#x}"))),
        ),
        ("Whether some eigenvalues are false roots.", flag("redundant", layout.redundant)),
        (
            "How many times larger an entry must be to become the pivot.",
            real("threshold", layout.threshold),
        ),
        (
            "The same for the Hessenberg form.",
            real("hessenberg_threshold", layout.hessenberg_threshold),
        ),
        (
            "Whether the characteristic polynomial has a program of its own.",
            flag("unpivoted", layout.unpivoted),
        ),
        (
            "What the first attempt forms in double-double.",
            format!("static constexpr rt::Precision precision = rt::Precision::{precision};"),
        ),
        (
            "The dense blocks of the template, in the order of their elimination.",
            array("rt::Front", "fronts", layout.fronts.iter().map(front)),
        ),
        ("The values that they take together.", whole("front_room", layout.front_room)),
        (
            "For each entry of each front, its place there and among the known values.",
            array("std::uint32_t", "entries", entries),
        ),
        (
            "For each front, the earlier ones whose rest is merged into it.",
            array("std::uint16_t", "merges", layout.merges),
        ),
        (
            "For each merge, where its rows go, and then its columns.",
            array("std::uint16_t", "places", layout.places),
        ),
    ];
    all.map(|(doc, declaration)| json!({ "doc": doc, "declaration": declaration })).into()
}
