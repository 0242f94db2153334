//! Plans kept between runs, so that looking at a spec again takes no search.
//!
//! An entry is a folder with what `generate` would store: a record, and a start system if there is one. Its
//! name is a hash of all that the plan depends on. The cache may be deleted at any time, and an entry that
//! cannot be read or written only costs a search.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use minsolve_core::sorting::Sort;
use twox_hash::XxHash64;

use super::Plan;
use super::record::Record;
use crate::files;
use crate::graph::Problem;

/// Names the cache's folder; `off` or nothing turns the cache off.
const VARIABLE: &str = "MINSOLVE_CACHE";
/// The folder of this format's entries.
const FORMAT: &str = "plans-1";
/// Past this many entries the oldest are removed.
const MOST_ENTRIES: usize = 256;
const KEY_DIGITS: usize = 16;

/// The user's cache, unless it is turned off or has no place.
pub fn folder() -> Option<PathBuf> {
    folder_from(|name| std::env::var_os(name))
}

fn folder_from(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    if let Some(folder) = variable(VARIABLE) {
        return (!folder.is_empty() && folder != "off").then(|| folder.into());
    }
    let absolute = |name| variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = absolute("XDG_CACHE_HOME").or_else(|| absolute("LOCALAPPDATA"));
    Some(base.or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("minsolve"))
}

/// The place of one plan.
pub struct Entry {
    pub folder: PathBuf,
    name: String,
}

impl Entry {
    /// `settings` is all else that decides the plan.
    pub fn new(cache: &Path, problem: &Problem, settings: &str) -> Self {
        let key = format!(
            "{} {} {} {settings}",
            env!("CARGO_PKG_VERSION"),
            problem.hash,
            problem.text_hash
        );
        let key = format!("{:0KEY_DIGITS$x}", XxHash64::oneshot(0, key.as_bytes()));
        Self { folder: cache.join(FORMAT).join(key), name: problem.name.clone() }
    }

    pub fn read(&self) -> Option<Record> {
        Record::read(&Record::path(&self.folder, &self.name)).ok()?
    }

    pub fn write(&self, plan: &Plan) {
        let path = |extension| self.folder.join(format!("{}.{extension}", self.name));
        // The record comes last, so that another process never finds it without its start system.
        let stored =
            plan.included().into_iter().chain([("json", plan.record.to_text().into_bytes())]);
        let stored: Vec<_> = stored.map(|(extension, bytes)| (path(extension), bytes)).collect();
        if stored.iter().all(|(path, bytes)| files::write_atomically(path, bytes).is_ok()) {
            self.folder.parent().into_iter().for_each(|entries| prune(entries, MOST_ENTRIES));
        }
    }
}

fn prune(entries: &Path, most: usize) {
    let dated = fs::read_dir(entries).into_iter().flatten().flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let is_ours = name.len() == KEY_DIGITS && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_ours.then_some((entry.metadata().ok()?.modified().ok()?, entry.path()))
    });
    let mut dated: Vec<_> = dated.collect();
    dated.order();
    for (_, path) in &dated[..dated.len().saturating_sub(most)] {
        let _ = fs::remove_dir_all(path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variable_comes_before_the_usual_places() {
        let home = std::env::temp_dir();
        let with = |own: Option<&str>| {
            folder_from(|name| match name {
                VARIABLE => own.map(OsString::from),
                _ => (name == "HOME").then(|| home.clone().into()),
            })
        };
        assert_eq!(with(None), Some(home.join(".cache/minsolve")));
        assert_eq!(with(Some("plans")), Some("plans".into()));
        assert_eq!([with(Some("off")), with(Some(""))], [None, None]);
    }

    #[test]
    fn pruning_removes_only_entries() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["0000000000000001", "0000000000000002", "0000000000000003", "notes"] {
            fs::create_dir(folder.path().join(name)).unwrap();
        }
        prune(folder.path(), 2);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
        assert!(folder.path().join("notes").exists());
    }
}
