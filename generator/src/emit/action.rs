//! The action-matrix part of a module: the layout's tables and the programs.

use minsolve_core::action::{self, Front, Layout, PreciseTape};
use serde_json::{Value, json};

use super::program::{bytes, function, list, number, tape_value};
use super::render;
use crate::action::{ActionPlan, MOST_UNROLLED};
use crate::program::Program;

/// Up to this many operations, the first attempt is compiled for the problem's own sizes.
const MOST_SPECIALISED: usize = 20_000;
/// Up to this many, a program is part of that code instead of a call. The second number is for a solver with a closed
/// form, which is short enough for calls to matter.
const MOST_INLINED: [usize; 2] = [150, 400];
/// Blocks of working memory that may go on the stack: 40 KiB.
const MOST_ON_STACK: usize = 640;

/// A program of the core's `Routine`.
pub(super) struct Routine {
    variant: &'static str,
    pub doc: &'static str,
    /// The name of the array that follows the shared values.
    pub argument: &'static str,
}

pub(super) const ROUTINES: [Routine; 7] = [
    Routine {
        variant: "Prepare",
        doc: "The values that all roots share, then the template's other entries.",
        argument: "inputs",
    },
    Routine {
        variant: "Polynomial",
        doc: "The characteristic polynomial without pivots, if the layout asks for that.",
        argument: "rows",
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
        doc: "Each solution of a root and whether it passes `nonzero` and `keep`, then its size if it holds as stated.",
        argument: "unknowns",
    },
    Routine {
        variant: "Stated",
        doc: "Whether a point that is no root of the rewriting satisfies the stated equations.",
        argument: "unknowns",
    },
];

pub fn source(plan: &ActionPlan) -> String {
    let routine = |((routine, program), tape): ((&Routine, &Program), &PreciseTape)| {
        let name = routine.variant.to_lowercase();
        let unrolled = (!program.outputs.is_empty() && program.operations() <= MOST_UNROLLED)
            .then(|| function(&name, routine.doc, &["shared", routine.argument], program));
        let unrolled =
            unrolled.filter(|function| function.registers == 0).map(|function| function.source);
        let registers = if unrolled.is_some() { 0 } else { tape.registers() };
        let inline = program.operations()
            <= if plan.layout().basis <= action::HIGHEST_CLOSED_FORM {
                MOST_INLINED[1]
            } else {
                MOST_INLINED[0]
            };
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
        "stated": plan.tapes.stated.as_ref().map(|stated| json!({
            "unknowns": stated.unknowns,
            "equations": stated.equations,
            "back_substitution": precise_tape(&stated.back_substitution),
            "residuals": precise_tape(&stated.residuals),
            "finish": precise_tape(&stated.finish),
        })),
        "second": plan.second.as_ref().map(|second| second_context(plan, second)),
    });
    render(minsolve_templates::ACTION, &context)
}

/// A second template is mostly left as tables. It shares the first one's programs on a root where they are the same.
fn second_context(first: &ActionPlan, second: &ActionPlan) -> Value {
    let [own, others] =
        [second, first].map(|plan| plan.tapes.routines.each_ref().map(precise_tape));
    let on_a_root = action::Routine::Check as usize;
    let shares = own[on_a_root..] == others[on_a_root..];
    let tape = |(index, (tape, routine)): (usize, (String, &Routine))| match shares
        && index >= on_a_root
    {
        true => routine.variant.to_uppercase(),
        false => tape,
    };
    json!({
        "action": second.monomials.0,
        "layout": fields(&second.layout()),
        "tapes": own.into_iter().zip(&ROUTINES).enumerate().map(tape).collect::<Vec<_>>(),
        "shares": shares,
    })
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
        ("unpivoted", layout.unpivoted.to_string()),
        ("precision", format!("action::Precision::{:?}", layout.precision)),
        ("chains", list(layout.chains)),
        ("unit_chain", layout.unit_chain.to_string()),
        ("readouts", list(layout.readouts)),
        ("essential_readouts", layout.essential_readouts.to_string()),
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
