//! The action-matrix part of a module: the layout's tables and the programs.

use minsolve_core::action::{Front, Layout, PreciseTape, Symptoms};
use serde_json::{Value, json};

use super::program::{bytes, function, list, number, tape_value};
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
        let name = routine.variant.to_lowercase();
        let unrolled = (program.operations() <= MOST_UNROLLED)
            .then(|| function(&name, routine.doc, &["shared", routine.argument], program));
        let unrolled =
            unrolled.filter(|function| function.registers == 0).map(|function| function.source);
        let registers = if unrolled.is_some() { 0 } else { tape.registers() };
        let inline = program.operations() <= MOST_INLINED;
        (
            registers,
            json!({ "variant": routine.variant, "name": name, "inline": inline, "unrolled": unrolled, "tape": precise_tape(tape) }),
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
        "recentred": plan.tapes.recentred.as_ref().map(precise_tape),
    });
    render(minsolve_templates::ACTION, &context)
}

fn precise_tape(PreciseTape { tape, constants }: &PreciseTape) -> String {
    let constants =
        list(constants.iter().map(|&[high, low]| format!("[{}, {}]", number(high), number(low))));
    format!("PreciseTape {{ tape: {}, constants: Borrowed({constants}) }}", tape_value(tape))
}

fn fields(layout: &Layout) -> Vec<String> {
    let front = |&Front { start, rows, columns, pivots, entries, merges }: &Front| {
        format!(
            "Front {{ start: {start}, rows: {rows}, columns: {columns}, pivots: {pivots}, entries: {entries}, merges: {merges} }}"
        )
    };
    let Symptoms { crowding, growth, amplification, mismatch, first_step } = layout
        .alarms
        .map(|alarm| if alarm.is_finite() { number(alarm) } else { "f64::INFINITY".to_owned() });
    let alarms = format!(
        "Symptoms {{ crowding: {crowding}, growth: {growth}, amplification: {amplification}, mismatch: {mismatch}, first_step: {first_step} }}"
    );
    let places: Vec<u8> = layout.places.iter().flat_map(|place| place.to_le_bytes()).collect();
    // The largest template has fewer than 2^24 entries.
    let entries: Vec<u8> = layout
        .entries
        .iter()
        .flatten()
        .flat_map(|index| index.to_le_bytes().into_iter().take(3))
        .collect();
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
        ("compares_polynomials", layout.compares_polynomials.to_string()),
        ("alarms", alarms),
        ("lazy", layout.lazy.to_string()),
        ("selective", layout.selective.to_string()),
        ("chains", list(layout.chains)),
        ("anchor", layout.anchor.to_string()),
        ("readouts", list(layout.readouts)),
        ("orbit", list(layout.orbit)),
        (
            "cycle",
            format!(
                "action::Cycle {{ order: {}, weights: {} }}",
                layout.cycle.order,
                list(layout.cycle.weights)
            ),
        ),
        ("redundant", layout.redundant.to_string()),
        ("front_room", layout.front_room.to_string()),
        ("fronts", list(layout.fronts.iter().map(front))),
        ("merges", list(layout.merges)),
        (
            "places",
            format!("&action::tables::places::<{}>({})", layout.places.len(), bytes(&places)),
        ),
        (
            "entries",
            format!("&action::tables::entries::<{}>({})", layout.entries.len(), bytes(&entries)),
        ),
    ];
    fields.map(|(name, value)| format!("{name}: {value}")).into()
}
