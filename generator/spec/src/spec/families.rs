//! Reads a spec's `scenes`: named families of scenes, each of which replaces some entries of `sample`.

use super::reader::Reader;
use super::yaml::Yaml;
use super::{Definition, Word};
use crate::error::{Error, Result};

/// Each family is measured for every candidate template, so their number bounds the time of a search.
const MAX_FAMILIES: usize = 32;

/// A family of scenes.
#[derive(Clone, Debug)]
pub struct FamilySection {
    pub name: Word,
    /// The sample's entries with the family's in their places.
    pub definitions: Vec<Definition>,
}

impl Reader<'_> {
    pub(super) fn families(
        &self,
        node: &Yaml,
        sample: Option<&[Definition]>,
    ) -> Result<Vec<FamilySection>> {
        let example = "write `name: {entry: expression}`, as in `far: {depth: uniform(50, 100)}`";
        let mut families = Vec::new();
        for (name, entries) in self.entries(node, example)? {
            let name = self.identifier(name)?;
            let refuse = |message: String, help| {
                Err(self.document.blame(&name, Error::new(message).help(help)))
            };
            if families.len() == MAX_FAMILIES {
                return refuse(
                    format!("past the limit of {MAX_FAMILIES} families of scenes"),
                    "leave some out",
                );
            }
            if name.text == "sample" {
                return refuse(
                    "`sample` is the name of the spec's own scenes".into(),
                    "rename this family",
                );
            }
            let definitions =
                self.replace(sample.unwrap_or_default(), self.definitions(entries)?)?;
            families.push(FamilySection { name, definitions });
        }
        Ok(families)
    }

    /// An entry that the sample lacks goes just before the next one that it has.
    fn replace(&self, sample: &[Definition], entries: Vec<Definition>) -> Result<Vec<Definition>> {
        let (mut merged, mut added) = (sample.to_vec(), Vec::new());
        for entry in entries {
            let place = merged.iter().position(|old| old.name.text == entry.name.text);
            added.push(entry);
            if let Some(place) = place {
                merged.splice(place..=place, added.drain(..));
            }
        }
        match added.first() {
            Some(unused) if !sample.is_empty() => {
                let names = sample.iter().map(|entry| entry.name.text.as_str());
                let error =
                    Error::new(format!("`sample` has no entry `{}` to replace", unused.name.text))
                        .help(super::suggest(&unused.name.text, names))
                        .more_help("a name of the family's own goes before the entry that uses it");
                Err(self.document.blame(&unused.name, error))
            }
            _ => Ok([merged, added].concat()),
        }
    }
}
