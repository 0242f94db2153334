//! Rendered photographs of a room give the planted camera, whatever else their folder holds.
#![cfg(feature = "photos")]

use std::ops::ControlFlow;
use std::path::Path;

use minsolve_autocal::nalgebra::{Rotation3, Vector3};
use minsolve_autocal::{Options, Tracks, WarningKind, calibrate};
use minsolve_core::random::Rng;

const WIDTH: usize = 320;
const HEIGHT: usize = 240;

/// The focal length and the principal point, with the first pixel's centre at zero.
const CAMERA: [f64; 3] = [260.0, 163.0, 117.0];

/// Smooth noise: random values at the corners of unit cubes, interpolated.
fn noise(at: Vector3<f64>) -> f64 {
    let corner = |index: usize| {
        let (mut seed, mut weight) = (0_u64, 1.0);
        for axis in 0..3 {
            let node = at[axis].floor() + (index >> axis & 1) as f64;
            seed = seed * 1009 + (node + 500.0) as u64;
            weight *= 1.0 - (at[axis] - node).abs();
        }
        weight * Rng::new(seed).uniform()
    };
    (0..8).map(corner).sum()
}

/// The grey of a pixel of a view, which looks into a corner of a cube with mottled walls.
fn render(view: usize, x: usize, y: usize) -> u8 {
    let turns = [[0.0, 0.0, 0.0], [0.2, -0.2, 0.5], [-0.15, 0.25, -0.3], [0.1, 0.2, 1.5]];
    let turn = Rotation3::new(Vector3::new(-0.5, 0.7, 0.0)) * Rotation3::new(turns[view].into());
    let centre = Vector3::repeat(2.0) - turn * Vector3::z() * (4.0 + 0.3 * view as f64);
    let [focal, cx, cy] = CAMERA;
    let ray = turn * Vector3::new(x as f64 - cx, y as f64 - cy, focal);
    let wall = centre + ray * ray.zip_map(&centre, |r, c| (3.0 * r.signum() - c) / r).min();
    (170.0 * noise(wall * 9.0) + 85.0 * noise(wall * 3.5)) as u8
}

/// EXIF data with an orientation and a focal length in millimetres.
fn exif(orientation: u32, focal: u32) -> Vec<u8> {
    let entry = |tag: u16, kind: u16, value: u32| {
        [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &[1, 0, 0, 0], &value.to_le_bytes()].concat()
    };
    let (short, long, rational) = (3, 4, 5);
    let first = [vec![2, 0], entry(0x112, short, orientation), entry(0x8769, long, 38), vec![0; 4]];
    let second = [vec![1, 0], entry(0x920a, rational, 56), vec![0; 4]];
    let ratio = [focal, 1].map(u32::to_le_bytes).concat();
    [b"II*\0\x08\0\0\0".to_vec(), first.concat(), second.concat(), ratio].concat()
}

/// Writes a PNG or a colour JPEG, by the name.
fn write(path: &Path, size: [usize; 2], exif: &[u8], grey: impl Fn(usize, usize) -> u8) {
    let pixels: Vec<u8> =
        (0..size[0] * size[1]).flat_map(|i| [grey(i % size[0], i / size[0]); 3]).collect();
    if path.extension().unwrap() == "png" {
        let file = std::fs::File::create(path).unwrap();
        let mut encoder = png::Encoder::new(file, size[0] as u32, size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().unwrap();
        writer.write_chunk(png::chunk::eXIf, exif).unwrap();
        writer.write_image_data(&pixels).unwrap();
    } else {
        let mut encoder = jpeg_encoder::Encoder::new_file(path, 95).unwrap();
        encoder.add_app_segment(1, &[b"Exif\0\0", exif].concat()).unwrap();
        encoder
            .encode(&pixels, size[0] as u16, size[1] as u16, jpeg_encoder::ColorType::Rgb)
            .unwrap();
    }
}

#[test]
fn a_mixed_folder_gives_the_planted_camera_and_names_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let (path, size) = (|name: &str| folder.path().join(name), [WIDTH, HEIGHT]);
    write(&path("a 0.JPG"), size, &exif(1, 6), |x, y| render(0, x, y));
    write(&path("b.png"), size, &exif(1, 6), |x, y| render(1, x, y));
    // Turned by an editor, with a tag that turns it back.
    write(&path("c.jpg"), [HEIGHT, WIDTH], &exif(6, 6), |x, y| render(2, WIDTH - 1 - y, x));
    // A portrait shot, as a camera stores it.
    write(&path("d.jpg"), size, &exif(8, 6), |x, y| render(3, x, y));
    write(&path("zoomed.jpg"), size, &exif(1, 18), |_, _| 0);
    let whole = std::fs::read(path("d.jpg")).unwrap();
    std::fs::write(path("cut.jpg"), &whole[..whole.len() / 2]).unwrap();
    for name in ["empty.jpg", "notes.txt", "._a.jpg"] {
        std::fs::write(path(name), "").unwrap();
    }

    let result = calibrate(&Tracks::read(&folder, None).unwrap(), &Options::default()).unwrap();
    let k = result.intrinsics;
    assert!([k.fx, k.cx, k.cy].iter().zip(CAMERA).all(|(a, b)| (a - b).abs() < 1.5), "{result}");
    let used = result.views.iter().filter(|view| view.pose.is_some()).map(|view| &view.name);
    assert!(used.eq(["a 0.JPG", "b.png", "c.jpg", "d.jpg"].iter()), "{:?}", result.views);
    // COLMAP reads the turned file as it is stored.
    result.write_colmap(path("model")).unwrap();
    crate::exports::assert_reprojects(&path("model"), result.inliers);
    assert!(
        std::fs::read_to_string(path("model/cameras.txt")).unwrap().contains("2 PINHOLE 240 320")
    );
    let expected = ["\"empty.jpg\" was skipped", "\"cut.jpg\" was skipped", "2: at 18.0 mm"];
    assert_eq!(result.warnings.len(), expected.len(), "{:#?}", result.warnings);
    for (warning, words) in result.warnings.iter().zip(expected) {
        assert!(
            warning.kind == WarningKind::Input && warning.to_string().contains(words),
            "{warning}"
        );
    }
}

