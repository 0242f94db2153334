//! A spec's C++ header, compiled and loaded, for the tests and the benchmark.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use libloading::Library;
use minsolve::{Interpreter, Options};

/// What every header has to compile under without a word.
const STRICT: [&str; 5] = ["-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror"];
const BINDING: &str = r#"#include "solver.hpp"
extern "C" int solve_flat(const double* input, double* solutions) {
    using namespace minsolve::NAME;
    return solve(*reinterpret_cast<const Input*>(input), reinterpret_cast<Solution*>(solutions));
}
"#;

type Solve = unsafe extern "C" fn(*const f64, *mut f64) -> i32;

pub struct Header {
    /// What the compiler took.
    pub compile_time: Duration,
    solve: Solve,
    /// The numbers in an instance and in a solution.
    lengths: [usize; 2],
    solutions: Vec<f64>,
    _library: Library,
}

impl Header {
    /// `compiler` is the program and its flags.
    pub fn build(spec: &Path, compiler: &[&str]) -> Result<Self, Box<dyn std::error::Error>> {
        let (solver, folder) =
            (Interpreter::load(spec, &Options::default())?, tempfile::tempdir()?);
        let path = |name: &str| folder.path().join(name);
        std::fs::write(path("solver.hpp"), solver.cpp_header().ok_or("a homotopy has no header")?)?;
        std::fs::write(path("binding.cpp"), BINDING.replace("NAME", solver.name()))?;
        let (mut command, start) = (Command::new(compiler[0]), Instant::now());
        command.args(&compiler[1..]).args(STRICT).args([
            "-shared",
            "-fPIC",
            "-fvisibility-inlines-hidden",
        ]);
        let output = command.arg(path("binding.cpp")).arg("-o").arg(path("binding.so")).output();
        let output = output.map_err(|cause| format!("cannot run {}: {cause}", compiler[0]))?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let returns: usize =
            solver.returns().map(|(_, shape)| shape.iter().product::<usize>()).sum();
        // SAFETY: the library was just built from `BINDING`, which defines the function with this type.
        unsafe {
            let library = Library::new(path("binding.so"))?;
            Ok(Self {
                compile_time: start.elapsed(),
                solve: *library.get::<Solve>(b"solve_flat")?,
                lengths: [solver.input_len(), returns],
                solutions: vec![0.0; solver.max_solutions() * returns],
                _library: library,
            })
        }
    }

    /// The solutions of one instance.
    #[inline]
    pub fn solve(&mut self, input: &[f64]) -> impl Iterator<Item = &[f64]> {
        assert_eq!(input.len(), self.lengths[0]);
        // SAFETY: both arrays are as long as the header's structs need.
        let count = unsafe { (self.solve)(input.as_ptr(), self.solutions.as_mut_ptr()) };
        self.solutions[..count as usize * self.lengths[1]].chunks(self.lengths[1])
    }
}
