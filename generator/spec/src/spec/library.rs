//! Files of functions: those that a spec imports, and the prelude.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use super::reader::{Reader, items};
use super::yaml::{Document, Yaml};
use super::{Definition, suggest};
use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::files;

/// The size of a spec, or of a file that it imports.
pub const MAX_MEGABYTES: u64 = 1;
/// Files that one spec imports.
const MAX_IMPORTS: usize = 16;
const KEYS: [&str; 3] = ["version", "doc", "let"];

/// The functions that every spec can call.
pub static PRELUDE: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let document = Document::new("prelude".into(), include_str!("prelude.yaml"));
    definitions(document, &Limits::default()).expect("the prelude is valid")
});

/// A file that a spec imports.
#[derive(Clone, Debug)]
pub struct Import {
    pub path: PathBuf,
    /// The name that the spec gives it, and its text.
    pub source: (String, String),
    pub definitions: Vec<Definition>,
}

impl Reader<'_> {
    /// Paths start from the spec's folder.
    pub(super) fn imports(&self, node: &Yaml) -> Result<Vec<Import>> {
        if let Some(extra) = items(node).get(MAX_IMPORTS) {
            let message = format!("past the limit of {MAX_IMPORTS} imports");
            return Err(self.error(extra, message, "join some of the files"));
        }
        let import = |item| {
            let name = self.word(item)?;
            let path = Path::new(&self.document.file).with_file_name("").join(&name.text);
            let text = match self.document.attached.iter().find(|file| file.0 == name.text) {
                Some((_, text)) => Ok(text.clone()),
                None if path.is_file() => files::read_text(&path, MAX_MEGABYTES),
                None => Err(Error::io("import", &path, "there is no such file")
                    .help("the path starts from the folder of the spec")),
            };
            let text = text.map_err(|error| self.document.blame(&name, error))?;
            let document = Document::new(path.display().to_string(), &text);
            Ok(Import {
                definitions: definitions(document, self.limits)?,
                path,
                source: (name.text, text),
            })
        };
        items(node).iter().map(import).collect()
    }
}

fn definitions(document: Document, limits: &Limits) -> Result<Vec<Definition>> {
    let (root, document) = (document.parse()?, Arc::new(document));
    let reader = Reader { origin: Some(document.clone()), ..Reader::new(&document, limits) };
    let mut found = Vec::new();
    for (key, node) in reader.entries(&root, "a file of functions starts with `let:`")? {
        match key.text.as_str() {
            "version" => reader.check_version(node)?,
            "doc" => {}
            "let" => found = reader.definitions(node)?,
            other => {
                let error = Error::new(format!("an imported file cannot have the key `{other}`"));
                return Err(document.blame(&key, error.help(suggest(other, KEYS))));
            }
        }
    }
    Ok(found)
}
