//! COLMAP databases of each layout give the planted camera, and are left as they were.

use std::path::{Path, PathBuf};

use minsolve_autocal::{Options, Tracks, calibrate};
use rusqlite::{Connection, params};

use crate::scene::{SIZE, Scene};

/// What differs between versions: extra columns of `images` and of `two_view_geometries`, and other
/// tables. In order: 3.8, 3.11 and 4.x.
const LAYOUTS: [(&str, &str, &str); 3] = [
    (", prior_qw, prior_qx, prior_qy, prior_qz, prior_tx, prior_ty, prior_tz", ", qvec, tvec", ""),
    ("", ", qvec, tvec", "CREATE TABLE pose_priors (image_id, position, coordinate_system);"),
    (
        "",
        ", qvec, tvec, camera1, camera2",
        "CREATE TABLE rigs (rig_id); CREATE TABLE frames (frame_id, rig_id);",
    ),
];

pub fn scene() -> Scene {
    Scene { views: 5, unseen: 0.2, ..Scene::new("ffuv0", 1) }
}

/// Writes the scene with image ids 10, 20, ..., and keypoints of `columns` numbers; then runs
/// `edit`.
pub fn write(folder: &Path, layout: usize, columns: usize, edit: &str) -> PathBuf {
    let path = folder.join("caf\u{e9} 100% #1?.db");
    let db = Connection::open(&path).unwrap();
    let ((images, geometries, others), [width, height]) = (LAYOUTS[layout], SIZE);
    db.execute_batch(&format!(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; {others}
         CREATE TABLE cameras (camera_id INTEGER PRIMARY KEY, model, width, height, params, prior_focal_length);
         CREATE TABLE images (image_id INTEGER PRIMARY KEY, name, camera_id {images});
         CREATE TABLE keypoints (image_id INTEGER PRIMARY KEY, rows, cols, data);
         CREATE TABLE matches (pair_id INTEGER PRIMARY KEY, rows, cols, data);
         CREATE TABLE two_view_geometries (pair_id INTEGER PRIMARY KEY, rows, cols, data, config, F, E, H {geometries});
         INSERT INTO cameras VALUES (7, 2, {width}, {height}, NULL, 0);"
    ))
    .unwrap();
    let (rows, views) = (scene().rows(), scene().views);
    let seen =
        |view: usize| rows.chunks(2 * views).map(move |row| [row[2 * view], row[2 * view + 1]]);
    let id = |view: usize| 10 * (view as i64 + 1);
    for a in 0..views {
        let keypoint = |[x, y]: [f64; 2]| {
            [x.max(0.0), y.max(0.0), 1.0, 0.0, 0.0, 1.0].into_iter().take(columns)
        };
        let data: Vec<u8> =
            seen(a).flat_map(keypoint).flat_map(|v| (v as f32).to_le_bytes()).collect();
        db.execute(
            "INSERT INTO images (image_id, name, camera_id) VALUES (?, ?, 7)",
            params![id(a), format!("{a}.jpg")],
        )
        .unwrap();
        db.execute(
            "INSERT INTO keypoints VALUES (?, ?, ?, ?)",
            params![id(a), scene().tracks, columns, data],
        )
        .unwrap();
        for b in a + 1..views {
            let both =
                (0_u32..).zip(seen(a).zip(seen(b))).filter(|(_, (p, q))| !(p[0] + q[0]).is_nan());
            let data: Vec<u8> = both.flat_map(|(i, _)| [i, i]).flat_map(u32::to_le_bytes).collect();
            let pair = id(a) * 2_147_483_647 + id(b);
            db.execute(
                "INSERT INTO matches VALUES (?, ?, 2, ?)",
                params![pair, data.len() / 8, data],
            )
            .unwrap();
        }
    }
    let verify = "INSERT INTO two_view_geometries (pair_id, rows, cols, data, config) SELECT *, 3 FROM matches";
    db.execute_batch(&format!("{verify}; {edit}")).unwrap();
    path
}

fn read(edit: &str, camera: Option<u32>) -> minsolve_autocal::Result<Tracks> {
    let folder = tempfile::tempdir().unwrap();
    Tracks::read(write(folder.path(), 2, 6, edit), camera)
}

