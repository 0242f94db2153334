//! Tables as Rust: byte strings for whole numbers, which the compiler reads at once, and lists for the rest.

use std::fmt::Display;

use minsolve_core::program::{Code, Tape};

/// The width that tables are wrapped at.
const LINE: usize = 100;
/// What starts each line of a wrapped table.
const INDENT: &str = "\n        ";

/// `static NAME: Tape = ...;`
pub fn tape_source(name: &str, tape: &Tape) -> String {
    format!("static {name}: minsolve_core::program::Tape = {};", tape_value(tape))
}

/// A constant expression for `tape`.
pub fn tape_value(tape: &Tape) -> String {
    format!(
        "minsolve_core::program::Tape {{\n    code: {},\n    \
         constants: std::borrow::Cow::Borrowed({}),\n    outputs: {},\n    registers: {},\n    \
         workspace: {},\n}}",
        code(&tape.code),
        list(tape.constants.iter().map(|&value| number(value))),
        code(&tape.outputs),
        tape.registers,
        tape.workspace,
    )
}

/// A constant expression for `code`.
pub fn code(code: &Code) -> String {
    let constructor = if code.wide { "wide" } else { "narrow" };
    format!("minsolve_core::program::Code::{constructor}({})", bytes(&code.bytes))
}

/// A byte string, wrapped as the value of a struct's field.
pub fn bytes(bytes: &[u8]) -> String {
    let (mut text, mut width) = ("b\"".to_owned(), if bytes.len() > LINE / 10 { LINE } else { 0 });
    for &byte in bytes {
        // A digit after `\0` would look like an octal escape, and a wrapped line drops its first spaces.
        let piece = match byte {
            0 => "\\0".to_owned(),
            _ if byte.is_ascii_alphabetic() => char::from(byte).to_string(),
            _ => format!("\\x{byte:02x}"),
        };
        if width + piece.len() >= LINE {
            text.extend(["\\", INDENT]);
            width = INDENT.len();
        }
        width += piece.len();
        text += &piece;
    }
    text + "\""
}

/// `&[a, b, ...]`, wrapped as the value of a struct's field.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.iter().map(|item| item.len() + 2).sum::<usize>() <= LINE / 2 {
        return format!("&[{}]", items.join(", "));
    }
    let (mut text, mut width) = ("&[".to_owned(), LINE);
    for item in items {
        if width + item.len() + 2 > LINE {
            text.push_str(INDENT);
            width = INDENT.len() - 2;
        } else {
            text.push(' ');
        }
        text.extend([&item, ","]);
        width += item.len() + 2;
    }
    text + "\n    ]"
}

/// The shortest literal that reads back exactly.
pub fn number(value: f64) -> String {
    if value.is_nan() { "f64::NAN".to_owned() } else { format!("{value:?}") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_byte_string_reads_back_as_its_bytes() {
        let all: Vec<u8> = (0..=255).flat_map(|byte| [byte, 0]).collect();
        let text = super::bytes(&all);
        assert_eq!(syn::parse_str::<syn::LitByteStr>(&text).unwrap().value(), all);
        assert!(text.lines().all(|line| line.len() <= super::LINE));
    }
}
