//! Straight-line programs as static members of a C++ struct: a table for double-double, and unrolled code for doubles
//! unless they are long.

use std::fmt::Display;

use minsolve_core::action::PreciseTape;
use minsolve_core::program::{Code, Tape};

use crate::action::MOST_UNROLLED;
use crate::emit::c::is_reserved;
use crate::graph::Kernel;
use crate::program::{Name, Program, Step, Term, Value};

/// The width that lists and sums are wrapped at, without their indentation.
const LINE: usize = 88;
/// Up to this many operations, a program is compiled into its caller.
const MOST_INLINED: usize = 400;

/// The function `name(arrays..., results)`, and its table. An array without a name is empty, and is left out.
pub fn function(
    name: &str,
    doc: &str,
    arrays: [Option<&str>; 2],
    program: &Program,
    tape: &PreciseTape,
) -> [String; 2] {
    let (operations, struct_name) = (program.operations(), format!("{name}_table"));
    let named =
        arrays.iter().zip(&program.arguments).filter_map(|(name, &len)| Some(((*name)?, len)));
    let (names, lengths): (Vec<&str>, Vec<usize>) = named.unzip();
    let run = format!("rt::run<tables::{struct_name}, Real>({{{}}}, results);", names.join(", "));
    let body = match operations > MOST_UNROLLED {
        true => run,
        false => format!(
            "if constexpr (rt::is_wide<Real>) {{\n            {run}\n        }} else {{\n            {}\n        }}",
            Writer::new(program, arrays).body().join("\n").replace('\n', "\n            ")
        ),
    };
    let placement = if operations <= MOST_INLINED { "MINSOLVE_INLINE" } else { "MINSOLVE_APART" };
    let parameters: String = names.iter().map(|name| format!("const Real* {name}, ")).collect();
    let function = format!(
        "    // {doc} {operations} operations.\n    template <class Real>\n    \
         {placement} static void {name}({parameters}Real* __restrict results) {{\n        {body}\n    }}"
    );
    [function, table(&struct_name, &lengths, &tape.constants, &tape.tape)]
}

/// The struct `name` for `rt::run`. The `precise` constants are the tape's last argument.
pub fn table(name: &str, arguments: &[usize], precise: &[[f64; 2]], tape: &Tape) -> String {
    let words = |name: &str, code: &Code| {
        let kind = if code.wide { "std::uint32_t" } else { "std::uint16_t" };
        array(kind, name, (0..code.len()).map(|index| code.get(index)))
    };
    let constants = precise.iter().copied().chain(tape.constants.iter().map(|&own| [own, 0.0]));
    let members = [
        format!(
            "static constexpr int registers = {}, kernel_room = {};",
            tape.registers,
            tape.registers - tape.workspace
        ),
        array("int", "arguments", arguments),
        array("double", "constants", constants.flatten().map(number)),
        words("outputs", &tape.outputs),
        words("code", &tape.code),
    ];
    format!("struct {name} {{\n    {}\n}};", members.join("\n    "))
}

/// A constant `std::array`.
pub fn array(kind: &str, name: &str, items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let start = format!("static constexpr std::array<{kind}, {}> {name} = ", items.len());
    match &wrapped(items)[..] {
        [] => start + "{};",
        [line] if start.len() + line.len() <= LINE => format!("{start}{{{{{line}}}}};"),
        lines => format!("{start}{{{{\n        {}}}}};", lines.join("\n        ")),
    }
}

/// The lines of a list with commas.
pub fn wrapped(items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        lines.last_mut().into_iter().for_each(|line| line.push(','));
        match lines.last_mut().filter(|line| line.len() + item.len() < LINE) {
            Some(line) => line.extend([" ", &item]),
            None => lines.push(item),
        }
    }
    lines
}

fn number(value: f64) -> String {
    format!("{value:?}")
}

