//! The files hold the calibration. `.ci/photos` also loads them with pycolmap and OpenCV.

use std::fs::read_to_string;

use minsolve_autocal::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use minsolve_autocal::{Calibration, Options, Tracks, calibrate};

use crate::scene::{Scene, options};

fn numbers(line: &str) -> Vec<f64> {
    line.split(' ').filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn the_colmap_model_reprojects() {
    let result = calibrate(&Scene::new("fguv0", 1).to_tracks(), &options("fguv0")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    result.write_colmap(folder.path().join("sparse/0")).unwrap();
    assert_reprojects(&folder.path().join("sparse/0"), result.inliers);
}

/// The text of a model with pinhole cameras has this many points, and each projects near to its keypoints, within their images.
pub fn assert_reprojects(folder: &std::path::Path, count: usize) {
    let table = |name: &str| -> Vec<Vec<f64>> {
        let text = read_to_string(folder.join(name)).unwrap();
        text.lines().filter(|line| !line.starts_with('#')).map(numbers).collect()
    };
    let (cameras, images, points) =
        (table("cameras.txt"), table("images.txt"), table("points3D.txt"));
    assert_eq!(points.len(), count);
    for point in &points {
        for seen in point[8..].chunks(2) {
            let (pose, keypoints) =
                (&images[2 * seen[0] as usize - 2], &images[2 * seen[0] as usize - 1]);
            let (size, camera) =
                cameras.iter().find(|own| own[0] == pose[8]).unwrap()[1..].split_at(2);
            let turn = UnitQuaternion::from_quaternion(Quaternion::new(
                pose[1], pose[2], pose[3], pose[4],
            ));
            let local =
                turn * Vector3::from_row_slice(&point[1..4]) + Vector3::from_row_slice(&pose[5..8]);
            let keypoint = &keypoints[3 * seen[1] as usize..];
            let miss = [0, 1].map(|i| camera[i] * local[i] / local.z + camera[2 + i] - keypoint[i]);
            assert!(local.z > 0.0 && miss[0].hypot(miss[1]) < 3.0 && keypoint[2] == point[0]);
            assert!((0..2).all(|i| (-3.0..size[i] + 3.0).contains(&keypoint[i])));
        }
    }
}

#[test]
fn a_model_that_anything_else_has_written_or_changed_is_only_replaced_on_request() {
    let result = calibrate(&Scene::new("fguvs", 1).to_tracks(), &options("fguvs")).unwrap();
    for name in ["cameras.bin", "cameras.txt", "points3D.bin", "images.txt", "frames.bin"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        for round in ["alone", "in a model"] {
            let changed = [&b"1"[..], &std::fs::read(&path).unwrap_or_default()].concat();
            std::fs::write(&path, &changed).unwrap();
            let refusal = result.write_colmap(&folder).unwrap_err().to_string();
            assert!(
                refusal.contains(name) && refusal.contains("--overwrite"),
                "{round}: {refusal}"
            );
            assert_eq!(std::fs::read(&path).unwrap(), changed);
            result.overwrite_colmap(&folder).unwrap();
            result.write_colmap(&folder).unwrap();
        }
    }
    assert!(result.opencv_caveats()[0].contains("skew"));
}

#[test]
fn the_colmap_model_keeps_the_numbers_models_and_keypoints_of_its_database() {
    let folder = tempfile::tempdir().unwrap();
    let edit = "UPDATE images SET name = 'a b.jpg' WHERE image_id = 10;
        INSERT INTO cameras SELECT image_id, 2, 3000, 2000, NULL, 0 FROM images;
        UPDATE images SET camera_id = image_id;
        DROP TABLE rigs;
        CREATE TABLE rigs AS SELECT image_id + 1 AS rig_id, image_id AS ref_sensor_id, 0 AS ref_sensor_type FROM images;
        CREATE TABLE rig_sensors (rig_id, sensor_id, sensor_type, sensor_from_rig);
        INSERT INTO frames SELECT image_id + 2, image_id + 1 FROM images;
        CREATE TABLE frame_data AS SELECT image_id + 2 AS frame_id, image_id AS data_id, image_id AS sensor_id, 0 AS sensor_type FROM images";
    let tracks = Tracks::read(crate::database::write(folder.path(), 2, 6, edit), None).unwrap();
    let result = calibrate(&tracks, &Options::default()).unwrap();
    // A second run replaces the first one's model.
    (0..2).for_each(|_| result.write_colmap(folder.path()).unwrap());
    let line = |name: &str, number: usize| {
        read_to_string(folder.path().join(name)).unwrap().lines().nth(number).unwrap().to_owned()
    };
    let k = result.intrinsics;
    assert_eq!(
        line("cameras.txt", 5),
        format!("50 SIMPLE_RADIAL 3000 2000 {} {} {} 0", k.fx, k.cx, k.cy)
    );
    assert_eq!(line("rigs.txt", 2), "21 1 CAMERA 20");
    assert_eq!(line("frames.txt", 1), "12 11 1 0 0 0 0 0 0 1 CAMERA 10 10");
    // The database has a keypoint for every track, seen or not, in the order of the rows.
    let (keypoints, rows) = (numbers(&line("images.txt", 2)), crate::database::scene().rows());
    assert_eq!(keypoints.len(), 3 * rows.len() / 10);
    assert!(
        keypoints
            .chunks(3)
            .zip(rows.chunks(10))
            .all(|(k, row)| (k[0] - row[0].max(0.0)).abs() < 1e-3)
    );
    let binary = std::fs::read(folder.path().join("images.bin")).unwrap();
    assert_eq!((&binary[..8], &binary[72..80]), (&5_u64.to_le_bytes()[..], &b"a b.jpg\0"[..]));
    assert!(result.colmap_caveats().is_empty());
}

#[test]
fn a_saved_calibration_writes_the_same_files() {
    let folder = tempfile::tempdir().unwrap();
    let tracks = Tracks::read(crate::database::write(folder.path(), 2, 6, ""), None).unwrap();
    let result = calibrate(&tracks, &Options::default()).unwrap();
    let bytes = result.to_bytes();
    let outputs = [result, Calibration::from_bytes(&bytes).unwrap()].map(|result| {
        result.write_colmap(folder.path()).unwrap();
        result.write_report(folder.path().join("report.html")).unwrap();
        let files = ["images.txt", "points3D.txt", "report.html"];
        (result.to_json(), files.map(|name| read_to_string(folder.path().join(name)).unwrap()))
    });
    assert!(outputs[0] == outputs[1]);
    assert!(Calibration::from_bytes(&bytes[..bytes.len() / 2]).is_err());
    let later = Calibration::from_bytes(br#"{"format": 2}"#).unwrap_err();
    assert!(later.to_string().contains("later version"));
}

#[test]
fn a_calibration_saved_in_format_1_opens() {
    let result = Calibration::from_bytes(include_bytes!("calibration-1.json")).unwrap();
    assert_eq!((result.intrinsics.fx, result.sigma.cx, result.inliers), (1000.0, 3.0, 1));
    assert_eq!((result.warnings[0].parameters[0], result.views[1].name.as_str()), ("cy", "b.jpg"));
}

#[test]
fn the_opencv_file_has_k_row_by_row_in_each_syntax() {
    let result = calibrate(&Scene::new("fguvs", 2).to_tracks(), &options("fguvs")).unwrap();
    let (k, folder) = (result.intrinsics, tempfile::tempdir().unwrap());
    for (name, start) in [("k.yml", "%YAML:1.0"), ("k.XML", "<?xml"), ("k.json", "{")] {
        result.write_opencv(folder.path().join(name)).unwrap();
        let text = read_to_string(folder.path().join(name)).unwrap();
        let data = numbers(&text.split_once("data").unwrap().1.replace([',', '<', '>', '\n'], " "));
        assert!(text.starts_with(start));
        assert_eq!(data[..9], [k.fx, k.skew, k.cx, 0.0, k.fy, k.cy, 0.0, 0.0, 1.0]);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}

#[test]
fn the_report_is_self_contained_and_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let rename = "UPDATE images SET name = '<script>&' WHERE image_id = 10";
    let tracks = Tracks::read(crate::database::write(folder.path(), 2, 6, rename), None).unwrap();
    let result = calibrate(&tracks, &Options::default()).unwrap();
    result.write_report(folder.path().join("report.html")).unwrap();
    let page = read_to_string(folder.path().join("report.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;&amp;")
            && page.contains(&format!("{:.2}", result.intrinsics.fx))
    );
    assert!(["<script", "http", "src=", "NaN"].iter().all(|word| !page.contains(word)));
    assert_eq!(page.matches("<svg").count(), 3 + tracks.views());
}
