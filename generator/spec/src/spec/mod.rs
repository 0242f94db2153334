//! Specs: from YAML text to checked names, shapes and parsed expressions. `docs/spec.md` is the
//! reference.

mod declarations;
mod estimate;
mod estimator_file;
mod families;
mod hash;
mod kind;
mod lexer;
mod library;
mod names;
mod parser;
mod reader;
pub mod syntax;
mod yaml;

use std::sync::Arc;

use crate::error::{Error, Place};
use crate::graph::{Backend, ValueKind};
pub use estimate::{EstimateSection, ModelEntry};
pub use estimator_file::{
    DrawEntry, EstimatorSpec, KindEntry, SolverEntry, is_estimator, read_estimator,
};
pub use families::FamilySection;
pub use library::{Import, MAX_MEGABYTES, PRELUDE};
pub use names::{check_solver_name, suggest};
pub use reader::{MAX_ENTRIES, MAX_RANK, read};
use syntax::{Item, Span};
use yaml::Position;
pub use yaml::{Document, Value as YamlValue, Yaml};

/// A key or a value of the file.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    position: Position,
    /// The file that it stands in, unless that is the spec.
    origin: Option<Arc<Document>>,
}

impl Word {
    /// Another word in the same place.
    pub fn renamed(self, text: &str) -> Self {
        Self { text: text.to_owned(), ..self }
    }
}

/// A parsed expression with its text.
#[derive(Clone, Debug)]
pub struct Formula {
    pub source: Word,
    pub item: Item,
    /// How deeply it nests.
    pub depth: usize,
}

/// An input or an unknown.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Word,
    pub shape: Vec<usize>,
    pub kind: ValueKind,
    /// For each axis of a shape, the entry of `sizes` that it was written with.
    pub axes: Vec<Option<String>>,
}

/// An entry of `sizes`.
#[derive(Clone, Debug)]
pub struct NamedSize {
    pub name: Word,
    pub value: usize,
}

/// `name: formula`, or a function when it has parameters.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Word,
    pub parameters: Option<Vec<String>>,
    pub formula: Formula,
}

/// The documentation of an input or a returned value.
#[derive(Clone, Debug)]
pub struct Description {
    pub name: Word,
    pub text: String,
}

/// A spec whose keys, names and syntax are valid. Its expressions are not yet evaluated.
#[derive(Clone, Debug)]
pub struct Spec {
    pub document: Document,
    pub name: String,
    pub doc: String,
    pub backend: Backend,
    /// Whether an equivalent system may be solved in place of the stated one.
    pub reformulate: bool,
    /// The word `fit`, if spare equations are fitted by least squares.
    pub fit: Option<Word>,
    pub imports: Vec<Import>,
    pub sizes: Vec<NamedSize>,
    pub inputs: Vec<Declaration>,
    pub unknowns: Vec<Declaration>,
    pub lets: Vec<Definition>,
    pub equations: Vec<Formula>,
    pub nonzero: Vec<Formula>,
    pub outputs: Vec<Definition>,
    pub keep: Vec<Formula>,
    pub returns: Option<Vec<Word>>,
    pub sample: Option<Vec<Definition>>,
    pub families: Vec<FamilySection>,
    pub estimate: Option<EstimateSection>,
    pub descriptions: Vec<Description>,
    pub symmetries: Vec<Vec<Definition>>,
    /// The `equations` key.
    pub equations_key: Word,
}

impl Document {
    /// Where `span` of `word` stands in the file.
    pub fn place(&self, word: &Word, span: Span) -> Place {
        let needle = word.text[span.clone()].lines().next().unwrap_or_default();
        let skipped = word.text[..span.start].matches(needle).count();
        word.origin.as_deref().unwrap_or(self).locate(word.position, needle, skipped)
    }

    /// Puts `error` at `word`.
    pub fn blame(&self, word: &Word, error: Error) -> Error {
        error.at(self.place(word, 0..word.text.len()))
    }
}
