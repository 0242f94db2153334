//! The one error type: a cause, the place in the user's file, and what to try.

use std::fmt;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a spec, a stored file or a computation was refused. `Display` gives the whole report.
#[derive(Clone)]
pub struct Error(Box<Report>);

#[derive(Clone)]
struct Report {
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

/// A stretch of one line of a file.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// Characters to underline.
    pub length: usize,
    /// The whole line.
    pub text: String,
}

/// Characters of a long line that are shown on each side of the start of the fault.
const CONTEXT: usize = 100;

impl Error {
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Report { message: message.into(), place: None, help: None }))
    }

    /// A failed file operation; `verb` is "read", "write" and so on.
    #[doc(hidden)]
    pub fn io(verb: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {verb} {}: {cause}", path.display()))
    }

    /// Adds what to try.
    #[doc(hidden)]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds what to try, unless there is advice already.
    #[doc(hidden)]
    pub fn or_help(mut self, help: impl Into<String>) -> Self {
        self.0.help.get_or_insert(help.into());
        self
    }

    /// Adds to the advice that there is.
    #[doc(hidden)]
    pub fn more_help(mut self, more: impl fmt::Display) -> Self {
        let earlier = self.0.help.take().map(|help| help + "; ").unwrap_or_default();
        self.help(format!("{earlier}{more}"))
    }

    /// Adds the place, unless a more exact one is known already.
    #[doc(hidden)]
    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    #[doc(hidden)]
    pub fn is_placed(&self) -> bool {
        self.0.place.is_some()
    }

    /// The cause alone, without place or advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.message)?;
        if let Some(place) = &self.0.place {
            let pad = " ".repeat(place.line.to_string().len());
            let skipped = place.column.saturating_sub(CONTEXT);
            let printable = |c: char| if c.is_control() { ' ' } else { c };
            let text: String =
                place.text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
            let indent = " ".repeat((place.column - skipped).saturating_sub(1));
            let marks = "^".repeat(place.length.clamp(1, CONTEXT));
            write!(f, "\n{pad}--> {}:{}:{}", place.file, place.line, place.column)?;
            write!(f, "\n{pad} |\n{} | {text}\n{pad} | {indent}{marks}", place.line)?;
        }
        if let Some(help) = &self.0.help {
            write!(f, "\n  = help: {help}")?;
        }
        Ok(())
    }
}

// `unwrap` in a build script prints `Debug`, which should be as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
