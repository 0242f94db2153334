//! YAML as a plain tree whose nodes can be traced back to the file. Only this module uses `serde_yaml`.
//!
//! `serde_yaml` gives positions only in errors. So nodes are numbered as they are read, and to find
//! one, the text is read again by a reader that fails on purpose at that number.

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::error::{Error, Place, Result};

/// Nodes in a document once aliases are expanded.
const MAX_NODES: usize = 100_000;
/// Bytes of text in a document once aliases are expanded.
const MAX_TEXT: usize = 4 << 20;
/// Depth of lists and maps.
const MAX_DEPTH: usize = 16;
/// Open brackets anywhere in the file. Checked first, as the YAML scanner is quadratic in them.
const MAX_BRACKETS: usize = 256;

/// Which node of the document, in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(usize);

#[derive(Clone, Debug)]
pub struct Yaml {
    pub value: Value,
    pub position: Position,
}

#[derive(Clone, Debug)]
pub enum Value {
    Empty,
    Text(String),
    List(Vec<Yaml>),
    /// In the file's order, repeated keys included.
    Map(Vec<(Yaml, Yaml)>),
}

/// A spec file's name and text.
#[derive(Clone, Debug)]
pub struct Document {
    pub file: String,
    pub text: String,
    /// The texts of the files that it imports, by the names that it gives them. Others are read from its folder.
    pub attached: Vec<(String, String)>,
}

impl Document {
    /// Text copied from a web page has no-break spaces, which YAML does not take for spaces.
    pub fn new(file: String, text: &str) -> Self {
        Self { file, text: text.replace('\u{A0}', " "), attached: Vec::new() }
    }

    pub fn parse(&self) -> Result<Yaml> {
        let mut open = 0_usize;
        for (offset, byte) in self.text.bytes().enumerate() {
            match byte {
                b'[' | b'{' => open += 1,
                b']' | b'}' => open = open.saturating_sub(1),
                _ => {}
            }
            if open > MAX_BRACKETS {
                let message =
                    format!("nesting is deeper than the limit of {MAX_BRACKETS} brackets");
                return Err(Error::new(message)
                    .help("close some first")
                    .at(self.place_at(offset, 1)));
            }
        }
        self.read(None).map_err(|cause| self.explain(&cause))
    }

    /// The place of `needle` in the node's text, passing over its first `skip` occurrences, or of the
    /// node itself when that fails.
    pub fn locate(&self, position: Position, needle: &str, skip: usize) -> Place {
        let start = self.read(Some(position)).err().map_or(0, |stop| self.offset_of(&stop));
        let found = self.text[start..].match_indices(needle).nth(skip);
        match found.filter(|_| !needle.is_empty()) {
            Some((offset, _)) => self.place_at(start + offset, needle.chars().count()),
            None => self.place_at(start, usize::MAX),
        }
    }

    fn read(&self, stop_at: Option<Position>) -> std::result::Result<Yaml, serde_yaml::Error> {
        let rounded = RefCell::default();
        let pass = |as_written: &[Position]| {
            let (nodes, text) = (&Cell::new(0), &Cell::new(0));
            let reader = Reader { nodes, text, depth: 0, stop_at, rounded: &rounded, as_written };
            reader.deserialize(serde_yaml::Deserializer::from_str(&self.text))
        };
        // `serde_yaml` gives a number's digits only to a reader that asks for text before it knows what comes.
        let first = pass(&[])?;
        let numbers = rounded.take();
        if numbers.is_empty() { Ok(first) } else { pass(&numbers) }
    }

    fn offset_of(&self, error: &serde_yaml::Error) -> usize {
        let offset = error.location().map_or(0, |location| location.index()).min(self.text.len());
        (0..=offset).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }

    fn place_at(&self, offset: usize, length: usize) -> Place {
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let end = self.text[offset..].find('\n').map_or(self.text.len(), |at| offset + at);
        Place {
            file: self.file.clone(),
            line: 1 + self.text[..start].matches('\n').count(),
            column: 1 + self.text[start..offset].chars().count(),
            length: length.min(self.text[offset..end].chars().count()),
            text: self.text[start..end].to_owned(),
        }
    }

