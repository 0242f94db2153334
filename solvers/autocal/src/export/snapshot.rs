//! A whole calibration as versioned JSON, from which every output can be written again.

use nalgebra::{Matrix3, Vector2};
use serde::{Deserialize, Serialize};

use crate::calibration::{Calibration, View};
use crate::camera::{INTRINSICS, Intrinsics, NAMES, Pose};
use crate::error::{Error, Result};
use crate::project::Project;
use crate::tracks::{Observation, TrackList};
use crate::warning::{Warning, WarningKind};

const FORMAT: u32 = 1;

#[derive(Deserialize)]
struct Header {
    format: u32,
}

#[derive(Serialize, Deserialize)]
struct Snapshot {
    format: u32,
    intrinsics: [f64; INTRINSICS],
    sigma: [f64; INTRINSICS],
    warnings: Vec<StoredWarning>,
    rms: f64,
    threshold: f64,
    prior: String,
    size: [u32; 2],
    views: Vec<StoredView>,
    tracks: Vec<StoredTrack>,
    project: Project,
}

#[derive(Serialize, Deserialize)]
struct StoredWarning {
    kind: WarningKind,
    parameters: Vec<String>,
    message: String,
}

#[derive(Serialize, Deserialize)]
struct StoredView {
    id: u32,
    name: String,
    /// The rotation's columns, and the translation.
    pose: Option<([[f64; 3]; 3], [f64; 3])>,
}

#[derive(Serialize, Deserialize)]
struct StoredTrack {
    point: Option<[f64; 4]>,
    /// The view, x, y, and whether the observation agrees.
    seen: Vec<(usize, f64, f64, bool)>,
}

impl Calibration {
    /// Everything in this calibration, for [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        let warning = |warning: &Warning| StoredWarning {
            kind: warning.kind,
            parameters: warning.parameters.iter().map(ToString::to_string).collect(),
            message: warning.to_string(),
        };
        let view = |view: &View| StoredView {
            id: view.id,
            name: view.name.clone(),
            pose: view.pose.map(|pose| (pose.rotation.into(), pose.translation.into())),
        };
        let track = |i: usize| {
            let agrees = |view| self.agreeing[i].binary_search_by_key(&view, |o| o.view).is_ok();
            let seen = self.tracks[i].iter().map(|o| (o.view, o.at.x, o.at.y, agrees(o.view)));
            StoredTrack { point: self.points[i].map(Into::into), seen: seen.collect() }
        };
        let snapshot = Snapshot {
            format: FORMAT,
            intrinsics: self.intrinsics.parameters().into(),
            sigma: self.sigma.parameters().into(),
            warnings: self.warnings.iter().map(warning).collect(),
            rms: self.rms,
            threshold: self.threshold,
            prior: self.prior.to_string(),
            size: self.size,
            views: self.views.iter().map(view).collect(),
            tracks: (0..self.tracks.len()).map(track).collect(),
            project: self.project.clone(),
        };
        serde_json::to_vec(&snapshot).expect("every key is a string or a number")
    }

    /// The calibration that [`to_bytes`](Self::to_bytes) saved.
    ///
    /// # Errors
    /// When the bytes are damaged, or from a later version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let damaged = |why: String| Error::invalid(format!("this is no saved calibration: {why}"));
        let unreadable = |cause: serde_json::Error| damaged(cause.to_string());
        let Header { format } = serde_json::from_slice(bytes).map_err(unreadable)?;
        if format != FORMAT {
            let message = format!("the calibration is saved in format {format}, not {FORMAT}");
            return Err(Error::invalid(message).help("open it with a later version"));
        }
        let saved: Snapshot = serde_json::from_slice(bytes).map_err(unreadable)?;
        let (mut tracks, mut agreeing) = (TrackList::default(), TrackList::default());
        for StoredTrack { seen, .. } in &saved.tracks {
            let observation = |&(view, x, y, _): &_| Observation { view, at: Vector2::new(x, y) };
            tracks.push(seen.iter().map(observation));
            agreeing.push(seen.iter().filter(|(.., agrees)| *agrees).map(observation));
        }
        if tracks.observations().iter().any(|o| o.view >= saved.views.len()) {
            return Err(damaged("a track names a missing view".into()));
        }
        let warning = |StoredWarning { kind, parameters, message }| {
            let names = NAMES.into_iter().filter(|name| parameters.iter().any(|p| p == name));
            Warning::new(kind, message).about(names)
        };
        let view = |StoredView { id, name, pose }| View {
            id,
            name,
            pose: pose.map(|(r, t)| Pose::new(Matrix3::from(r), t.into())),
        };
        let points: Vec<_> = saved.tracks.iter().map(|track| track.point.map(Into::into)).collect();
        Ok(Self {
            intrinsics: Intrinsics::new(saved.intrinsics.into()),
            sigma: Intrinsics::new(saved.sigma.into()),
            warnings: saved.warnings.into_iter().map(warning).collect(),
            inliers: points.iter().flatten().count(),
            rms: saved.rms,
            threshold: saved.threshold,
            prior: saved.prior.parse()?,
            size: saved.size,
            views: saved.views.into_iter().map(view).collect(),
            project: saved.project,
            tracks,
            agreeing,
            points,
        })
    }
}
