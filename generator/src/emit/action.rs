//! The action-matrix part of a module: the layout's tables and the programs.

use minsolve_core::action::{Front, Layout, PreciseTape, Symptoms};
use serde_json::{Value, json};

use super::program::{function, list, number, tape_source};
use super::render;
use crate::action::{ActionPlan, MOST_UNROLLED};
use crate::program::Program;

/// Up to this many operations, the fast pass is compiled for the problem's own sizes.
const MOST_SPECIALISED: usize = 20_000;
/// Up to this many, a program is part of that fast pass instead of a call.
const MOST_INLINED: usize = 150;
/// Blocks of working memory that may go on the stack: 40 KiB.
const MOST_ON_STACK: usize = 640;

/// A program of the core's `Routine`.
struct Routine {
    variant: &'static str,
    doc: &'static str,
    /// The name of the array that follows the shared values.
    argument: &'static str,
}

const ROUTINES: [Routine; 5] = [
    Routine {
        variant: "Prepare",
        doc: "The values that all roots share, then the template's other entries.",
        argument: "inputs",
    },
    Routine {
        variant: "Unknowns",
        doc: "The unknowns, from monomials and the eigenvalue.",
        argument: "readouts",
    },
    Routine {
        variant: "Check",
        doc: "The equations and the size of their terms.",
        argument: "unknowns",
    },
    Routine {
        variant: "Residuals",
        doc: "The Jacobian, the equations and the size of their terms.",
        argument: "unknowns",
    },
    Routine {
        variant: "Finish",
        doc: "The solution, and whether it passes `nonzero` and `keep`.",
        argument: "unknowns",
    },
];

pub fn source(plan: &ActionPlan) -> String {
    let routine = |((routine, program), tape): ((&Routine, &Program), &PreciseTape)| {
        let (name, table) = (routine.variant.to_lowercase(), routine.variant.to_uppercase());
        let unrolled = (program.operations() <= MOST_UNROLLED)
            .then(|| function(&name, routine.doc, &["shared", routine.argument], program));
        let unrolled =
            unrolled.filter(|function| function.registers == 0).map(|function| function.source);
        let registers = if unrolled.is_some() { 0 } else { tape.registers() };
        let inline = program.operations() <= MOST_INLINED;
        (
            registers,
            json!({ "variant": routine.variant, "name": name, "inline": inline, "unrolled": unrolled, "tape": precise_tape(&table, tape) }),
        )
    };
    let (registers, routines): (Vec<usize>, Vec<Value>) =
        ROUTINES.iter().zip(&plan.programs).zip(&plan.tapes.routines).map(routine).unzip();
    let (layout, registers) = (plan.layout(), registers.into_iter().max().unwrap_or(0));
    let context = json!({
        "layout": fields(&layout),
        "specialised": plan.operations() <= MOST_SPECIALISED,
        "on_stack": layout.group_len(registers) <= MOST_ON_STACK,
        "registers": registers,
        "routines": routines,
        "recentred": plan.tapes.recentred.as_ref().map(|tape| precise_tape("RECENTRED", tape)),
    });
    render(minsolve_templates::ACTION, &context)
}

/// The expression of a tape, and the constant that it refers to.
fn precise_tape(name: &str, PreciseTape { tape, constants }: &PreciseTape) -> Value {
    let constants =
        list(constants.iter().map(|&[high, low]| format!("[{}, {}]", number(high), number(low))));
    json!({
        "value": format!("PreciseTape {{ tape: {name}, constants: Borrowed({constants}) }}"),
        // It becomes a field of another static, which a `static` cannot.
        "source": tape_source(name, tape).replacen("static", "const", 1),
    })
}

fn fields(layout: &Layout) -> Vec<String> {
    let front = |&Front { start, rows, columns, pivots, entries, merges }: &Front| {
        format!(
            "Front {{ start: {start}, rows: {rows}, columns: {columns}, pivots: {pivots}, entries: {entries}, merges: {merges} }}"
        )
    };
    let Symptoms { pivot_spread, growth, crowding, first_step } = layout
        .alarms
        .map(|alarm| if alarm.is_finite() { number(alarm) } else { "f64::INFINITY".to_owned() });
    let alarms = format!(
        "Symptoms {{ pivot_spread: {pivot_spread}, growth: {growth}, crowding: {crowding}, first_step: {first_step} }}"
    );
    let fields = [
        ("inputs", layout.inputs.to_string()),
        ("known", layout.known.to_string()),
        ("shared", layout.shared.to_string()),
        ("unknowns", layout.unknowns.to_string()),
        ("equations", layout.equations.to_string()),
        ("returns", layout.returns.to_string()),
        ("rows", layout.rows.to_string()),
        ("reducible", layout.reducible.to_string()),
        ("basis", layout.basis.to_string()),
        ("roots", format!("{:?}", layout.roots)),
        ("threshold", number(layout.threshold)),
        ("hessenberg_threshold", number(layout.hessenberg_threshold)),
        ("precise_chain", layout.precise_chain.to_string()),
        ("alarms", alarms),
        ("lazy", layout.lazy.to_string()),
        ("selective", layout.selective.to_string()),
        ("chains", list(layout.chains)),
        ("anchor", layout.anchor.to_string()),
        ("readouts", list(layout.readouts)),
        ("orbit", list(layout.orbit)),
        ("redundant", layout.redundant.to_string()),
        ("front_room", layout.front_room.to_string()),
        ("fronts", list(layout.fronts.iter().map(front))),
        ("merges", list(layout.merges)),
        ("places", list(layout.places)),
        ("entries", list(layout.entries.iter().map(|entry| format!("{entry:?}")))),
    ];
    fields.map(|(name, value)| format!("{name}: {value}")).into()
}
