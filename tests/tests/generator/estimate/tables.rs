//! Measurements as CSV, and their weights.

use serde_json::{Value, json};

use super::curves::CIRCLE;
use crate::support::{Folder, assert_mentions};

const TABLE: &str = "2,1\n0,3\n-2,1\n0,-1\n1.2,2.6\n7,7\n,5\n";

fn run(folder: &Folder, name: &str, bytes: impl AsRef<[u8]>) -> Result<Value, String> {
    let printed = folder
        .write("circle.yaml", CIRCLE)
        .write(name, bytes)
        .run(&format!("estimate circle.yaml --input {name} --threshold 0.01 --json"))?;
    Ok(serde_json::from_str(&printed).unwrap())
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let folder = Folder::new();
    let expected = run(
        &folder,
        "in.json",
        r#"{"points": [[2, 1], [0, 3], [-2, 1], [0, -1], [1.2, 2.6], [7, 7], [null, 5]]}"#,
    )
    .unwrap();
    assert_eq!(expected["inliers"], json!([0, 1, 2, 3, 4]));
    let swapped: String = TABLE.lines().map(|line| format!("left.png,{line}\n")).collect();
    let utf16: Vec<u8> =
        format!("\u{feff}{TABLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        TABLE.to_owned(),
        format!("\u{feff}\"x\",\"y\"\r\n{}", TABLE.replace('\n', "\r\n")),
        format!("# a comment\n\n{}", TABLE.replace(',', ";").replace('.', ",")),
        TABLE.replace(',', "\t"),
        TABLE.replace(",5", "nan,5").replace(',', "   "),
        TABLE.replace('\n', ",\n"),
        TABLE.replace(",5", "#N/A,5"),
        format!("id,points_x,points_y\n{swapped}"),
        format!("My points,\n,\n{TABLE},\n,\n"),
        format!("My points,,\n,,\nid,points_x,points_y\n{swapped}"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(
            run(&folder, "in.csv", &bytes).as_ref(),
            Ok(&expected),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_file_that_cannot_be_read_has_its_line_and_the_formats_named() {
    let folder = Folder::new();
    let faults: [(&[u8], &str); 5] = [
        (b"2,1\n#DIV/0!,3\n", "line 2 has `#DIV/0!`, which is not a number"),
        (b"2,1\n0,3,4\n", "line 2 has 3 numbers, and should have 2"),
        (b"2,1\n0,3\n0,three\n", "line 3 has `three`, which is not a number"),
        (b"x,y\n", "no line of numbers"),
        (b"\x93NUMPY\x01\x00v\x00\xff\xfe", "in.txt"),
    ];
    for (bytes, cause) in faults {
        assert_mentions(&run(&folder, "in.txt", bytes).unwrap_err(), &[cause, "JSON and CSV"]);
    }
}

#[test]
fn weights_decide_between_two_circles() {
    let folder = Folder::new();
    let on_circle = |radius: f64, count: u32| {
        (0..count).map(f64::from).map(move |angle| [radius * angle.cos(), radius * angle.sin()])
    };
    let points: Vec<[f64; 2]> = on_circle(1.0, 20).chain(on_circle(2.0, 12)).collect();
    for (inner, radius) in [(1.0, 1.0), (0.3, 2.0), (0.0, 2.0)] {
        let weights: Vec<f64> = (0..32).map(|index| if index < 20 { inner } else { 1.0 }).collect();
        let lines =
            points.iter().zip(&weights).map(|([x, y], weight)| format!("{x},{y},{weight}\n"));
        let report =
            run(&folder, "in.csv", "x,y,weight\n".to_owned() + &lines.collect::<String>()).unwrap();
        assert!(
            (report["solution"]["radius"].as_f64().unwrap() - radius).abs() < 1e-9,
            "{inner}: {report}"
        );
        assert_eq!(
            run(&folder, "in.json", json!({ "points": points, "weights": weights }).to_string()),
            Ok(report)
        );
    }
    let refusal = |weights: Value| {
        run(&folder, "in.json", json!({ "points": points[..3], "weights": weights }).to_string())
            .unwrap_err()
    };
    assert_mentions(&refusal(json!([1, -1, 1])), &["weight 1 must be finite and not negative"]);
    assert_mentions(&refusal(json!([1, 1])), &["the weights must be 3 numbers, not 2"]);
}

#[test]
fn each_kind_may_have_a_table_of_its_own() {
    let folder = super::files::example();
    folder
        .write("r.csv", "0,0,5\n6,0,5\n3,9,5\n9,9,2\n")
        .write("b.csv", "angle station_x station_y\n0 0 4\n1 5 5\n");
    let report = folder.json("estimate position.yaml --input ranges=r.csv --input bearings=b.csv --threshold 0.01 --json");
    assert_eq!(report["inliers"], json!({ "ranges": [0, 1, 2], "bearings": [0] }));
    assert_mentions(
        &folder.run("estimate position.yaml --input r.csv --threshold 1").unwrap_err(),
        &["--input ranges=FILE"],
    );
}
