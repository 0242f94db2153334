//! The homotopy part of a module: its further entry points, the plan's tables, and the tracker's stages
//! unrolled for vector lanes.

use minsolve_core::homotopy::internal::{ORDER, Settings};
use serde_json::{Value, json};

use super::program::{code, list, number, stages, tape_value};
use super::render;
use crate::homotopy::{HomotopyPlan, Routines};
use crate::plan::Plan;

/// The stages are unrolled if they have at most this many complex operations together. Longer code no
/// longer fits the second-level cache, and would take over ten seconds to compile.
const MOST_UNROLLED: usize = 6000;

/// The source that goes with the start system in the file `<name>.start` beside it.
pub fn source(name: &str, plan: &HomotopyPlan, whole: &Plan) -> String {
    let (system, layout) = (&plan.system, plan.system.layout);
    let constant = |&(register, value): &(u16, f64)| format!("({register}, {})", number(value));
    let pattern = system.pattern.iter().map(|entry| format!("{entry:?}"));
    let context = json!({
        "name": name,
        "has_paths": whole.tracker().is_some(),
        "inputs": plan.inputs,
        "paths": plan.start().roots.len(),
        "fast_share": number(plan.fast_share()),
        "layout": format!("{layout:?}"),
        "units": list(system.metric.units.iter().map(|&value| number(value))),
        "registers": system.registers,
        "constants": list(system.constants.iter().map(constant)),
        "pattern": list(pattern),
        "residual": code(&system.residual),
        "evaluate": code(&system.evaluate),
        "factor": code(&system.factor),
        "substitute": code(&system.substitute),
        "taylor": system.taylor.iter().map(code).collect::<Vec<_>>(),
        "real_order": Settings::REAL.order,
        "check": tape_value(&system.check),
        "symmetries": tape_value(&system.symmetries),
        "prepare": tape_value(&plan.prepare),
        "finish": tape_value(&plan.finish),
        "draws": plan.scenes.draws,
        "scenes": tape_value(&plan.scenes.tape),
        "parameters": layout.parameters,
        "unrolled": unrolled(&plan.routines),
    });
    render(minsolve_templates::HOMOTOPY, &context)
}

/// The stages' functions and the registers that they need, or null if they are too long.
fn unrolled(Routines { series, factor, substitute }: &Routines) -> Value {
    let operations = [series, factor, substitute].map(|routine| routine.program.operations());
    if operations.iter().sum::<usize>() > MOST_UNROLLED {
        return Value::Null;
    }
    let title = |name: &str, doc: &str| (name.to_owned(), doc.to_owned());
    let taylor = |order| {
        let doc = format!("The right side of a path's Taylor coefficient {order}.");
        (format!("taylor_{order}"), doc)
    };
    let mut titles = vec![title("evaluate", "The equations and their Jacobian.")];
    titles.extend((1..=ORDER).map(taylor));
    // The two that follow run between the stages of the first, and must not touch its values.
    let series = stages(series, &titles, series.program.arguments[0]);
    let first = series.registers;
    let factor = stages(factor, &[title("factor", "The Jacobian's sparse LU factors.")], first);
    let substitute = stages(substitute, &[title("substitute", "A solve with the factors.")], first);
    json!({
        "registers": factor.registers.max(substitute.registers),
        "functions": [series.source, factor.source, substitute.source],
    })
}
