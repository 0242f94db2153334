//! Reports from a calibration that is under way.

use std::ops::ControlFlow;

use crate::error::{Error, Result};

/// How far the current stage has come. A total can shrink or grow as the search learns more.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// A word or two for the stage, to show beside a bar.
    pub stage: &'static str,
    /// Units of work finished.
    pub done: usize,
    /// Units of work expected.
    pub total: usize,
}

/// Passes reports to the caller, who may stop the work at any of them.
pub(crate) struct Monitor<'a>(pub &'a mut dyn FnMut(Progress) -> ControlFlow<()>);

impl Monitor<'_> {
    pub fn report(&mut self, stage: &'static str, done: usize, total: usize) -> Result<()> {
        match (self.0)(Progress { stage, done, total }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::interrupted()),
        }
    }
}
