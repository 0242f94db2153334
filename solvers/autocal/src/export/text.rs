//! The summary, the JSON object and OpenCV's calibration file.

use std::fmt;

use serde_json::{Map, Value, json};

use crate::calibration::Calibration;
use crate::camera::{Intrinsics, NAMES};

/// Each intrinsic that is part of the model: its name, its value and its deviation, as text.
pub(super) fn rows(result: &Calibration) -> impl Iterator<Item = [String; 3]> {
    let (values, sigmas) = (result.intrinsics.parameters(), result.sigma.parameters());
    let shown = if result.intrinsics.is_distorted() { NAMES.len() } else { 5 };
    (0..shown).map(move |i| {
        let digits = if i < 5 { 2 } else { 4 };
        let fixed = result.prior.unknown.get(i) == Some(&false);
        let sigma = if fixed { "fixed".into() } else { format!("\u{b1} {:.digits$}", sigmas[i]) };
        [NAMES[i].into(), format!("{:.digits$}", values[i]), sigma]
    })
}

/// One line on what was fitted and how well.
pub(super) fn overview(result: &Calibration) -> String {
    let used = result.views.iter().filter(|view| view.pose.is_some()).count();
    let (inliers, tracks) = (result.inliers, result.tracks.len());
    format!("{inliers} of {tracks} tracks agree in {used} views, to {:.2} px rms", result.rms)
}

/// The short summary that `autocal` prints, without the warnings.
impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "prior {}, images of {}x{} pixels", self.prior, self.size[0], self.size[1])?;
        for [name, value, sigma] in rows(self) {
            let is_flagged =
                self.warnings.iter().any(|warning| warning.parameters.contains(&name.as_str()));
            writeln!(
                f,
                "  {name:<4} {value:>9}  {sigma}{}",
                if is_flagged { "  (see warning)" } else { "" }
            )?;
        }
        f.write_str(&overview(self))
    }
}

pub(super) fn json(result: &Calibration) -> Value {
    let matrix = |intrinsics: &Intrinsics| -> Map<String, Value> {
        NAMES[..5]
            .iter()
            .zip(&intrinsics.parameters())
            .map(|(name, v)| (name.to_string(), json!(v)))
            .collect()
    };
    let view = |view: &crate::View| {
        let rotation = view.pose.map(|pose| pose.rotation.transpose().data.0);
        let translation = view.pose.map(|pose| pose.translation.data.0[0]);
        json!({"name": view.name, "R": rotation, "t": translation})
    };
    let (camera, sigma) = (&result.intrinsics, &result.sigma);
    let rest = [
        ("sigma", matrix(sigma).into()),
        ("inliers", result.inliers.into()),
        ("warnings", result.warnings.iter().map(ToString::to_string).collect()),
        (
            "distortion",
            json!({"k1": camera.k1, "k2": camera.k2, "sigma": {"k1": sigma.k1, "k2": sigma.k2}}),
        ),
        ("prior", result.prior.to_string().into()),
        ("width", result.size[0].into()),
        ("height", result.size[1].into()),
        ("tracks", result.tracks.len().into()),
        ("rms", result.rms.into()),
        ("threshold", result.threshold.into()),
        ("views", result.views.iter().map(view).collect()),
    ];
    let mut object = matrix(camera);
    object.extend(rest.map(|(key, value)| (key.to_string(), value)));
    object.into()
}

/// The keys are those of OpenCV's calibration sample. `extension` picks the syntax.
pub(super) fn opencv(result: &Calibration, extension: &str) -> String {
    let camera = &result.intrinsics;
    let scalars = [
        ("image_width", json!(result.size[0])),
        ("image_height", json!(result.size[1])),
        ("avg_reprojection_error", json!(result.rms)),
    ];
    let matrices = [
        ("camera_matrix", 3, 3, camera.matrix().transpose().as_slice().to_vec()),
        ("distortion_coefficients", 5, 1, vec![camera.k1, camera.k2, 0.0, 0.0, 0.0]),
    ];
    let join = |data: &[f64], separator: &str| {
        data.iter().map(|value| format!("{value:.16e}")).collect::<Vec<_>>().join(separator)
    };
    match extension {
        "json" => {
            let matrices = matrices.map(|(key, rows, cols, data)| {
                let kind = "opencv-matrix";
                (key, json!({"type_id": kind, "rows": rows, "cols": cols, "dt": "d", "data": data}))
            });
            format!("{:#}\n", scalars.into_iter().chain(matrices).collect::<Value>())
        }
        "xml" => {
            let scalars = scalars.map(|(key, value)| format!("<{key}>{value}</{key}>\n")).concat();
            let matrices = matrices.map(|(key, rows, cols, data)| {
                format!(
                    "<{key} type_id=\"opencv-matrix\">\n  <rows>{rows}</rows>\n  \
                     <cols>{cols}</cols>\n  <dt>d</dt>\n  <data>{}</data>\n</{key}>\n",
                    join(&data, " ")
                )
            });
            let matrices = matrices.concat();
            format!(
                "<?xml version=\"1.0\"?>\n<opencv_storage>\n{scalars}{matrices}</opencv_storage>\n"
            )
        }
        _ => {
            let scalars = scalars.map(|(key, value)| format!("{key}: {value}\n")).concat();
            let matrices = matrices.map(|(key, rows, cols, data)| {
                format!(
                    "{key}: !!opencv-matrix\n   rows: {rows}\n   cols: {cols}\n   dt: d\n   \
                     data: [ {} ]\n",
                    join(&data, ", ")
                )
            });
            format!("%YAML:1.0\n---\n{scalars}{}", matrices.concat())
        }
    }
}
