//! The one error type: a cause, the place in the user's file, and what to try.

use std::fmt;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, for callers that treat failures differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The tracks, the file that holds them or the options are not valid.
    Invalid,
    /// The input is valid, but no camera explains enough of it.
    NoSolution,
    /// The caller stopped the work.
    Interrupted,
}

/// Why a calibration was refused. `Display` gives the cause and what to try.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Invalid, message: message.into(), help: None }
    }

    pub(crate) fn no_solution(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::NoSolution, ..Self::invalid(message) }
    }

    pub(crate) fn interrupted() -> Self {
        Self { kind: ErrorKind::Interrupted, ..Self::invalid("the calibration was interrupted") }
    }

    /// A failed file operation; `verb` is "read" or "write".
    pub(crate) fn io(verb: &str, path: &Path, cause: impl fmt::Display) -> Self {
        let message = format!("cannot {verb} {}: {cause}", path.display());
        Self { kind: ErrorKind::Io, ..Self::invalid(message) }
    }

    /// Adds what to try.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds something that may have led to the failure.
    pub(crate) fn note(mut self, note: impl fmt::Display) -> Self {
        self.message = format!("{}\n  = note: {note}", self.message);
        self
    }

    /// Names the file that is at fault.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.message = format!("{}: {}", path.display(), self.message);
        self
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\n  = help: {help}"))
    }
}

// `?` in `main` prints `Debug`, which should be as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
