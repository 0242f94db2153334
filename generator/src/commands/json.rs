//! Reads a JSON file that maps names to values, and names the cause when it is not valid.

use std::fmt;
use std::io::Read;
use std::path::Path;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::files;

/// What people write where JSON allows it not: how it starts, what it is, and what to do.
const MISTAKES: [(&[&str], &str, &str); 6] = [
    (&["nan", "-nan"], "a NaN, which JSON does not have", NOT_FINITE),
    (&["inf", "-inf", "+inf"], "an infinity, which JSON does not have", NOT_FINITE),
    (&["//", "/*", "#"], "a comment, which JSON does not allow", "remove it"),
    (&["'"], "a single quote", "put names in double quotes"),
    (&["none"], "Python's `None`", "write the file with `json.dump`"),
    (&[".", "-.", "+"], "a number that does not start with a digit", "write it as in `0.5`"),
];
const NOT_FINITE: &str = "give a number; for `estimate`, `null` makes a measurement an outlier";

/// The text of the file at `path`, or of standard input if that is `-`.
pub fn read_text(path: &Path, megabytes: u64) -> Result<String> {
    let text = if path == Path::new("-") {
        let mut bytes = Vec::new();
        let read = std::io::stdin().take((megabytes << 20) + 1).read_to_end(&mut bytes);
        read.map_err(|cause| Error::io("read", path, cause))?;
        files::decode(path, &bytes, megabytes)?
    } else {
        files::read_text(path, megabytes)?
    };
    if text.trim().is_empty() {
        return Err(Error::io("use", path, "it is empty"));
    }
    Ok(text)
}

/// The entries of the map in `text`, which came from `path`. A repeated key is not merged.
pub fn read_map(path: &Path, text: &str) -> Result<Vec<(String, Value)>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let entries = reader.deserialize_map(Entries);
    entries
        .and_then(|entries| reader.end().map(|()| entries))
        .map_err(|cause| explain(path, text, &cause))
}

fn explain(path: &Path, text: &str, cause: &serde_json::Error) -> Error {
    if cause.is_eof() {
        return Error::io("use", path, format!("it ends before its brackets close ({cause})"));
    }
    let line_start: usize =
        text.split_inclusive('\n').take(cause.line().saturating_sub(1)).map(str::len).sum();
    let at = (line_start + cause.column().saturating_sub(1)).min(text.len());
    let (before, _) = text.as_bytes().split_at(at);
    // The parser stops somewhere within a word that it does not know.
    let word = before.iter().rev().take_while(|b| b.is_ascii_alphabetic() || **b == b'-').count();
    let (before, rest) = text.as_bytes().split_at(at - word);
    let starts = |start: &&str| {
        rest.get(..start.len()).is_some_and(|s| s.eq_ignore_ascii_case(start.as_bytes()))
    };
    let closes = rest.starts_with(b"]") || rest.starts_with(b"}");
    let mistake = match MISTAKES.iter().find(|mistake| mistake.0.iter().any(starts)) {
        _ if closes && before.trim_ascii_end().ends_with(b",") => Some((
            "a bracket after a trailing comma, which JSON does not allow",
            "remove the comma",
        )),
        found => found.filter(|_| cause.is_syntax()).map(|&(_, what, help)| (what, help)),
    };
    match mistake {
        Some((what, help)) => {
            let (line, column) = (cause.line(), cause.column().saturating_sub(word));
            Error::io("use", path, format!("line {line} column {column} has {what}")).help(help)
        }
        None => Error::io("use", path, cause),
    }
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, Value)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from input names to numbers")
    }

    fn visit_map<A: MapAccess<'de>>(
        self,
        mut map: A,
    ) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
