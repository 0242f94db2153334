//! Reading and writing files: bounded, in any usual encoding, and never half-written.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use minsolve_core::sorting::Sort;

use crate::error::{Error, Result};

/// The bytes of a file of at most `megabytes`.
pub fn read_bytes(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
    let limit = megabytes << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, cause))?;
    check_size(path, &bytes, megabytes)?;
    Ok(bytes)
}

fn check_size(path: &Path, bytes: &[u8], megabytes: u64) -> Result<()> {
    if bytes.len() as u64 > megabytes << 20 {
        return Err(Error::io("read", path, format!("it is over the limit of {megabytes} MB")));
    }
    Ok(())
}

/// The text of `bytes`, which came from `path`.
pub fn decode(path: &Path, bytes: &[u8], megabytes: u64) -> Result<String> {
    check_size(path, bytes, megabytes)?;
    minsolve_core::text::decode(bytes).map_err(|cause| Error::io("read", path, cause))
}

/// The files in `folder` with one of these extensions, by name. Hidden ones are left out.
pub fn list(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| Error::io("read", folder, cause))?;
    paths.retain(|path| {
        let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !hidden && path.extension().is_some_and(|found| extensions.iter().any(|&e| found == e))
    });
    paths.order();
    Ok(paths)
}

/// The text of a file of at most `megabytes`, with lines ending in `\n`.
pub fn read_text(path: &Path, megabytes: u64) -> Result<String> {
    decode(path, &read_bytes(path, megabytes)?, megabytes)
}

/// Replaces a file in one step, making its folder if need be. A file that already holds `bytes` is
/// left alone, so that cargo does not rebuild it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    if holds(path, bytes) {
        return Ok(());
    }
    let file = stage(path, bytes).map_err(|cause| Error::io("write", path, cause))?;
    file.persist(path).map_err(|cause| Error::io("write", path, cause.error))
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|found| found == bytes)
}

/// The sole right to change the files under one folder.
pub struct Transaction {
    /// Where files wait until all are written out. The next transaction clears what a killed one left there.
    staging: PathBuf,
    _lock: Option<File>,
}

impl Transaction {
    /// Waits for any other one on `root`, where the system can lock a folder.
    pub fn begin(root: &Path) -> Result<Self> {
        let root = if root.as_os_str().is_empty() { Path::new(".") } else { root };
        fs::create_dir_all(root).map_err(|cause| Error::io("write", root, cause))?;
        let lock = File::open(root).ok().filter(|folder| folder.lock().is_ok());
        let staging = root.join(".minsolve-staging");
        let _ = fs::remove_dir_all(&staging);
        Ok(Self { staging, _lock: lock })
    }

    /// Like [`write_atomically`] for each in turn, but replaces no file until all are written out.
    pub fn write<'a>(&self, files: impl IntoIterator<Item = (&'a Path, &'a [u8])>) -> Result<()> {
        let mut staged = Vec::new();
        for (path, bytes) in files.into_iter().filter(|(path, bytes)| !holds(path, bytes)) {
            let copy = self.staging.join(staged.len().to_string());
            let mut folders = path.parent().into_iter().chain([&*self.staging]);
            let written =
                folders.try_for_each(fs::create_dir_all).and_then(|()| fs::write(&copy, bytes));
            written.map_err(|cause| Error::io("write", path, cause))?;
            staged.push((copy, path, bytes));
        }
        // A folder may be a link to another file system.
        staged.into_iter().try_for_each(|(copy, path, bytes)| {
            fs::rename(copy, path).or_else(|_| write_atomically(path, bytes))
        })
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.staging);
    }
}

fn stage(path: &Path, bytes: &[u8]) -> std::io::Result<tempfile::TempPath> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Not `tempfile_in`, whose files only their owner may read.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    Ok(file.into_temp_path())
}
