//! From the sensor's frame back to that of a file which an editor has turned. Pixels are COLMAP's, with the image's corner at zero.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Isometry3, Vector2, Vector3};

use crate::camera::Intrinsics;
use crate::project::Turn;

/// A file's turn, if any, and the sensor's size.
#[derive(Clone, Copy)]
pub(super) struct FileFrame(pub Option<Turn>, pub [u32; 2]);

impl FileFrame {
    pub fn size(self) -> [u32; 2] {
        let Self(turn, [width, height]) = self;
        if turn.is_some() { [height, width] } else { [width, height] }
    }

    pub fn pixel(self, at: Vector2<f64>) -> Vector2<f64> {
        let [width, height] = self.1.map(f64::from);
        match self.0 {
            None => at,
            Some(Turn::Clockwise) => Vector2::new(at.y, width - at.x),
            Some(Turn::Anticlockwise) => Vector2::new(height - at.y, at.x),
        }
    }

    pub fn camera(self, own: &Intrinsics) -> Intrinsics {
        let [cx, cy] = self.pixel(Vector2::new(own.cx, own.cy)).into();
        let [fx, fy] = if self.0.is_some() { [own.fy, own.fx] } else { [own.fx, own.fy] };
        Intrinsics { fx, fy, cx, cy, ..*own }
    }

    pub fn pose(self, pose: Isometry3<f64>) -> Isometry3<f64> {
        match self.0 {
            None => pose,
            Some(Turn::Clockwise) => Isometry3::rotation(Vector3::z() * -FRAC_PI_2) * pose,
            Some(Turn::Anticlockwise) => Isometry3::rotation(Vector3::z() * FRAC_PI_2) * pose,
        }
    }
}