struct Writer<'a> {
    program: &'a Program,
    arrays: [Option<&'a str>; 2],
    /// The spec's fields that are read, and whose names are free to use.
    fields: Vec<&'a Name>,
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program, arrays: [Option<&'a str>; 2]) -> Self {
        let values = program.steps.iter().flat_map(Step::operands).chain(program.outputs.clone());
        let read: Vec<(usize, usize)> = values.filter_map(Value::argument).collect();
        let is_usable = |Name { name, array, entries }: &&Name| {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_local = ["t", "matrix"].contains(&stem) && stem != name;
            let is_taken = ["Real", "results", "tables"].contains(&name.as_str())
                || arrays.contains(&Some(name));
            // A rewriting's unknowns are named after entries, as `q[0]` is.
            let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && program.names.iter().filter(|other| other.name == *name).count() == 1;
            is_plain
                && !(is_local || is_taken || is_reserved(name) || name.starts_with('_'))
                && read.iter().any(|own| own.0 == *array && entries.contains(&own.1))
        };
        Self { program, arrays, fields: program.names.iter().filter(is_usable).collect() }
    }

    /// Each result is stored as soon as it is known, which frees its register.
    fn body(&self) -> Vec<String> {
        let Program { steps, outputs, .. } = self.program;
        let mut stores = vec![Vec::new(); steps.len() + 1];
        for (index, &output) in outputs.iter().enumerate() {
            let after = output.result().map_or(steps.len(), |(step, _)| step);
            stores[after].push(format!("results[{index}] = {};", self.real(output)));
        }
        let alias = |field: &&Name| {
            let array = self.arrays[field.array].unwrap_or_default();
            format!("const Real* const {} = {array} + {};", field.name, field.entries.start)
        };
        let mut lines: Vec<String> = self.fields.iter().map(alias).collect();
        for (index, stores) in stores.into_iter().enumerate() {
            lines.extend(steps.get(index).into_iter().flat_map(|step| self.statement(index, step)));
            lines.extend(stores);
        }
        lines
    }

    fn statement(&self, index: usize, step: &Step) -> Vec<String> {
        let operands = || step.operands().into_iter().map(|operand| self.real(operand));
        let call = |function: &str| {
            format!("rt::{function}({})", operands().collect::<Vec<_>>().join(", "))
        };
        let value = match step {
            Step::Sum(terms) => self.sum(terms),
            Step::Recip(a) => format!("1.0 / {}", self.real(*a)),
            Step::Sqrt(_) => call("sqrt"),
            Step::Abs(_) => call("abs"),
            Step::Function(function, _) => call(&format!("{function:?}").to_lowercase()),
            Step::Select(_) => call("if_positive"),
            Step::Kernel(kernel, _) => {
                let (function, sizes) = match *kernel {
                    Kernel::Nullspace { rows, cols } => ("nullspace", [rows, cols]),
                    Kernel::Solve { size, rhs } => ("solve_linear", [size, rhs]),
                };
                let entries = wrapped(operands()).join("\n    ");
                return vec![
                    format!(
                        "Real t{index}[{}], matrix{index}[] = {{\n    {entries}}};",
                        kernel.result_len()
                    ),
                    format!("rt::{function}<{}, {}>(matrix{index}, t{index});", sizes[0], sizes[1]),
                ];
            }
        };
        vec![format!("const Real t{index} = {value};")]
    }

    /// The plain terms first, and then the products, which the compiler may fuse with their additions.
    fn sum(&self, terms: &[Term]) -> String {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| (term.right.is_some(), term.negative));
        let (mut text, mut width) = (String::new(), 0);
        for (position, &Term { negative, left, right }) in terms.iter().enumerate() {
            let is_constant = |value: Value| matches!(value, Value::Constant(_));
            // Two plain numbers must not meet, since their result would have one lane.
            let meets_constant = right.map_or(position == 0, is_constant);
            let mut piece = if meets_constant { self.real(left) } else { self.operand(left) };
            piece.extend(right.map(|right| format!(" * {}", self.operand(right))));
            if width + piece.len() > LINE - 16 {
                text.push_str("\n   ");
                width = 0;
            }
            let sign = match (position, negative) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            text.extend([sign, &piece]);
            width += sign.len() + piece.len();
        }
        text
    }

    /// A value of the type `Real`, or a plain number.
    fn operand(&self, value: Value) -> String {
        match value {
            Value::Constant(constant) if constant >= 0.0 => number(constant),
            _ => self.real(value),
        }
    }

    /// A value of the type `Real`.
    fn real(&self, value: Value) -> String {
        match value {
            Value::Constant(constant) => format!("rt::all<Real>({})", number(constant)),
            Value::Step { step, entry } => match self.program.steps[step] {
                Step::Kernel(..) => format!("t{step}[{entry}]"),
                _ => format!("t{step}"),
            },
            Value::Argument { array, index } => {
                match self
                    .fields
                    .iter()
                    .find(|own| own.array == array && own.entries.contains(&index))
                {
                    Some(field) => format!("{}[{}]", field.name, index - field.entries.start),
                    None => format!("{}[{index}]", self.arrays[array].unwrap_or_default()),
                }
            }
        }
    }
}
