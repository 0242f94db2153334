//! The record of a solver: its figures, which regression checks compare, and its chosen template, which
//! spares the next run the search. `docs/records.md` describes the file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::action::StoredPlan;
use crate::error::{Error, Result};
use crate::figures::Figures;
use crate::files;
use crate::reformulate::Recipe;

const VERSION: u64 = 1;
const MAX_MEGABYTES: u64 = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    version: u64,
    /// `Problem::hash`, in hexadecimal.
    pub spec_hash: String,
    /// The effort that the template was searched with.
    pub effort: u32,
    #[serde(flatten)]
    pub figures: Figures,
    /// How the problem was rewritten, if it was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reformulation: Option<Recipe>,
    /// Empty for a homotopy.
    #[serde(flatten)]
    pub action: StoredPlan,
}

impl Record {
    pub fn new(hash: u64, effort: u32, figures: Figures, action: StoredPlan) -> Self {
        Self {
            version: VERSION,
            spec_hash: format!("{hash:016x}"),
            effort,
            figures,
            reformulation: None,
            action,
        }
    }

    pub fn with_effort(self, effort: u32) -> Self {
        Self { effort, ..self }
    }

    pub fn is_for(&self, hash: u64) -> bool {
        u64::from_str_radix(&self.spec_hash, 16) == Ok(hash)
    }

    pub fn path(folder: &Path, name: &str) -> PathBuf {
        folder.join(format!("{name}.json"))
    }

    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let damaged = |cause: serde_json::Error| {
            Error::io("read", path, cause).help("restore the record, or delete it to search again")
        };
        let text = files::read_text(path, MAX_MEGABYTES)?;
        let value: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        if let Some(version) = value["version"].as_u64().filter(|&version| version != VERSION) {
            let cause =
                format!("it is in format {version}, and this minsolve reads format {VERSION}");
            return Err(Error::io("read", path, cause)
                .help("use the minsolve that wrote it, or a later one"));
        }
        serde_json::from_str(&text).map(Some).map_err(damaged)
    }

    /// JSON with one line for each key, so that a change of size is a small difference.
    pub fn to_text(&self) -> String {
        let value = serde_json::to_value(self).expect("a record has only string keys");
        let entries = value.as_object().into_iter().flatten();
        let lines: Vec<String> =
            entries.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }
}
