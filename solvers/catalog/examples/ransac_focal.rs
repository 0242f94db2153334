//! The focal length of a camera from two photographs' matches, by a solver's robust estimator.
//!
//! ```sh
//! cargo run --release -p minsolve-catalog --features relpose_shared_focal_6pt --example ransac_focal \
//!     -- 3072x2048 [--truth F] TRACKS.csv...
//! ```
//!
//! Each file has the columns `x1,y1,x2,y2,x3,y3` in pixels; views 1 and 3 are used, with the principal point
//! at the centre. `--truth` prints the error against a known focal length. The `autocal` command does this job
//! properly, with three views and the principal point.

use std::error::Error;
use std::process::ExitCode;

use minsolve_catalog::relpose_shared_focal_6pt::{EstimateOptions, Measurement, estimate};

const USAGE: &str = "usage: ransac_focal WIDTHxHEIGHT [--truth FOCAL] TRACKS.csv...";
/// Pixels of Sampson error within which a match is an inlier.
const THRESHOLD: f64 = 1.0;

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (size, truth, files) = match &args[..] {
        [size, flag, truth, files @ ..] if flag == "--truth" => {
            (size, Some(truth.parse::<f64>()?), files)
        }
        [size, files @ ..] => (size, None, files),
        [] => return Err(USAGE.into()),
    };
    let (width, height) = size.split_once('x').filter(|_| !files.is_empty()).ok_or(USAGE)?;
    let centre = [width.parse::<f64>()? / 2.0, height.parse::<f64>()? / 2.0];
    let mut errors = Vec::new();
    for file in files {
        let matches = read(file, centre).map_err(|error| format!("{file}: {error}"))?;
        let found = estimate(&matches, &EstimateOptions::new(THRESHOLD))
            .map_err(|error| format!("{file}: {error}"))?;
        let best = found.solution.as_ref().filter(|_| found.supported);
        let best =
            best.ok_or_else(|| format!("{file}: no pose fits more matches than by chance"))?;
        // The focal length is the first of the fitted values.
        let deviation =
            found.covariance.as_ref().map_or(f64::INFINITY, |matrix| matrix[(0, 0)].sqrt());
        let (inliers, count) = (found.inlier_count(), matches.len());
        println!("{file}: f = {:.1} +- {deviation:.1}, {inliers} of {count} inliers", best.f);
        errors.extend(truth.map(|truth| (best.f / truth - 1.0).abs()));
    }
    errors.sort_by(f64::total_cmp);
    if let Some(median) = errors.get(errors.len() / 2) {
        println!("median focal error: {:.2}%", 100.0 * median);
    }
    Ok(())
}

/// Views 1 and 3 of each row after the header, relative to the centre.
fn read(file: &str, [cx, cy]: [f64; 2]) -> Result<Vec<Measurement>, Box<dyn Error>> {
    let text = minsolve_core::text::decode(&std::fs::read(file)?)?;
    let mut matches = Vec::new();
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        let cells: Result<Vec<f64>, _> = line.split(',').map(|cell| cell.trim().parse()).collect();
        match cells.as_deref() {
            Ok([x1, y1, _, _, x3, y3]) => {
                let [x1, x2] = [(x1, y1), (x3, y3)].map(|(x, y)| [x - cx, y - cy].into());
                matches.push(Measurement { x1, x2 });
            }
            _ if index == 0 => {}
            _ => {
                return Err(
                    format!("line {} is not six numbers with commas between", index + 1).into()
                );
            }
        }
    }
    Ok(matches)
}
