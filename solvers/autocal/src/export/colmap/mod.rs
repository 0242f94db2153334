//! A COLMAP model, in the numbers, camera models, rigs, frames and keypoints of the database that
//! the tracks came from. Versions before 3.12 pass over the rigs and frames.

mod camera;
mod folder;
mod table;
mod turn;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use nalgebra::{Isometry3, Quaternion, Rotation3, UnitQuaternion, Vector2, Vector3};

use self::camera::CameraModel;
pub(super) use self::folder::foreign_file;
use self::table::Table;
use self::turn::FileFrame;
use crate::calibration::{Calibration, Residual};
use crate::camera::{Intrinsics, Pose};
use crate::project::{CAMERA_SENSOR, Frame, Image, Rig, Sensor};

/// COLMAP has no points at infinity, so points are brought in to this many baselines.
const FARTHEST: f64 = 1e6;

/// The point of a keypoint that has none.
const NO_POINT: i64 = -1;

/// Each channel of every point's colour.
const GREY: u8 = 128;

/// A camera model that moves points by more than this many pixels is remarked on.
const NOTABLE_ERROR: f64 = 1.0;

/// An image's keypoints with the numbers of their points.
type Keypoints = Vec<(Vector2<f64>, i64)>;

/// A frame with an image that has a pose.
struct PosedFrame<'a> {
    id: u32,
    frame: &'a Frame,
    rig: &'a Rig,
    rig_from_world: Isometry3<f64>,
}

/// The name and content of each file.
pub(super) fn files(result: &Calibration) -> Vec<(String, Vec<u8>)> {
    let (project, posed) = (&result.project, posed_frames(result));
    let (points, mut keypoints) = points(result);
    let mut frames =
        Table::new("frames", "frame, rig, QW, QX, QY, QZ, TX, TY, TZ, images, sensor, image");
    let mut images =
        Table::new("images", "image, QW, QX, QY, QZ, TX, TY, TZ, camera, name; then X, Y, point");
    for &PosedFrame { id, frame, rig, rig_from_world } in &posed {
        frames.int(id).int(frame.rig).doubles(&numbers(&rig_from_world));
        frames.int(frame.data.len() as u32);
        for &(source, datum) in &frame.data {
            sensor(&mut frames, source).long(datum.into());
        }
        frames.end_record();
        for (id, image) in frame.images().filter_map(|id| Some((id, project.images.get(&id)?))) {
            let pose = mounting(rig, Sensor::camera(image.camera)) * rig_from_world;
            let keypoints = keypoints.remove(&id).unwrap_or_else(|| unmatched(image));
            images.int(id).doubles(&numbers(&pose)).int(image.camera).string(&image.name);
            images.new_line().length(keypoints.len());
            for (at, point) in keypoints {
                let at =
                    FileFrame(image.turn, result.size).pixel(at.add_scalar(project.pixel_shift));
                images.doubles(at.as_slice()).long(point);
            }
            images.end_record();
        }
    }
    let used = used_rigs(&posed);
    let tables = [cameras(result, &used).0, rigs(&used), frames, images, points];
    let mut files: Vec<_> = tables.into_iter().flat_map(Table::files).collect();
    folder::seal(&mut files);
    files
}

/// What those files cannot hold.
pub(super) fn caveats(result: &Calibration) -> Vec<String> {
    cameras(result, &used_rigs(&posed_frames(result))).1.into_iter().collect()
}

fn posed_frames(result: &Calibration) -> Vec<PosedFrame<'_>> {
    let project = &result.project;
    let poses: BTreeMap<u32, Isometry3<f64>> =
        result.views.iter().filter_map(|view| Some((view.id, isometry(&view.pose?)))).collect();
    let frames = project.frames.iter().filter_map(|(&id, frame)| {
        let rig = project.rigs.get(&frame.rig)?;
        let rig_from_world = frame.images().find_map(|image| {
            let &Image { camera, turn, .. } = project.images.get(&image)?;
            let pose = FileFrame(turn, result.size).pose(*poses.get(&image)?);
            Some(mounting(rig, Sensor::camera(camera)).inverse() * pose)
        })?;
        Some(PosedFrame { id, frame, rig, rig_from_world })
    });
    frames.collect()
}

fn used_rigs<'a>(frames: &[PosedFrame<'a>]) -> BTreeMap<u32, &'a Rig> {
    frames.iter().map(|posed| (posed.frame.rig, posed.rig)).collect()
}

/// The keypoints that the database has for an image, none of them with a point.
fn unmatched(image: &Image) -> Keypoints {
    image.keypoints.iter().map(|&at| (Vector2::from(at).cast(), NO_POINT)).collect()
}

/// The table of points, and the keypoints of each image that has a pose.
fn points(result: &Calibration) -> (Table, BTreeMap<u32, Keypoints>) {
    let bits = |at: &Vector2<f64>| [at.x.to_bits(), at.y.to_bits()];
    let (mut keypoints, mut indices) = (Vec::<Keypoints>::new(), Vec::new());
    for view in &result.views {
        let known = result.project.images.get(&view.id).map(unmatched).unwrap_or_default();
        // Of the keypoints at one place, a track has the first.
        let places = known.iter().enumerate().rev().map(|(index, (at, _))| (bits(at), index));
        indices.push(places.collect::<HashMap<_, _>>());
        keypoints.push(known);
    }
    let mut table =
        Table::new("points3D", "point, X, Y, Z, R, G, B, error, then (image, keypoint) pairs");
    let residuals: Vec<Residual> = result.residuals().collect();
    for track in residuals.chunk_by(|a, b| a.track == b.track) {
        let Some(point) = result.points[track[0].track] else { continue };
        let (id, at) = (track[0].track as i64 + 1, point.xyz() / point.w.max(FARTHEST.recip()));
        let error = track.iter().map(|r| r.miss.norm()).sum::<f64>() / track.len() as f64;
        table.long(id).doubles(at.as_slice()).byte(GREY).byte(GREY).byte(GREY).doubles(&[error]);
        table.length(track.len());
        for seen in track {
            let keypoints = &mut keypoints[seen.view];
            let index = indices[seen.view].get(&bits(&seen.at)).copied().unwrap_or_else(|| {
                keypoints.push((seen.at, NO_POINT));
                keypoints.len() - 1
            });
            keypoints[index].1 = id;
            table.int(result.views[seen.view].id).int(index as u32);
        }
        table.end_record();
    }
    (table, result.views.iter().map(|view| view.id).zip(keypoints).collect())
}

