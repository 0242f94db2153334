//! The command line of `autocal`, which the program and the Python package both run.

use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Calibration, Distortion, Options, Prior, Progress, Solver, Tracks, calibrate_until};

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

const EXAMPLES: &str = "\
Examples:
  autocal photos/
  autocal *.jpg --colmap sparse/0
  autocal tracks.csv --size 3072x2048
  autocal tracks.csv --size 3072x2048 --prior fguv0 --json
  autocal tracks.csv --size 3072x2048 --principal-point 1520.7,1006.8
  autocal database.db --colmap sparse/0 --opencv camera.yml --report report.html
  autocal --completions bash > ~/.local/share/bash-completion/completions/autocal

A prior has five characters, for fx, fy, cx, cy and skew. A letter is unknown, a digit is known:
  ff000   one focal length; the principal point is the centre
  ffuv0   one focal length and the principal point (the default)
  fguv0   two focal lengths and the principal point
  fguvs   all five";

/// Calibrates a camera from three or more of its photographs, or from points matched across them
#[derive(Parser)]
#[command(name = "autocal", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// JPEG or PNG files, a folder of them, a COLMAP database, or a CSV of tracks
    /// (x1,y1,x2,y2,x3,y3,...; empty cells where unseen)
    #[arg(required_unless_present = "completions", value_hint = ValueHint::AnyPath)]
    input: Vec<PathBuf>,

    /// The image size in pixels, for a CSV of tracks
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = size)]
    size: Option<[u32; 2]>,
    /// The camera to calibrate, among several [default: the one with the most images]
    #[arg(long, value_name = "ID")]
    camera: Option<u32>,

    /// Which intrinsics are unknown [default: ffuv0, less the values given]
    #[arg(long, help_heading = "What is known")]
    prior: Option<Prior>,
    /// The focal length in pixels
    #[arg(long, value_name = "F|FX,FY", value_parser = focal, help_heading = "What is known")]
    focal: Option<[f64; 2]>,
    /// fy / fx, for a prior that starts with ff [default: 1]
    #[arg(long, value_name = "RATIO", help_heading = "What is known")]
    aspect: Option<f64>,
    /// The principal point in pixels [default: the centre]
    #[arg(long, value_name = "CX,CY", value_parser = point, allow_hyphen_values = true)]
    #[arg(help_heading = "What is known")]
    principal_point: Option<[f64; 2]>,
    /// The skew in pixels [default: 0]
    #[arg(
        long,
        value_name = "PIXELS",
        allow_negative_numbers = true,
        help_heading = "What is known"
    )]
    skew: Option<f64>,
    /// Whether to estimate radial distortion; auto does when it clearly improves the fit
    #[arg(long, default_value_t, value_name = "MODEL", help_heading = "What is known")]
    #[arg(value_parser = PossibleValuesParser::new(Distortion::NAMES)
        .try_map(|s| s.parse::<Distortion>()))]
    distortion: Distortion,

    /// The source of hypotheses: depth is by homotopy, the others by action matrix
    #[arg(long, default_value_t, help_heading = "Search")]
    #[arg(value_parser = PossibleValuesParser::new(Solver::NAMES).try_map(|s| s.parse::<Solver>()))]
    solver: Solver,
    /// The largest reprojection error of an inlier [default: from the measured noise]
    #[arg(long, value_name = "PIXELS", help_heading = "Search")]
    threshold: Option<f64>,
    /// The same input, options and seed give the same result
    #[arg(long, default_value_t, help_heading = "Search")]
    seed: u64,

    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write a COLMAP model into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    colmap: Option<PathBuf>,
    /// Replace a model in that folder even if COLMAP has written or refined it
    #[arg(long, requires = "colmap", help_heading = "Output")]
    overwrite: bool,
    /// Write an OpenCV calibration file (.yml, .xml or .json)
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    opencv: Option<PathBuf>,
    /// Write a self-contained page with inliers, residuals and cameras
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = "Output")]
    report: Option<PathBuf>,

    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<clap_complete::Shell>,
}

fn two<T: std::str::FromStr>(text: &str) -> Option<[T; 2]> {
    let (a, b) =
        text.split_once([',', 'x', 'X', '\u{d7}']).or_else(|| text.trim().split_once(' '))?;
    Some([a.trim().parse().ok()?, b.trim().parse().ok()?])
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    two(text).ok_or("write the width and height in pixels, such as 3072x2048")
}