#[test]
fn every_layout_calibrates_and_is_untouched() {
    for (layout, columns) in [(0, 6), (1, 4), (2, 2)] {
        let folder = tempfile::tempdir().unwrap();
        let path = write(folder.path(), layout, columns, "");
        let before = std::fs::read(&path).unwrap();
        let result = calibrate(&Tracks::read(&path, None).unwrap(), &Options::default()).unwrap();
        assert!(scene().worst_error(&result) < 0.005 && result.warnings.is_empty(), "{result}");
        assert_eq!((result.size, result.views[4].name.as_str()), (SIZE, "4.jpg"));
        assert!(result.views.iter().all(|view| view.pose.is_some()));
        assert!(
            std::fs::read(&path).unwrap() == before
                && folder.path().read_dir().unwrap().count() == 1
        );
    }
}

#[test]
fn changes_still_in_the_log_are_seen() {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), 2, 6, "");
    let writer = Connection::open(&path).unwrap();
    writer.execute("DELETE FROM images WHERE image_id = 50", []).unwrap();
    assert_eq!(Tracks::read(&path, None).unwrap().views(), 4);
}

#[test]
fn either_table_of_matches_is_enough() {
    let both = read("", None).unwrap();
    let [verified, raw] = [&both, &read("DELETE FROM two_view_geometries", None).unwrap()]
        .map(|tracks| calibrate(tracks, &Options::default()).unwrap());
    assert_eq!(raw.to_json(), verified.to_json());
    assert!(raw.colmap_caveats()[0].contains("no verified matches"));
    assert_eq!(read("DELETE FROM matches", None).unwrap(), both);
}

#[test]
fn the_choice_of_camera_is_told() {
    let remark =
        |tracks: Tracks| calibrate(&tracks, &Options::default()).unwrap().warnings[0].to_string();
    let second = "INSERT INTO cameras VALUES (2, 2, 640, 480, NULL, 0); UPDATE images SET camera_id = 2 WHERE image_id = 50";
    assert!(remark(read(second, None).unwrap()).contains("this is camera 7"));
    assert_eq!(read(second, Some(7)).unwrap().views(), 4);
    assert!(read(second, Some(2)).unwrap_err().to_string().contains("three views"));
    assert!(read(second, Some(3)).unwrap_err().to_string().contains("7 (4 images)"));
    let one_each = "INSERT INTO cameras SELECT image_id, 2, 3000, 2000, NULL, 0 FROM images; UPDATE images SET camera_id = image_id";
    assert!(remark(read(one_each, None).unwrap()).contains("the 5 images"));
    let pairs = format!("{one_each}; UPDATE images SET camera_id = 10 WHERE image_id = 20");
    assert!(remark(read(&pairs, None).unwrap()).contains("the 5 images"));
    let message = read(&pairs, Some(10)).unwrap_err().to_string();
    assert!(message.contains("only 2 of the database's 5") && message.contains("30 (1 image)"));
    let sizes = format!("{pairs}; UPDATE cameras SET width = 3000 + camera_id");
    assert!(read(&sizes, None).unwrap_err().to_string().contains("10 (2 images) of 3010x2000"));
}

#[test]
fn each_fault_has_its_own_message() {
    let cases = [
        ("DELETE FROM matches; DELETE FROM two_view_geometries", "no matches"),
        ("DELETE FROM images", "no images"),
        ("DROP TABLE cameras", "not a readable COLMAP database"),
        (
            "UPDATE keypoints SET rows = 1000000000000 WHERE image_id = 20",
            "keypoints of \"1.jpg\" are damaged",
        ),
        (
            "UPDATE keypoints SET rows = 1, cols = 2, data = x'0000c07f0000c07f'",
            "keypoints of \"0.jpg\" are damaged",
        ),
        ("DELETE FROM keypoints WHERE image_id = 20", "missing keypoint"),
        ("UPDATE two_view_geometries SET data = x'00'", "are damaged"),
    ];
    for (edit, cause) in cases {
        let message = read(edit, None).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(".db"), "{edit}: {message}");
    }
    let mut options = Options::default();
    options.size = Some([640, 480]);
    assert!(
        calibrate(&read("", None).unwrap(), &options)
            .unwrap_err()
            .to_string()
            .contains("3000x2000")
    );
}