#[test]
fn photographs_are_read_whatever_their_names_depths_and_trailers() {
    let folder = tempfile::tempdir().unwrap();
    let (path, size) = (|name: &str| folder.path().join(name), [WIDTH, HEIGHT]);
    write(&path("a.jfif"), size, &exif(1, 6), |x, y| render(0, x, y));
    write(&path("b.unusual"), [HEIGHT, WIDTH], &exif(8, 6), |x, y| render(1, y, HEIGHT - 1 - x));
    // A motion photo: padding after the first segment, and then a video that happens to hold a marker.
    write(&path("c.jpg"), size, &exif(1, 6), |x, y| render(2, x, y));
    let still = std::fs::read(path("c.jpg")).unwrap();
    let (head, rest) = still.split_at(4 + usize::from(still[5]));
    std::fs::write(
        path("c.jpg"),
        [head, &[0; 9], rest, &[0; 99], b"ftypmp42\xff\xda\x01"].concat(),
    )
    .unwrap();
    // Ten bits in a file of sixteen.
    let mut encoder = png::Encoder::new(
        std::fs::File::create(path("d.png")).unwrap(),
        WIDTH as u32,
        HEIGHT as u32,
    );
    encoder.set_depth(png::BitDepth::Sixteen);
    let pixels = (0..WIDTH * HEIGHT)
        .flat_map(|i| (4 * u16::from(render(3, i % WIDTH, i / WIDTH))).to_be_bytes());
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::eXIf, &exif(1, 6)).unwrap();
    writer.write_image_data(&pixels.collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();

    let tracks = Tracks::read(&folder, None).unwrap();
    let result = calibrate(&tracks, &Options::default()).unwrap();
    assert_eq!(
        result.views.iter().filter(|view| view.pose.is_some()).count(),
        4,
        "{:?}",
        result.warnings
    );
    assert!((result.intrinsics.fx - CAMERA[0]).abs() < 1.5, "{result}");
    result.write_colmap(path("model")).unwrap();
    crate::exports::assert_reprojects(&path("model"), result.inliers);

    let mut centred = Options::default();
    centred.prior = Some("ff000".parse().unwrap());
    let camera = calibrate(&tracks, &centred).unwrap().intrinsics;
    assert!((camera.cx - 159.5).hypot(camera.cy - 119.5) < 1e-9, "{camera:?}");
}

#[test]
fn each_fault_of_a_set_of_photographs_has_its_own_message() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, side, focal) in
        [("a.jpg", 64, 6), ("b.jpg", 64, 6), ("c.jpg", 64, 6), ("z.jpg", 64, 9), ("tiny.png", 8, 6)]
    {
        write(&path(name), [side; 2], &exif(1, focal), |_, _| 128);
    }
    let mut huge = std::fs::read(path("a.jpg")).unwrap();
    let frame = huge.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    huge[frame + 5..][..4].fill(0xf0);
    std::fs::write(path("huge.jpg"), huge).unwrap();
    let cases: [(&[&str], _, _); 7] = [
        (&["a.jpg"], None, "this is one photograph"),
        (&["a.jpg", "b.jpg", "c.jpg"], None, "no two of the 3 photographs match"),
        (&["a.jpg", "b.jpg", "z.jpg"], None, "camera 1 took only 2 of the 3"),
        (&["."], Some(3), "no camera 3"),
        (&["a.jpg", "b.jpg", "tiny.png"], None, "\"tiny.png\" was skipped: 8x8"),
        (&["a.jpg", "b.jpg", "huge.jpg"], None, "over the limit of 250 million"),
        (&["a.jpg", "absent.jpg"], None, "cannot read"),
    ];
    for (names, camera, cause) in cases {
        let paths: Vec<_> = names.iter().map(|name| path(name)).collect();
        let refusal =
            Tracks::read_until(&paths, camera, |_| ControlFlow::Continue(())).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{names:?}: {refusal}");
    }
}
