//! Calibrates a camera from three or more of its photographs, or from points matched across them,
//! with no target, and says how far to trust the result.
//!
//! ```no_run
//! use minsolve_autocal::{Options, Tracks, calibrate};
//!
//! let tracks = Tracks::read("tracks.csv", None)?;
//! let mut options = Options::default();
//! options.size = Some([3072, 2048]);
//! options.prior = Some("fguv0".parse()?);
//! let result = calibrate(&tracks, &options)?;
//! println!("fx = {:.1} +- {:.1}", result.intrinsics.fx, result.sigma.fx);
//! result.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
//! # Ok::<(), minsolve_autocal::Error>(())
//! ```
//!
//! With the default feature `photos`, [`Tracks::read`] also takes a folder of JPEG or PNG files.
//!
//! Data flows from `input` through `search` (RANSAC on scenes from `hypothesis`, refined by
//! `bundle`) and `trust` (deviations and warnings) to `export`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod bundle;
mod calibration;
mod camera;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
mod error;
mod export;
mod hypothesis;
mod input;
mod model;
mod options;
mod pipeline;
mod prior;
mod progress;
mod project;
mod search;
#[doc(hidden)]
pub mod study;
mod tracks;
mod trust;
mod warning;

pub use calibration::{Calibration, View};
pub use camera::{Intrinsics, Pose};
pub use error::{Error, ErrorKind, Result};
pub use input::Tracks;
pub use nalgebra;
pub use options::{Distortion, Options, Solver};
pub use pipeline::{calibrate, calibrate_until, calibrate_with_progress};
pub use prior::Prior;
pub use progress::Progress;
pub use warning::{Warning, WarningKind};
