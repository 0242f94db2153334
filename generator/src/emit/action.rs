//! The action-matrix part of a module: the layout's tables and the programs.

use serde_json::json;

use super::program::{function, list};
use super::render;
use crate::action::ActionPlan;
use crate::program::Program;

/// Up to this many operations, the fast path is compiled for the problem's own sizes.
const MOST_SPECIALISED: usize = 40_000;
/// Up to this many, a program is part of that fast path instead of a call.
const MOST_INLINED: usize = 150;
/// Blocks of working memory that may go on the stack: 192 KiB.
const MOST_ON_STACK: usize = 3072;

const PROGRAMS: [(&str, &str, &[&str]); 5] = [
    ("prepare", "The values that all roots share, then the template's other entries.", &["inputs"]),
    ("unknowns", "The unknowns, from monomials and the eigenvalue.", &["readouts"]),
    ("check", "The equations and the size of their terms.", &["shared", "point"]),
    ("residuals", "The Jacobian, the equations and the size of their terms.", &["shared", "point"]),
    (
        "finish",
        "The solution, and whether it passes `nonzero` and `keep`.",
        &["shared", "unknowns"],
    ),
];

pub fn source(plan: &ActionPlan) -> String {
    let emit = |((name, doc, arguments), program)| function(name, doc, arguments, program);
    let functions: Vec<_> = PROGRAMS.into_iter().zip(&plan.programs).map(emit).collect();
    let mut layout = plan.layout();
    layout.registers = functions.iter().map(|function| function.registers).max().unwrap_or(0);
    let fields = [
        ("inputs", layout.inputs.to_string()),
        ("known", layout.known.to_string()),
        ("shared", layout.shared.to_string()),
        ("unknowns", layout.unknowns.to_string()),
        ("equations", layout.equations.to_string()),
        ("returns", layout.returns.to_string()),
        ("registers", layout.registers.to_string()),
        ("rows", layout.rows.to_string()),
        ("reducible", layout.reducible.to_string()),
        ("spare", layout.spare.to_string()),
        ("basis", layout.basis.to_string()),
        ("threshold", format!("{:?}", layout.threshold)),
        ("crowded", format!("{:?}", layout.crowded)),
        ("lazy", layout.lazy.to_string()),
        ("selective", layout.selective.to_string()),
        ("chains", list(layout.chains)),
        ("anchor", layout.anchor.to_string()),
        ("images", list(layout.images)),
        ("readouts", list(layout.readouts)),
        ("orbit", list(layout.orbit)),
        ("redundant", layout.redundant.to_string()),
        ("entries", list(layout.entries.iter().map(|entry| format!("{entry:?}")))),
        ("schedule", list(layout.schedule)),
    ];
    let call = |((name, ..), program): ((&str, _, _), &Program)| {
        format!("{name}: {}", if program.operations() <= MOST_INLINED { "inline" } else { "call" })
    };
    let calls: Vec<String> = PROGRAMS.into_iter().zip(&plan.programs).map(call).collect();
    let context = json!({
        "layout": fields.map(|(name, value)| format!("{name}: {value}")),
        "calls": calls.join(", "),
        "on_stack": layout.scratch_blocks() <= MOST_ON_STACK,
        "specialised": plan.operations() <= MOST_SPECIALISED,
        "functions": functions.iter().map(|function| &function.source).collect::<Vec<_>>(),
    });
    render(minsolve_templates::ACTION, &context)
}
