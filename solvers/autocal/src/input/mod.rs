//! Tracks from an array, a CSV file, a COLMAP database or photographs.

mod chain;
mod csv;
mod database;
#[cfg(feature = "photos")]
mod photos;

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

use nalgebra::Vector2;

use crate::error::{Error, Result};
use crate::progress::{Monitor, Progress};
use crate::project::Project;
use crate::tracks::{Observation, TrackList};
use crate::warning::Warning;

/// The fewest views that fix a camera.
pub(crate) const MIN_VIEWS: usize = 3;

/// The most views that are read.
const MAX_VIEWS: usize = 10_000;

/// The largest CSV file, in bytes. It is read into memory whole.
const MAX_CSV_BYTES: u64 = 1 << 30;

/// No pixel coordinate is larger than this, and its square is far from overflow.
const MAX_COORDINATE: f64 = 1e9;

/// The first bytes of every SQLite file.
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// The first bytes of every JPEG file.
const JPEG_MAGIC: &[u8] = b"\xff\xd8\xff";

/// The first bytes of every PNG file.
const PNG_MAGIC: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Points matched across the photographs of one camera, in pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Tracks {
    pub(crate) list: TrackList,
    pub(crate) images: Vec<Image>,
    pub(crate) size: Option<[u32; 2]>,
    pub(crate) project: Project,
    /// Choices made while reading, which the user should hear of.
    pub(crate) remarks: Vec<Warning>,
}

/// A photograph as COLMAP identifies it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub id: u32,
    pub name: String,
}

impl Image {
    fn of(project: &Project, id: u32) -> Self {
        Self { id, name: project.images[&id].name.clone() }
    }
}

impl Tracks {
    /// Tracks from rows of `x1, y1, x2, y2, ...`, laid end to end. An unseen point is two NaNs.
    ///
    /// # Errors
    /// When there are under three views, a row is incomplete, or a coordinate is infinite or lacks
    /// its partner.
    pub fn from_rows(views: usize, coordinates: &[f64]) -> Result<Self> {
        let mut tracks = Self::unnamed(views)?;
        if !coordinates.len().is_multiple_of(2 * views) {
            let count = coordinates.len();
            let message = format!("{count} coordinates do not make whole tracks of {views} views");
            return Err(Error::invalid(message));
        }
        for (i, row) in coordinates.chunks(2 * views).enumerate() {
            tracks.push_row(row).map_err(|why| Error::invalid(format!("track {i}: {why}")))?;
        }
        Ok(tracks)
    }

    /// Reads a CSV file of tracks or a COLMAP database, whichever the file's content shows it to
    /// be, or matches the photographs in a folder. A database is never written to. `camera` picks a
    /// camera by its number; without it, the one with the most images is taken.
    ///
    /// # Errors
    /// When the file cannot be read or is malformed, or there are no matches.
    pub fn read(path: impl AsRef<Path>, camera: Option<u32>) -> Result<Self> {
        Self::read_until(&[path], camera, |_| ControlFlow::Continue(()))
    }

    /// [`read`](Self::read) for one path, or for several that are photographs or folders of them.
    /// It calls `progress` as the work goes on, and stops when that breaks.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and when `progress` breaks.
    pub fn read_until(
        paths: &[impl AsRef<Path>],
        camera: Option<u32>,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Self> {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        match paths[..] {
            [path] if !path.is_dir() => Self::read_file(path, camera),
            _ => photos::read(&paths, camera, &mut Monitor(&mut progress)),
        }
    }

    fn read_file(path: &Path, camera: Option<u32>) -> Result<Self> {
        let failed = |cause| Error::io("read", path, cause);
        let mut file = File::open(path).map_err(failed)?;
        let mut bytes = Vec::new();
        (&mut file).take(SQLITE_MAGIC.len() as u64).read_to_end(&mut bytes).map_err(failed)?;
        let tracks = if bytes == SQLITE_MAGIC {
            drop(file);
            database::read(path, camera)
        } else if bytes.starts_with(JPEG_MAGIC) || bytes.starts_with(PNG_MAGIC) {
            Err(Error::invalid("this is one photograph, and calibration needs at least three")
                .help("give their folder, or all of the files"))
        } else if camera.is_some() {
            Err(Error::invalid(
                "--camera is for photographs or a COLMAP database, and this file is not one",
            ))
        } else {
            file.take(MAX_CSV_BYTES).read_to_end(&mut bytes).map_err(failed)?;
            if bytes.len() as u64 > MAX_CSV_BYTES {
                Err(Error::invalid("the file is larger than the limit of 1 GiB"))
            } else {
                csv::read(&bytes)
            }
        };
        tracks.map_err(|error| error.in_file(path))
    }

    /// The number of tracks.
    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Whether there are no tracks.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of photographs.
    pub fn views(&self) -> usize {
        self.images.len()
    }

    /// No tracks yet, in views named by their numbers.
    fn unnamed(views: usize) -> Result<Self> {
        check_views(views)?;
        Ok(Self::of_project(Project::of_names((1..=views).map(|view| format!("view{view}")))))
    }

    /// No tracks yet, in all of a project's images.
    fn of_project(project: Project) -> Self {
        let images = project.images.keys().map(|&id| Image::of(&project, id)).collect();
        Self { list: TrackList::default(), images, size: None, project, remarks: Vec::new() }
    }

    /// Adds a track from `x1, y1, x2, y2, ...`, or says what is wrong with it.
    fn push_row(&mut self, row: &[f64]) -> std::result::Result<(), String> {
        let points = row.as_chunks::<2>().0.iter().enumerate();
        for (view, &[x, y]) in points.clone() {
            if x.is_nan() != y.is_nan() {
                return Err(format!("view {} has only one of its two coordinates", view + 1));
            }
            if x.abs() > MAX_COORDINATE || y.abs() > MAX_COORDINATE {
                return Err(format!("view {} has ({x:e}, {y:e}), which is not a pixel", view + 1));
            }
        }
        let seen = points.filter(|(_, [x, _])| !x.is_nan());
        self.list.push(seen.map(|(view, &at)| Observation { view, at: Vector2::from(at) }));
        Ok(())
    }
}

#[cfg(not(feature = "photos"))]
mod photos {
    use super::{Error, Monitor, Path, Result, Tracks};

    pub(super) fn read(_: &[&Path], _: Option<u32>, _: &mut Monitor) -> Result<Tracks> {
        Err(Error::invalid("this build reads one file of tracks, and no photographs")
            .help("build minsolve-autocal with its feature `photos`"))
    }
}

fn check_views(views: usize) -> Result<()> {
    if views < MIN_VIEWS {
        return Err(Error::invalid(format!("calibration needs at least three views, not {views}"))
            .help("match the points in a third photograph from the same camera"));
    }
    if views > MAX_VIEWS {
        return Err(Error::invalid(format!(
            "{views} views are more than the limit of {MAX_VIEWS}"
        )));
    }
    Ok(())
}