    fn explain(&self, cause: &serde_yaml::Error) -> Error {
        let place = self.place_at(self.offset_of(cause), 1);
        let report = cause.to_string();
        let message = report.split(" at line ").next().unwrap_or_default();
        let help = if message.contains("limit") {
            "write the entries out, or use `for` and functions instead of YAML aliases"
        } else if place.text.starts_with("```") {
            "remove the Markdown fence around the spec"
        } else if place.text.starts_with('\t') {
            "indent with spaces; YAML does not allow tabs"
        } else if place.text.contains('[') {
            "put the expression in double quotes: YAML reads a value that starts with `[` as a list"
        } else {
            "check the indentation, and put an expression with `: ` or `#` in double quotes"
        };
        Error::new(format!("invalid YAML: {message}")).at(place).help(help)
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    nodes: &'a Cell<usize>,
    text: &'a Cell<usize>,
    depth: usize,
    stop_at: Option<Position>,
    /// The nodes that were read as floats, and those that are to be read as text instead. Both are in order.
    rounded: &'a RefCell<Vec<Position>>,
    as_written: &'a [Position],
}

impl Reader<'_> {
    fn enter<E: de::Error>(&mut self) -> std::result::Result<Position, E> {
        let position = Position(self.nodes.replace(self.nodes.get() + 1));
        self.depth += 1;
        if self.stop_at == Some(position) {
            Err(E::custom("here"))
        } else if position.0 > MAX_NODES || self.text.get() > MAX_TEXT {
            Err(E::custom(format!("expands past the limit of {MAX_NODES} entries or 4 MB")))
        } else if self.depth > MAX_DEPTH {
            Err(E::custom(format!("nesting is deeper than the limit of {MAX_DEPTH} levels")))
        } else {
            Ok(position)
        }
    }

    fn scalar<E: de::Error>(mut self, text: impl ToString) -> std::result::Result<Yaml, E> {
        let text = text.to_string();
        self.text.set(self.text.get() + text.len());
        Ok(Yaml { position: self.enter()?, value: Value::Text(text) })
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Yaml;

    fn deserialize<D: de::Deserializer<'de>>(self, from: D) -> std::result::Result<Yaml, D::Error> {
        if self.as_written.binary_search(&Position(self.nodes.get())).is_err() {
            return from.deserialize_any(self);
        }
        self.scalar(plain_number(&<String as de::Deserialize>::deserialize(from)?))
    }
}

/// A number that YAML takes for a float, in a form that an expression can have. It is that float's shortest form if this has the
/// same digits, as it has for `+.50`, and otherwise keeps its own.
fn plain_number(written: &str) -> String {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['+', '-', '.'], "").trim_matches('0').to_owned()
    };
    let shortest = written.parse::<f64>().map(|value| format!("{value:?}")).ok();
    shortest
        .filter(|shortest| digits(shortest) == digits(written))
        .unwrap_or_else(|| written.trim_start_matches('+').to_owned())
}

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {
        $(fn $method<E: de::Error>(self, value: $type) -> std::result::Result<Yaml, E> {
            self.scalar(value)
        })*
    };
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Yaml;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a list or a map without a `!` tag")
    }

    scalars!(visit_str: &str, visit_bool: bool, visit_i64: i64, visit_u64: u64);
    scalars!(visit_i128: i128, visit_u128: u128);

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<Yaml, E> {
        self.rounded.borrow_mut().push(Position(self.nodes.get()));
        self.scalar(value)
    }

    fn visit_unit<E: de::Error>(mut self) -> std::result::Result<Yaml, E> {
        Ok(Yaml { position: self.enter()?, value: Value::Empty })
    }

    fn visit_none<E: de::Error>(self) -> std::result::Result<Yaml, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<Yaml, A::Error> {
        let position = self.enter()?;
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(self)? {
            items.push(item);
        }
        Ok(Yaml { position, value: Value::List(items) })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Yaml, A::Error> {
        let position = self.enter()?;
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry_seed(self, self)? {
            entries.push(entry);
        }
        Ok(Yaml { position, value: Value::Map(entries) })
    }
}