/// The cameras of the rigs and of every view: the calibration for those that took the views, and
/// the database's own values for the others. With them comes what they cannot hold.
fn cameras(result: &Calibration, rigs: &BTreeMap<u32, &Rig>) -> (Table, BTreeSet<String>) {
    let mut caveats = BTreeSet::new();
    let (project, own) = (&result.project, &result.intrinsics);
    let shift = project.pixel_shift;
    let shifted = Intrinsics { cx: own.cx + shift, cy: own.cy + shift, ..*own };
    let reach = result.residuals().map(|r| own.ray(&r.at).xy().norm()).fold(0.0, f64::max);
    if own.skew != 0.0 {
        caveats.insert("COLMAP's cameras have no skew, so the model leaves it out".into());
    }
    if project.unverified {
        caveats.insert(
            "the database has no verified matches, and COLMAP carries on only from those. Run its \
             geometric verification first."
                .into(),
        );
    }
    let camera_of = |view: &crate::View| Some(project.images.get(&view.id)?.camera);
    let calibrated: BTreeSet<u32> = result.views.iter().filter_map(camera_of).collect();
    let sensors =
        rigs.values().flat_map(|rig| rig.others.iter().map(|o| o.0).chain([rig.reference]));
    let mounted = sensors.filter(|sensor| sensor.kind == CAMERA_SENSOR).map(|sensor| sensor.id);
    if rigs.values().any(|rig| !rig.others.is_empty()) {
        caveats.insert(
            "the other sensors of the rig keep the database's parameters and poses, and the \
             model's scale is arbitrary. Let COLMAP's bundle adjustment refine the rig."
                .into(),
        );
    }

    let mut table = Table::new("cameras", "camera, model, width, height, parameters");
    for id in &calibrated | &mounted.collect() {
        let recorded = project.cameras.get(&id);
        let known = recorded.and_then(|camera| CameraModel::with_code(camera.model));
        let model = known.unwrap_or(CameraModel::holding(own));
        if recorded.is_some() && known.is_none() {
            let name = model.name;
            caveats
                .insert(format!("the database's camera model is unknown, so the model has {name}"));
        }
        let kept = recorded.filter(|camera| {
            !calibrated.contains(&id) && camera.parameters.len() == model.parameter_count()
        });
        let image = project.images.values().find(|image| image.camera == id);
        let frame = FileFrame(image.and_then(|image| image.turn), result.size);
        let converted = model.convert(&frame.camera(&shifted), reach);
        if kept.is_none() && converted.error > NOTABLE_ERROR {
            caveats.insert(format!(
                "the database's camera model, {}, cannot hold this calibration: its nearest camera \
                 is off by up to {:.1} pixels. Extract features with the model OPENCV to keep it.",
                model.name, converted.error
            ));
        }
        let [width, height] = recorded.map_or(frame.size(), |camera| camera.size);
        table.int(id).variant(model.name, model.code).long(width.into()).long(height.into());
        table.doubles(kept.map_or(&converted.parameters, |camera| &camera.parameters)).end_record();
    }
    (table, caveats)
}

fn rigs(rigs: &BTreeMap<u32, &Rig>) -> Table {
    let mut table = Table::new("rigs", "rig, sensors, reference sensor, then (sensor, 1, pose)");
    for (&id, rig) in rigs {
        sensor(table.int(id).int(1 + rig.others.len() as u32), rig.reference);
        for &(other, _) in &rig.others {
            sensor(&mut table, other).byte(1).doubles(&numbers(&mounting(rig, other)));
        }
        table.end_record();
    }
    table
}

fn sensor(table: &mut Table, Sensor { kind, id }: Sensor) -> &mut Table {
    table.variant(if kind == CAMERA_SENSOR { "CAMERA" } else { "IMU" }, kind).int(id)
}

/// From the rig's frame to a sensor's. One without a pose is put at the reference, since COLMAP
/// needs a pose for every image of a registered frame.
fn mounting(rig: &Rig, sensor: Sensor) -> Isometry3<f64> {
    let pose = rig.others.iter().find(|(other, _)| *other == sensor).and_then(|(_, pose)| *pose);
    let isometry = |[w, i, j, k, x, y, z]: [f64; 7]| {
        let rotation = UnitQuaternion::try_new(Quaternion::new(w, i, j, k), f64::EPSILON)?;
        Some(Isometry3::from_parts(Vector3::new(x, y, z).into(), rotation))
    };
    pose.and_then(isometry).unwrap_or_default()
}

fn isometry(pose: &Pose) -> Isometry3<f64> {
    let rotation = Rotation3::from_matrix_unchecked(pose.rotation);
    Isometry3::from_parts(pose.translation.into(), UnitQuaternion::from_rotation_matrix(&rotation))
}

fn numbers(pose: &Isometry3<f64>) -> [f64; 7] {
    let (q, t) = (pose.rotation, pose.translation);
    [q.w, q.i, q.j, q.k, t.x, t.y, t.z]
}
