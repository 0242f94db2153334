//! What COLMAP knows of the photographs besides their matches. A model that COLMAP is to carry on
//! from must agree with its database on all of it: numbers, camera models, rigs and keypoints.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// COLMAP's code for a sensor that is a camera.
pub(crate) const CAMERA_SENSOR: i32 = 0;

/// The cameras, rigs, frames and images, each by its number.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Project {
    pub cameras: BTreeMap<u32, Camera>,
    pub rigs: BTreeMap<u32, Rig>,
    pub frames: BTreeMap<u32, Frame>,
    pub images: BTreeMap<u32, Image>,
    /// The database has no matches that COLMAP counts as verified.
    pub unverified: bool,
    /// What takes a coordinate of the tracks to COLMAP's, where the first pixel's centre is at 0.5.
    pub pixel_shift: f64,
}

/// A camera of a database.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Camera {
    /// COLMAP's code for the camera model.
    pub model: i32,
    pub size: [u32; 2],
    pub parameters: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sensor {
    pub kind: i32,
    pub id: u32,
}

/// Sensors that are fixed to each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rig {
    pub reference: Sensor,
    /// Each with its pose in the reference's frame, if known, as `qw, qx, qy, qz, tx, ty, tz`.
    pub others: Vec<(Sensor, Option<[f64; 7]>)>,
}

/// What a rig's sensors recorded at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub rig: u32,
    /// Each sensor with the number of its datum, which for a camera is an image.
    pub data: Vec<(Sensor, u32)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Image {
    pub name: String,
    pub camera: u32,
    /// Empty unless they come from a database, and the image or one of its frame is calibrated.
    pub keypoints: Vec<[f32; 2]>,
    /// From the pixels of its file to the sensor's frame, in which the tracks are.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn: Option<Turn>,
}

/// A quarter turn of an image.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Turn {
    Clockwise,
    Anticlockwise,
}

impl Sensor {
    pub fn camera(id: u32) -> Self {
        Self { kind: CAMERA_SENSOR, id }
    }
}

impl Frame {
    /// The numbers of its images.
    pub fn images(&self) -> impl Iterator<Item = u32> {
        self.data.iter().filter(|(sensor, _)| sensor.kind == CAMERA_SENSOR).map(|&(_, id)| id)
    }
}

impl Project {
    /// Images of one camera, numbered from one, that come from no database.
    pub fn of_names(names: impl Iterator<Item = String>) -> Self {
        Self::of_files(names.map(|name| (name, None)))
    }

    /// The same for files that may be turned. COLMAP reads pixels as they are stored, so each turn has a camera of its own.
    pub fn of_files(names: impl Iterator<Item = (String, Option<Turn>)>) -> Self {
        let image = |(name, turn): (_, Option<Turn>)| Image {
            name,
            camera: turn.map_or(1, |turn| 2 + turn as u32),
            keypoints: Vec::new(),
            turn,
        };
        Self { images: (1..).zip(names.map(image)).collect(), ..Self::default() }.with_frames()
    }

    /// Where there are no frames, as before COLMAP 3.12, gives each camera a rig and each image a
    /// frame of the same number, as later versions do when they load such a database.
    pub fn with_frames(mut self) -> Self {
        if self.frames.is_empty() {
            for (&id, image) in &self.images {
                let reference = Sensor::camera(image.camera);
                self.rigs.insert(image.camera, Rig { reference, others: Vec::new() });
                self.frames.insert(id, Frame { rig: image.camera, data: vec![(reference, id)] });
            }
        }
        self
    }
}
