//! A solver beside PoseLib's, on the same scenes and by the same measure of error.

use std::fmt::Write;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use minsolve::SpecScenes;
use minsolve_catalog::{Scene, Solver};
use minsolve_tests::Header;

use crate::poselib::{Answer, PoseLib};
use crate::timing::{Times, flatten, time};
use crate::{FIRST_SEED, Outcome, three_digits};

/// A scene counts as found within each of these errors.
const BOUNDS: [f64; 2] = [1e-6, 1e-3];
/// Timing takes the first scenes, as many as PoseLib solves in about this time.
const TIMED_SECONDS: f64 = 0.05;
const FEWEST_TIMED: usize = 256;

pub struct Comparison {
    name: &'static str,
    /// That of the C++ header.
    compile_time: Duration,
    /// On the spec's sample, then with uniformly random rotations if the spec has such a family.
    runs: Vec<Run>,
}

impl Comparison {
    /// Those on the sample, if this compares `solver`.
    pub fn times_of(&self, solver: &Solver) -> Option<Times> {
        (self.name == solver.name).then(|| self.runs[0].times)
    }
}

struct Run {
    times: Times,
    /// Our share within each bound, then PoseLib's.
    found: [[f64; 2]; 2],
}

/// Where a solver's solution has what PoseLib gives.
struct Reader {
    matrix: usize,
    focal: Option<usize>,
    /// Whether the matrix has a free scale and sign.
    projective: bool,
}

impl Reader {
    fn new(solver: &Solver) -> Outcome<Self> {
        let start = |name: &str| {
            let index = solver.returns.iter().position(|field| field.name == name)?;
            Some(solver.returns[..index].iter().map(|field| field.size()).sum())
        };
        let projective = ["E", "F", "H"].into_iter().find_map(start);
        let matrix = projective.or(start("R")).ok_or("the solver returns no matrix")?;
        Ok(Self {
            matrix,
            focal: ["f", "fx", "f1"].into_iter().find_map(start),
            projective: projective.is_some(),
        })
    }

    fn answer(&self, solution: &[f64]) -> Answer {
        Answer {
            matrix: std::array::from_fn(|i| solution[self.matrix + i]),
            focal: self.focal.map_or(f64::NAN, |i| solution[i]),
        }
    }

