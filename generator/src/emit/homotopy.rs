//! The homotopy part of a module: its further entry points, and the plan's programs as tables.
//!
//! The tracker's instructions are whole complex sums of products, so a table runs nearly as fast as the
//! processor can move the operands, and compiles in no time.

use minsolve_core::homotopy::internal::{ORDER, Plan, Run, runs};
use serde_json::{Value, json};

use super::program::{LINE, list, number, tape_source};
use super::render;

/// The source that goes with the start system in the file `<name>.start` beside it.
pub fn source(name: &str, plan: &Plan) -> String {
    let system = &plan.system;
    let mut tables = vec![
        table("EVALUATE", "The equations and their Jacobian.", &system.evaluate),
        table("RESIDUAL", "The equations alone, for extended precision.", &system.residual),
        table("FACTOR", "The Jacobian's sparse LU factors.", &system.factor),
        table("SUBSTITUTE", "A solve with those factors.", &system.substitute),
    ];
    for (code, order) in system.taylor.iter().zip(1..) {
        let doc = format!("The right side of a path's Taylor coefficient {order}.");
        tables.push(table(&format!("TAYLOR_{order}"), &doc, code));
    }
    let tapes = [
        ("CHECK", "The equations and the `nonzero` entries, then their errors.", &system.check),
        ("SYMMETRIES", "A root's image under each symmetry.", &system.symmetries),
        (
            "PREPARE",
            "The homotopy's parameters, then the values that all roots share.",
            &plan.prepare,
        ),
        ("FINISH", "The solution, and whether it passes `nonzero` and `keep`.", &plan.finish),
        (
            "ANCHOR",
            "The parameters and true root of a scene, for the fast mode.",
            &plan.scenes.tape,
        ),
    ];
    let tapes = tapes.map(|(name, doc, tape)| {
        // A tape becomes a field of the plan, which a `static` cannot.
        json!({ "doc": doc, "source": tape_source(name, tape).replacen("static", "const", 1) })
    });
    let layout = system.layout;
    let context = json!({
        "name": name,
        "inputs": plan.inputs,
        "paths": plan.start().roots.len(),
        "draws": plan.scenes.draws,
        "layout": {
            "unknowns": layout.unknowns,
            "parameters": layout.parameters,
            "equations": layout.equations,
            "nonzero": layout.nonzero,
            "symmetries": layout.symmetries,
        },
        "units": list(system.metric.units.iter().map(|&value| number(value))),
        "registers": system.registers,
        "constants": list(system.constants.iter().map(|&value| number(value))),
        "pattern": list(system.pattern.iter().map(|entry| format!("{entry:?}"))),
        "orders": (1..=ORDER).collect::<Vec<_>>(),
        "tables": tables,
        "tapes": tapes,
    });
    render(minsolve_templates::HOMOTOPY, &context)
}

/// Each run starts a line, and no instruction is split between lines.
fn table(name: &str, doc: &str, code: &[u16]) -> Value {
    let words = |words: &[u16]| words.iter().map(|word| format!(" {word},")).collect::<String>();
    let mut body = String::new();
    for run in runs(code) {
        body += &format!("\n   {} // {}", words(run.header), run.shape);
        let mut width = LINE;
        for instruction in run.instructions().map(words) {
            if width + instruction.len() > LINE {
                body += "\n       ";
                width = 7;
            }
            width += instruction.len();
            body += &instruction;
        }
    }
    body += if code.is_empty() { "" } else { "\n" };
    let operations: usize = runs(code).map(|run: Run| run.operations()).sum();
    json!({ "name": name, "doc": doc, "operations": operations, "body": body })
}
