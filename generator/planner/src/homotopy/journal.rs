//! The checkpoint of a search: the ends of its paths, batch after batch.
//!
//! A search is a function of the spec and of where its paths end. So one that was interrupted starts over
//! and reads the ends instead of tracking them, until the file runs out, and is then where it was.
//!
//! Version 1, little-endian: the magic `MSLVJRNL`; the version (u16); the hash of the system (u64); and
//! the batches. Each holds, for each path, its status (u8) and its end (pairs of f64), and then a hash of
//! those and of the paths' starts and parameters (u64). From the first batch that is torn, damaged or
//! for other paths, the work is done again, so no content can change a result.

use std::cell::RefCell;
use std::fs::{self, File, OpenOptions};
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{Complex, End, Path};

const MAGIC: &[u8; 8] = b"MSLVJRNL";
const VERSION: u16 = 1;
/// An interruption loses at most about this much work, and a shorter search writes nothing.
const INTERVAL: Duration = Duration::from_secs(2);
/// The ways in which the tracker ends a path, by their numbers in the file.
const STATUSES: [PathStatus; 4] =
    [PathStatus::Converged, PathStatus::Singular, PathStatus::Diverged, PathStatus::Lost];

/// Remembers where paths ended. The default has no file, and remembers nothing.
#[derive(Default)]
pub(super) struct Journal(RefCell<Option<Log>>);

struct Log {
    path: PathBuf,
    /// The file, for as long as its batches are the ones asked for.
    replay: Option<File>,
    /// How many of the file's bytes are this search's.
    kept: u64,
    /// What is to follow them.
    unsaved: Vec<u8>,
    saved_at: Instant,
}

impl Journal {
    /// The journal at `path` of the system with this hash. Any other content counts as none.
    pub fn open(path: &std::path::Path, hash: u64) -> Self {
        let header = [&MAGIC[..], &VERSION.to_le_bytes(), &hash.to_le_bytes()].concat();
        if path.exists() && !path.is_file() {
            return Self::default();
        }
        let is_own = |file: &File| read(file, header.len()).is_some_and(|own| own == header);
        let replay = File::open(path).ok().filter(is_own);
        let (kept, unsaved) =
            if replay.is_some() { (header.len() as u64, Vec::new()) } else { (0, header) };
        let log = Log { path: path.to_owned(), replay, kept, unsaved, saved_at: Instant::now() };
        Self(RefCell::new(Some(log)))
    }

    pub fn is_replaying(&self) -> bool {
        self.0.borrow().as_ref().is_some_and(|log| log.replay.is_some())
    }

    /// The status and point of each path's end: from the file if they come next there, or from `track`.
    pub fn ends(&self, paths: &[Path], track: impl FnOnce() -> Vec<End>) -> Vec<End> {
        let mut own = self.0.borrow_mut();
        let Some(log) = own.as_mut().filter(|_| !paths.is_empty()) else { return track() };
        if let Some(ends) = log.next_batch(paths) {
            return ends;
        }
        log.replay = None;
        let ends = track();
        log.unsaved.extend(encode(paths, &ends));
        let due = log.saved_at.elapsed() >= INTERVAL;
        drop(own);
        if due {
            self.save();
        }
        ends
    }

    /// Writes what is not yet in the file. One that cannot be written costs only the chance to resume.
    pub fn save(&self) {
        self.0.borrow_mut().take_if(|log| !log.unsaved.is_empty() && log.save().is_err());
    }

    /// Deletes the file.
    pub fn remove(&self) {
        if let Some(log) = self.0.take() {
            let _ = fs::remove_file(log.path);
        }
    }
}

impl Log {
    fn next_batch(&mut self, paths: &[Path]) -> Option<Vec<End>> {
        let stride = 1 + size_of_val(paths[0].start);
        let batch = read(self.replay.as_ref()?, paths.len() * stride + size_of::<u64>())?;
        let (body, sum) = batch.split_last_chunk()?;
        if seal(paths, body) != *sum {
            return None;
        }
        let end = |bytes: &[u8]| {
            let parts = bytes[1..].as_chunks().0.iter().map(|&part| f64::from_le_bytes(part));
            let parts: Vec<f64> = parts.collect();
            let point = parts.chunks_exact(2).map(|pair| Complex::new(pair[0], pair[1])).collect();
            let status = *STATUSES.get(usize::from(bytes[0]))?;
            Some(End { status, point, remaining: 0.0, steps: 0 })
        };
        let ends = body.chunks_exact(stride).map(end).collect::<Option<_>>()?;
        self.kept += batch.len() as u64;
        Some(ends)
    }

    fn save(&mut self) -> io::Result<()> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        let mut file =
            OpenOptions::new().write(true).create(true).truncate(false).open(&self.path)?;
        file.set_len(self.kept)?;
        file.seek(SeekFrom::Start(self.kept))?;
        file.write_all(&self.unsaved)?;
        self.kept += self.unsaved.len() as u64;
        self.unsaved.clear();
        self.saved_at = Instant::now();
        Ok(())
    }
}

fn read(mut file: &File, length: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length];
    file.read_exact(&mut bytes).ok().map(|()| bytes)
}

fn bytes(values: &[Complex]) -> impl Iterator<Item = u8> {
    values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_le_bytes)
}

fn encode(paths: &[Path], ends: &[End]) -> Vec<u8> {
    let mut batch = Vec::new();
    for end in ends {
        let status = STATUSES.iter().position(|&status| status == end.status);
        batch.push(status.map_or(u8::MAX, |status| status as u8));
        batch.extend(bytes(&end.point));
    }
    batch.extend(seal(paths, &batch));
    batch
}

/// A hash of a batch's ends and of the paths that they belong to.
fn seal(paths: &[Path], body: &[u8]) -> [u8; 8] {
    let mut hasher = twox_hash::XxHash64::with_seed(0);
    for values in paths.iter().flat_map(|path| [path.start, path.from, path.to]) {
        hasher.write(&bytes(values).collect::<Vec<u8>>());
    }
    hasher.write(body);
    hasher.finish().to_le_bytes()
}
