//! A calibration as text, JSON, a COLMAP model, an OpenCV file or a web page.

mod colmap;
mod figures;
mod report;
mod snapshot;
mod text;

use std::io::Write;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::calibration::Calibration;
use crate::error::{Error, Result};

impl Calibration {
    /// The JSON object that `autocal --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", text::json(self))
    }

    /// Writes a COLMAP model of the camera, the poses and the inliers into `directory`, which is
    /// made if need be, in both the binary and the text form. It agrees with the database that the
    /// tracks came from, so COLMAP can carry on from the two.
    ///
    /// # Errors
    /// When the files cannot be written, or would replace a model that another program wrote or has changed.
    pub fn write_colmap(&self, directory: impl AsRef<Path>) -> Result<()> {
        check_colmap_folder(directory.as_ref())?;
        self.overwrite_colmap(directory)
    }

    /// [`write_colmap`](Self::write_colmap), replacing whatever model is there.
    ///
    /// # Errors
    /// When the files cannot be written.
    pub fn overwrite_colmap(&self, directory: impl AsRef<Path>) -> Result<()> {
        let directory = directory.as_ref();
        std::fs::create_dir_all(directory).map_err(|cause| Error::io("write", directory, cause))?;
        let files = colmap::files(self).into_iter();
        let files: Vec<_> = files.map(|(name, bytes)| (directory.join(name), bytes)).collect();
        // All are staged before any is replaced, so that a full disk cannot mix two models.
        let staged =
            files.iter().map(|(path, bytes)| stage(path, bytes)).collect::<Result<Vec<_>>>()?;
        staged.into_iter().zip(&files).try_for_each(|(file, (path, _))| commit(file, path))
    }

    /// What the model of [`write_colmap`](Self::write_colmap) cannot hold, such as a skew, or a
    /// distortion that the database's camera model lacks.
    pub fn colmap_caveats(&self) -> Vec<String> {
        colmap::caveats(self)
    }

    /// Writes a file for OpenCV's `FileStorage`, with `camera_matrix`, `distortion_coefficients`,
    /// `image_width` and `image_height`. It is XML or JSON if the name ends so, and otherwise YAML.
    ///
    /// # Errors
    /// When the file cannot be written.
    pub fn write_opencv(&self, path: impl AsRef<Path>) -> Result<()> {
        let extension = path.as_ref().extension().unwrap_or_default().to_ascii_lowercase();
        write(path.as_ref(), &text::opencv(self, &extension.to_string_lossy()))
    }

    /// What OpenCV will not use of the file of [`write_opencv`](Self::write_opencv).
    pub fn opencv_caveats(&self) -> Vec<String> {
        let crate::Intrinsics { skew, fy, cy, .. } = self.intrinsics;
        let shift = (skew / fy * cy.max(f64::from(self.size[1]) - cy)).abs();
        let caveat = format!(
            "the file has the skew, but OpenCV's projection and undistortion ignore it, which moves points by up to \
             {shift:.2} pixels. Calibrate with a prior that ends in 0 for a camera that OpenCV can use as it is."
        );
        (skew != 0.0).then_some(caveat).into_iter().collect()
    }

    /// Writes a self-contained HTML page with the inliers, their residuals and the cameras.
    ///
    /// # Errors
    /// When the file cannot be written.
    pub fn write_report(&self, path: impl AsRef<Path>) -> Result<()> {
        write(path.as_ref(), &report::page(self))
    }
}

/// Refuses a folder whose model would be lost.
pub(crate) fn check_colmap_folder(directory: &Path) -> Result<()> {
    let Some(name) = colmap::foreign_file(directory) else { return Ok(()) };
    let cause = format!(
        "it holds a text or binary model that would be lost: {name} is not as autocal wrote it"
    );
    Err(Error::io("write", directory, cause)
        .help("choose another folder, or replace it with --overwrite (overwrite=True in Python)"))
}

/// Replaces a file in one step. A device or a pipe cannot be replaced, and is written to.
fn write(path: &Path, text: &str) -> Result<()> {
    if path.metadata().is_ok_and(|target| !target.is_file()) {
        return std::fs::write(path, text).map_err(|cause| Error::io("write", path, cause));
    }
    // Through a link, it is the file linked to that is replaced.
    let path =
        if path.is_symlink() { path.canonicalize().ok() } else { None }.unwrap_or(path.into());
    commit(stage(&path, text.as_bytes())?, &path)
}

/// A temporary file beside `path` that holds `bytes`, with the permissions of any new file.
fn stage(path: &Path, bytes: &[u8]) -> Result<NamedTempFile> {
    let directory =
        path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let staged =
        tempfile::Builder::new().make_in(directory, |name| std::fs::File::create_new(name));
    let written = staged.and_then(|mut file| file.write_all(bytes).map(|()| file));
    written.map_err(|cause| Error::io("write", path, cause))
}

fn commit(file: NamedTempFile, path: &Path) -> Result<()> {
    file.persist(path).map(drop).map_err(|cause| Error::io("write", path, cause.error))
}
