//! The ledger of a generated crate: which files the generator wrote, and a hash of each.
//!
//! A later run replaces or removes a file only while it is as the ledger has it, so nothing of the user's is lost.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash64;

use crate::emit::{File, MARK};
use crate::error::{Error, Result};
use crate::files;

/// The ledger's file, in the crate's folder.
const NAME: &str = "generated.json";
const VERSION: u64 = 1;
const MAX_MEGABYTES: u64 = 16;
/// The first release kept no ledger. These are the hashes and paths of its copy of the core, one on each line.
const FIRST_CORE: &str = include_str!("first_core.txt");

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    /// From each path, with `/` between its parts, to its hash. While a run replaces a file, that has both its hashes,
    /// with a space between them.
    files: BTreeMap<String, String>,
}

/// What an earlier run wrote under one folder.
pub struct Ledger {
    root: PathBuf,
    /// A file that is known by its mark alone has no hash.
    hashes: BTreeMap<PathBuf, Option<String>>,
    /// Whether any file with the generator's mark may be replaced.
    trusts_marks: bool,
}

impl Ledger {
    /// That of a crate. Without one, it stands in for what the first release wrote: the core, and the `marked` files.
    pub fn read(root: &Path, marked: Vec<PathBuf>) -> Result<Self> {
        let path = root.join(NAME);
        if !path.exists() {
            let mut ledger = Self::of_marks(root, marked);
            let core = FIRST_CORE.lines().filter_map(|line| line.split_once(' '));
            if has_mark(&root.join("core/Cargo.toml")) {
                ledger
                    .hashes
                    .extend(core.map(|(hash, name)| (root.join(name), Some(hash.to_owned()))));
            }
            return Ok(ledger);
        }
        let refuse = |cause: String| {
            Error::io("read", &path, cause).help("restore it, or generate into a new folder")
        };
        let stored: Stored = serde_json::from_str(&files::read_text(&path, MAX_MEGABYTES)?)
            .map_err(|e| refuse(e.to_string()))?;
        if stored.version != VERSION {
            return Err(refuse(format!(
                "it is in format {}, and this minsolve reads format {VERSION}",
                stored.version
            )));
        }
        let is_inside = |name: &str| {
            Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)))
        };
        if let Some(name) = stored.files.keys().find(|name| !is_inside(name)) {
            return Err(refuse(format!("`{}` is not inside the crate", name.escape_debug())));
        }
        let hashes =
            stored.files.into_iter().map(|(name, hash)| (root.join(name), Some(hash))).collect();
        Ok(Self { root: root.to_owned(), hashes, trusts_marks: false })
    }

    /// For a folder under version control, where the `marked` files were written and edits are not lost.
    pub fn of_marks(root: &Path, marked: Vec<PathBuf>) -> Self {
        Self {
            root: root.to_owned(),
            hashes: marked.into_iter().map(|path| (path, None)).collect(),
            trusts_marks: true,
        }
    }

    /// The ledger that lists `written`, and those of its present files that are `kept`.
    pub fn file_for(&self, written: &[File], kept: impl Fn(&Path) -> bool) -> File {
        let old = self.hashes.iter().filter(|(path, _)| kept(path) && path.is_file());
        let old = old.filter_map(|(path, hash)| Some((path, hash.clone()?)));
        self.listing(old.chain(written.iter().map(|file| (&file.path, hash(&file.bytes)))))
    }

    /// The ledger that holds at every moment while files are being `written`, in case the run is killed.
    pub fn interim_file(&self, written: &[File]) -> File {
        let present = |path: &PathBuf| {
            fs::read(path).ok().filter(|_| self.is_untouched(path)).map(|bytes| hash(&bytes))
        };
        let old = self
            .hashes
            .iter()
            .filter_map(|(path, own)| Some((path, present(path).or(own.clone())?)));
        let new = written.iter().map(|File { path, bytes }| {
            let new = hash(bytes);
            (
                path,
                present(path)
                    .filter(|old| *old != new)
                    .map_or(new.clone(), |old| format!("{old} {new}")),
            )
        });
        self.listing(old.chain(new))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Of two hashes for one path, the later counts.
    fn listing<'a>(&self, hashes: impl Iterator<Item = (&'a PathBuf, String)>) -> File {
        let entry = |(path, hash): (&PathBuf, String)| {
            let parts: Vec<_> = path
                .strip_prefix(&self.root)
                .ok()?
                .iter()
                .map(|part| part.to_string_lossy())
                .collect();
            Some((parts.join("/"), hash))
        };
        let stored = Stored { version: VERSION, files: hashes.filter_map(entry).collect() };
        File::text(
            self.root.join(NAME),
            serde_json::to_string_pretty(&stored).expect("its keys are strings") + "\n",
        )
    }

    /// Refuses to go on if one of `files` would replace something of the user's.
    pub fn check_ownership(&self, files: &[File]) -> Result<()> {
        for File { path, bytes } in files.iter().filter(|file| file.path.exists()) {
            let is_same = fs::read(path).is_ok_and(|found| hash(&found) == hash(bytes));
            if is_same || self.is_untouched(path) || self.trusts_marks && has_mark(path) {
                continue;
            }
            return Err(match self.hashes.contains_key(path) {
                true => Error::io("write", path, "it was edited after minsolve wrote it")
                    .help("move it away to keep your changes, or delete it, and run this again"),
                false => Error::io("write", path, "it was not generated by minsolve")
                    .help("choose an empty or new folder, or move that file away"),
            });
        }
        Ok(())
    }

    /// The files that were written before and are no longer wanted: those that are untouched, and the others.
    pub fn stale(&self, is_wanted: impl Fn(&Path) -> bool) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let stale = self.hashes.keys().filter(|path| path.is_file() && !is_wanted(path));
        stale.cloned().partition(|path| self.is_untouched(path))
    }

    /// Removes a stale file, and the folders that this leaves empty.
    pub fn remove(&self, path: &Path) -> Result<()> {
        fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause))?;
        let _ = path
            .ancestors()
            .skip(1)
            .take_while(|&folder| folder != self.root)
            .try_for_each(fs::remove_dir);
        Ok(())
    }

    fn is_untouched(&self, path: &Path) -> bool {
        match self.hashes.get(path) {
            Some(Some(recorded)) => {
                fs::read(path).is_ok_and(|bytes| recorded.split(' ').any(|own| own == hash(&bytes)))
            }
            Some(None) => true,
            None => false,
        }
    }
}

/// Without carriage returns, which Git may add to text.
fn hash(bytes: &[u8]) -> String {
    let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
    format!("{:016x}", XxHash64::oneshot(0, &bytes))
}

/// Whether the file says near its top that it was generated.
pub fn has_mark(path: &Path) -> bool {
    fs::read(path)
        .is_ok_and(|bytes| String::from_utf8_lossy(&bytes[..bytes.len().min(100)]).contains(MARK))
}
