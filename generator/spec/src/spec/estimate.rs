//! Reads a spec's `estimate` section.

use super::declarations::rejoined;
use super::reader::{Reader, items};
use super::yaml::{Value, Yaml};
use super::{Definition, Formula, ValueKind, Word, suggest};
use crate::error::{Error, Result};

const KEYS: &str = "data model let residual keep equations";

/// What a robust estimator fits, and to what.
#[derive(Clone, Debug)]
pub struct EstimateSection {
    pub data: Vec<DataEntry>,
    pub model: Vec<ModelEntry>,
    pub lets: Vec<Definition>,
    /// Their entries, one after another, are the residual.
    pub residual: Vec<Formula>,
    /// What an inlier has to satisfy besides.
    pub keep: Vec<Formula>,
    /// What a model has to satisfy besides its kinds.
    pub equations: Vec<Formula>,
}

/// An input that holds measurements.
#[derive(Clone, Debug)]
pub struct DataEntry {
    pub name: Word,
    /// The axis that runs over them.
    pub axis: usize,
}

/// A returned value that is fitted.
#[derive(Clone, Debug)]
pub struct ModelEntry {
    pub name: Word,
    pub kind: ValueKind,
    pub shape: Vec<usize>,
}

/// A map whose keys are known.
pub(super) struct Section<'a> {
    reader: &'a Reader<'a>,
    /// What it is, for errors.
    what: String,
    entries: Vec<(Word, &'a Yaml)>,
    nothing: Yaml,
}

impl Section<'_> {
    pub fn optional(&self, key: &str) -> &Yaml {
        self.entries.iter().find(|entry| entry.0.text == key).map_or(&self.nothing, |entry| entry.1)
    }

    pub fn required(&self, key: &str, example: &str) -> Result<&Yaml> {
        match self.optional(key) {
            found if items(found).is_empty() => Err(self.reader.error(
                found,
                format!("{} has no `{key}`", self.what),
                &format!("add it, as in `{key}: {example}`"),
            )),
            found => Ok(found),
        }
    }
}

impl Reader<'_> {
    /// `keys` has a space between each two.
    pub(super) fn section<'s>(
        &'s self,
        node: &'s Yaml,
        what: &str,
        keys: &str,
    ) -> Result<Section<'s>> {
        let entries =
            self.entries(node, &format!("the keys of {what} are {}", keys.replace(' ', ", ")))?;
        if let Some((key, _)) =
            entries.iter().find(|(key, _)| keys.split(' ').all(|known| known != key.text))
        {
            let error = Error::new(format!("unknown key `{}` in {what}", key.text));
            return Err(self.document.blame(key, error.help(suggest(&key.text, keys.split(' ')))));
        }
        Ok(Section {
            reader: self,
            what: what.to_owned(),
            entries,
            nothing: Yaml { value: Value::Empty, position: node.position },
        })
    }

    pub(super) fn estimate(&self, node: &Yaml) -> Result<EstimateSection> {
        let section = self.section(node, "`estimate`", KEYS)?;
        Ok(EstimateSection {
            data: self.data(section.required("data", "[points]")?)?,
            model: self.model(section.required("model", "{centre: [2], radius: []}")?)?,
            lets: self.definitions(section.optional("let"))?,
            residual: self
                .formulas(section.required("residual", "norm(points - centre) - radius")?)?,
            keep: self.formulas(section.optional("keep"))?,
            equations: self.formulas(section.optional("equations"))?,
        })
    }

    fn data(&self, node: &Yaml) -> Result<Vec<DataEntry>> {
        let help = "write `[x1, x2]`, or `{x: 1}` if the measurements run along the second axis";
        let mut found = Vec::new();
        for item in items(node) {
            if let Value::Text(_) = item.value {
                found.push(DataEntry { name: self.word(item)?, axis: 0 });
                continue;
            }
            for (name, axis) in self.entries(item, help)? {
                let number = self.word(axis).ok().and_then(|word| word.text.parse().ok());
                let axis = number.ok_or_else(|| self.error(axis, "expected an axis", help))?;
                found.push(DataEntry { name, axis });
            }
        }
        Ok(found)
    }

    pub(super) fn model(&self, node: &Yaml) -> Result<Vec<ModelEntry>> {
        let help = "write `name: shape` or `name: kind`, as in `{R: rotation, t: [3]}`";
        let mut found = Vec::new();
        for item in items(node) {
            for (name, value) in self.entries(&rejoined(item), help)? {
                let (kind, shape) = self.kind(value)?;
                found.push(ModelEntry { name, kind, shape });
            }
        }
        Ok(found)
    }
}