fn point(text: &str) -> Result<[f64; 2], &'static str> {
    two(text).ok_or("write two numbers in pixels, such as 1520.7,1006.8")
}

fn focal(text: &str) -> Result<[f64; 2], &'static str> {
    let one = text.trim().parse().ok().map(|focal| [focal; 2]);
    one.or_else(|| two(text))
        .ok_or("write one or two numbers in pixels, such as 2760 or 2759.5,2764.2")
}

type Failure = Box<dyn std::error::Error>;

/// Runs a command line that starts with the program's name, and gives its exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    match carry_out(&Arguments::parse_from(arguments)) {
        Ok(()) => 0,
        Err(error) => {
            eprintln!("error: {error}");
            1
        }
    }
}

fn carry_out(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "autocal", &mut script);
        return print(&script);
    }
    let outputs = [&arguments.opencv, &arguments.report];
    outputs.into_iter().flatten().try_for_each(|output| check_output(output, &arguments.input))?;
    if arguments.opencv.is_some() && arguments.opencv == arguments.report {
        return Err("--opencv and --report name the same file".into());
    }
    let protected = arguments.colmap.iter().filter(|_| !arguments.overwrite);
    protected.map(PathBuf::as_path).try_for_each(crate::export::check_colmap_folder)?;

    let result = calibrate(arguments)?;
    let text = if arguments.json { result.to_json() } else { result.to_string() };
    print((text + "\n").as_bytes())?;
    result.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    if let Some(directory) = &arguments.colmap {
        if arguments.overwrite {
            result.overwrite_colmap(directory)
        } else {
            result.write_colmap(directory)
        }?;
        result.colmap_caveats().iter().for_each(|caveat| eprintln!("warning: {caveat}"));
    }
    if let Some(path) = &arguments.opencv {
        result.write_opencv(path)?;
        result.opencv_caveats().iter().for_each(|caveat| eprintln!("warning: {caveat}"));
    }
    Ok(arguments.report.iter().try_for_each(|path| result.write_report(path))?)
}

/// Refuses, before the work, an output that cannot be written or would replace the input.
fn check_output(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let refuse = |why: &str| Err(format!("cannot write {}: {why}", output.display()).into());
    let is_input =
        |output: PathBuf| inputs.iter().flat_map(|i| i.canonicalize()).any(|i| i == output);
    if output.canonicalize().is_ok_and(is_input) {
        return refuse("it is the input file");
    }
    match output.parent() {
        Some(folder) if folder != Path::new("") && !folder.is_dir() => {
            refuse("its folder does not exist")
        }
        _ if output.is_dir() => refuse("it is a folder"),
        _ => Ok(()),
    }
}

fn calibrate(arguments: &Arguments) -> Result<Calibration, Failure> {
    let options = Options {
        size: arguments.size,
        prior: arguments.prior,
        focal: arguments.focal,
        aspect: arguments.aspect,
        principal_point: arguments.principal_point,
        skew: arguments.skew,
        distortion: arguments.distortion,
        solver: arguments.solver,
        threshold: arguments.threshold,
        seed: arguments.seed,
    };

    let style = ProgressStyle::with_template("{msg:20} {bar:40} {pos}/{len} {elapsed}")?;
    let (bar, start) = (ProgressBar::no_length().with_style(style), Instant::now());
    let show = |progress: Progress| {
        if start.elapsed() > PATIENCE {
            if bar.length().is_none() {
                // One step of a large adjustment is long, and the clock should not seem stuck.
                bar.enable_steady_tick(PATIENCE);
            }
            bar.set_length(progress.total as u64);
            bar.set_position(progress.done as u64);
            bar.set_message(progress.stage);
        }
        ControlFlow::Continue(())
    };
    let result = Tracks::read_until(&arguments.input, arguments.camera, show)
        .and_then(|tracks| calibrate_until(&tracks, &options, show));
    bar.finish_and_clear();
    Ok(result?)
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(bytes: &[u8]) -> Result<(), Failure> {
    match io::stdout().write_all(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}").into())
        }
        _ => Ok(()),
    }
}