    fn error(&self, truth: Answer, found: &Answer) -> f64 {
        let norm = |matrix: &[f64; 9]| {
            if self.projective { matrix.iter().map(|x| x * x).sum::<f64>().sqrt() } else { 1.0 }
        };
        let (a, b) = (norm(&truth.matrix), norm(&found.matrix));
        let distance = |sign: f64| {
            truth
                .matrix
                .iter()
                .zip(found.matrix)
                .map(|(x, y)| (x / a - sign * y / b).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let matrix =
            if self.projective { distance(1.0).min(distance(-1.0)) } else { distance(1.0) };
        let focal =
            if self.focal.is_some() { (found.focal / truth.focal - 1.0).abs() } else { 0.0 };
        if matrix.is_nan() || focal.is_nan() { f64::INFINITY } else { matrix.max(focal) }
    }

    fn shares(&self, scenes: &[Scene], answers: &[Vec<Answer>]) -> [f64; 2] {
        BOUNDS.map(|bound| {
            let is_found = |(scene, answers): &(&Scene, &Vec<Answer>)| {
                answers.iter().any(|found| self.error(self.answer(&scene.truth), found) < bound)
            };
            scenes.iter().zip(answers).filter(is_found).count() as f64 / scenes.len() as f64
        })
    }
}

pub fn compare(
    solver: &Solver,
    (poselib, peer): (&PoseLib, &str),
    spec: &Path,
    count: usize,
    patience: Duration,
) -> Outcome<Comparison> {
    let compiler = std::env::var("CXX").unwrap_or("c++".into());
    let mut header = Header::build(spec, &[&compiler, "-O3", "-march=native"])?;
    let (reader, spec, compile_time) =
        (Reader::new(solver)?, SpecScenes::load(spec)?, header.compile_time);
    let families =
        spec.names().filter(|name| ["sample", "all_rotations", "any_rotation"].contains(name));
    let run = |family: &str| {
        let scenes = spec.draw(family, FIRST_SEED..FIRST_SEED + count as u64);
        let (inputs, mut ours) = (flatten(&scenes), vec![Vec::new(); count]);
        solver.solve(count, &inputs, |instance, solution| {
            ours[instance].push(reader.answer(solution))
        });
        let found = [ours, poselib.solve(peer, count, &inputs)?]
            .map(|answers| reader.shares(&scenes, &answers));
        let few = FEWEST_TIMED.min(count);
        let each = poselib.time(peer, few, &flatten(&scenes[..few]))? / few as f64;
        let timed = &scenes[..((TIMED_SECONDS / each) as usize).clamp(few, count)];
        let inputs = flatten(timed);
        let times = time(solver, timed, patience, || {
            let (peer, start) = (poselib.time(peer, timed.len(), &inputs), Instant::now());
            inputs.chunks(solver.input_len()).for_each(|input| _ = black_box(header.solve(input)));
            [peer.unwrap_or(f64::NAN), start.elapsed().as_secs_f64()]
        });
        Ok(Run { times, found })
    };
    Ok(Comparison {
        name: solver.name,
        compile_time,
        runs: families.map(run).collect::<Outcome<_>>()?,
    })
}

/// The Markdown table of run number `run`: 0 for the samples, 1 for all rotations.
pub fn table(comparisons: &[Comparison], run: usize) -> Outcome<String> {
    let mut text = "| Solver | PoseLib, µs | `solve`, times as fast | `solve_batch` | C++ header | Found at 1e-6 | PoseLib | Found at 1e-3 | PoseLib |\n\
                    | --- | --: | --: | --: | --: | --: | --: | --: | --: |\n"
        .to_owned();
    for Comparison { name, runs, .. } in comparisons {
        let Some(Run {
            times: Times { single, batch, peers: [peer, header] },
            found: [ours, theirs],
        }) = runs.get(run)
        else {
            continue;
        };
        let [time, single, batch, header] =
            [*peer, peer / single, peer / batch, peer / header].map(three_digits);
        let shares =
            [ours[0], theirs[0], ours[1], theirs[1]].map(|share| format!("{:.2}%", 100.0 * share));
        writeln!(
            text,
            "| `{name}` | {time} | {single} | {batch} | {header} | {} |",
            shares.join(" | ")
        )?;
    }
    Ok(text)
}

/// The Markdown table of the geometric means over the samples, and of the headers' compile times.
pub fn summary(comparisons: &[Comparison]) -> Outcome<String> {
    let mut text =
        "| Over all solvers | Geometric mean | Least | Most |\n| --- | --: | --: | --: |\n"
            .to_owned();
    let mut row = |label: &str, figure: &dyn Fn(&Comparison, Times) -> f64| {
        let values = || comparisons.iter().map(|own| figure(own, own.runs[0].times));
        let mean = (values().map(f64::ln).sum::<f64>() / comparisons.len() as f64).exp();
        let figures = [Some(mean), values().reduce(f64::min), values().reduce(f64::max)];
        writeln!(
            text,
            "| {label} | {} |",
            figures.map(|own| own.map(three_digits).unwrap_or_default()).join(" | ")
        )
    };
    if !comparisons.is_empty() {
        row("`solve`, times as fast as PoseLib", &|_, times| times.peers[0] / times.single)?;
        row("`solve_batch`, times as fast as PoseLib", &|_, times| times.peers[0] / times.batch)?;
        row("C++ header, times as fast as PoseLib", &|_, times| times.peers[0] / times.peers[1])?;
        row("C++ header's time over that of `solve`", &|_, times| times.peers[1] / times.single)?;
        row("Seconds to compile the header", &|own, _| own.compile_time.as_secs_f64())?;
    }
    Ok(text)
}
