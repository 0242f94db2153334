//! Splits an expression's text into tokens.

use super::syntax::{Fault, Span};

/// Longest first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 25] = [
    "**", ".*", "./", ".^", "..", "==", "!=", "<=", ">=", "+", "-", "*", "/", "%", "^", "'", "(",
    ")", "[", "]", ",", ":", "=", "<", ">",
];

/// Past this power of ten a number is not a finite, nonzero `f64`.
const MAX_EXPONENT: i32 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number { digits: i128, exponent: i32 },
    Word(&'a str),
    Symbol(&'static str),
    End,
}

/// The tokens of `text`, ending in [`Token::End`].
pub fn tokenize(text: &str) -> Result<Vec<(Token<'_>, Span)>, Fault> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let fault = |message: String, help: &str, length: usize| Fault {
            message,
            help: help.to_owned(),
            span: start..start + length,
        };
        let (token, length) = if starts_number(rest) {
            let length = number_length(rest);
            let token = number(&rest[..length]).ok_or_else(|| {
                let help = "use at most 38 digits and a size from 1e-300 to 1e300";
                fault(format!("the number `{}` is out of range", &rest[..length]), help, length)
            })?;
            (token, length)
        } else if first.is_alphabetic() || first == '_' {
            let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            (Token::Word(&rest[..end]), end)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(if symbol == "**" { "^" } else { symbol }), symbol.len())
        } else {
            let help = match first {
                '−' | '–' | '—' => "write a minus sign as the ASCII `-`",
                '×' | '·' | '@' => "write a product as `*`",
                '’' | '‘' | '′' => "write a transpose as the ASCII `'`",
                '.' => "functions are written as `transpose(A)`, not as `A.T`",
                _ => "the operators are + - * / ^ .* ./ .^ and ' (transpose)",
            };
            let message = format!("unexpected character `{}`", first.escape_debug());
            return Err(fault(message, help, first.len_utf8()));
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

fn starts_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits(0);
    // The dot of `0..3` or `2.*a` belongs to the operator.
    if matches!(bytes[end..], [b'.', ..])
        && !matches!(bytes[end..], [_, b'.' | b'*' | b'/' | b'^', ..])
    {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

fn number(text: &str) -> Option<Token<'static>> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: i128 = format!("{whole}{fraction}").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let size = exponent.checked_add(digits.checked_ilog10().unwrap_or(0) as i32)?;
    (-MAX_EXPONENT..=MAX_EXPONENT).contains(&size).then_some(Token::Number { digits, exponent })
}
