//! The binding to an installed PoseLib: `poselib.cc` is compiled against it when the benchmark runs, so that building
//! the workspace needs none.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;
use std::process::Command;

use libloading::Library;

use crate::Outcome;

const SOURCE: &str = include_str!("poselib.cc");

/// Each solver of the catalogue that PoseLib has too, and its name there.
pub const PEERS: [(&str, &str); 35] = [
    ("relpose_5pt", "relpose_5pt"),
    ("relpose_shared_focal_6pt", "relpose_6pt_shared_focal"),
    ("abspose_focal_p35p", "p35pf"),
    ("relpose_generalized_6pt", "gen_relpose_6pt"),
    ("abspose_p3p", "p3p"),
    ("abspose_generalized_p3p", "gp3p"),
    ("abspose_generalized_scale_p4p", "gp4ps"),
    ("abspose_focal_p4p", "p4pf"),
    ("abspose_upright_p2p", "up2p"),
    ("abspose_generalized_upright_p2p", "ugp2p"),
    ("abspose_2p1l", "p2p1ll"),
    ("abspose_1p2l", "p1p2ll"),
    ("abspose_3l", "p3ll"),
    ("relpose_upright_3pt", "relpose_upright_3pt"),
    ("relpose_generalized_upright_4pt", "gen_relpose_upright_4pt"),
    ("relpose_monodepth_3pt", "relpose_monodepth_3pt"),
    ("fundamental_7pt", "relpose_7pt"),
    ("homography_4pt", "homography_4pt"),
    ("abspose_two_focal_3p1l", "p3p1llf"),
    ("abspose_two_focal_2p2l", "p2p2llf"),
    ("abspose_two_focal_1p3l", "p1p3llf"),
    ("abspose_two_focal_4l", "p4llf"),
    ("abspose_2p2r", "p2p2pl"),
    ("abspose_6lp", "p6lp"),
    ("abspose_radial_1d_5pt", "p5lp_radial"),
    ("abspose_focal_radial_5pt", "p5pfr"),
    ("abspose_upright_1p1l", "up1p1ll"),
    ("abspose_upright_1p2r", "up1p2pl"),
    ("abspose_upright_4r", "up4pl"),
    ("abspose_generalized_upright_4r", "ugp4pl"),
    ("abspose_generalized_upright_scale_p3p", "ugp3ps"),
    ("relpose_upright_planar_2pt", "relpose_upright_planar_2pt"),
    ("relpose_generalized_5p1pt", "gen_relpose_5p1pt"),
    ("relpose_monodepth_shared_focal_3pt", "relpose_monodepth_3pt_shared_focal"),
    ("relpose_monodepth_two_focal_3pt", "relpose_monodepth_3pt_varying_focal"),
];

/// What both sides are judged by: a rotation or another 3 by 3 matrix, and a focal length or NaN.
#[derive(Clone, Copy)]
pub struct Answer {
    pub matrix: [f64; 9],
    pub focal: f64,
}

type Visit = unsafe extern "C" fn(*mut c_void, usize, *const [f64; 9], f64);
type Run = unsafe extern "C" fn(
    *const c_char,
    *const f64,
    usize,
    usize,
    Option<Visit>,
    *mut c_void,
) -> f64;

pub struct PoseLib {
    run: Run,
    _library: Library,
}

impl PoseLib {
    /// `prefix` has `include/PoseLib` and, in `lib`, a shared or position-independent `libPoseLib`.
    pub fn load(prefix: &Path, eigen: &Path) -> Outcome<Self> {
        if !prefix.join("include/PoseLib").is_dir() {
            return Err(format!(
                "{} has no include/PoseLib; give the prefix that PoseLib is installed under",
                prefix.display()
            )
            .into());
        }
        let folder = tempfile::tempdir()?;
        let (source, shim) = (
            folder.path().join("poselib.cc"),
            folder.path().join(libloading::library_filename("shim")),
        );
        std::fs::write(&source, SOURCE)?;
        let mut compiler = Command::new(std::env::var_os("CXX").unwrap_or("c++".into()));
        // Eigen's alignment depends on the target, which therefore has to be that of PoseLib's own default build.
        compiler
            .args(["-std=c++17", "-O2", "-march=native", "-DNDEBUG", "-shared", "-fPIC"])
            .arg(&source);
        compiler
            .arg("-I")
            .arg(prefix.join("include"))
            .arg("-I")
            .arg(eigen)
            .arg("-L")
            .arg(prefix.join("lib"));
        compiler
            .args(["-Xlinker", "-rpath", "-Xlinker"])
            .arg(prefix.join("lib"))
            .args(["-lPoseLib", "-o"])
            .arg(&shim);
        if !compiler
            .status()
            .map_err(|cause| format!("cannot run the C++ compiler: {cause}"))?
            .success()
        {
            return Err("cannot compile against that PoseLib; see the compiler's messages".into());
        }
        // SAFETY: the library was just built from `SOURCE`, which defines the function with this type.
        unsafe {
            let library = Library::new(&shim)?;
            Ok(Self { run: *library.get::<Run>(b"run_peer")?, _library: library })
        }
    }

    /// The seconds that a solver takes on `count` instances, which lie one after another in `inputs`.
    pub fn time(&self, name: &str, count: usize, inputs: &[f64]) -> Outcome<f64> {
        self.call(name, count, inputs, None)
    }

    /// The answers on each instance.
    pub fn solve(&self, name: &str, count: usize, inputs: &[f64]) -> Outcome<Vec<Vec<Answer>>> {
        let mut answers = vec![Vec::new(); count];
        self.call(name, count, inputs, Some(&mut answers))?;
        Ok(answers)
    }

    fn call(
        &self,
        name: &str,
        count: usize,
        inputs: &[f64],
        answers: Option<&mut Vec<Vec<Answer>>>,
    ) -> Outcome<f64> {
        unsafe extern "C" fn visit(
            context: *mut c_void,
            instance: usize,
            matrix: *const [f64; 9],
            focal: f64,
        ) {
            // SAFETY: the context is the list below, and the matrix has nine entries.
            unsafe {
                (&mut *context.cast::<Vec<Vec<Answer>>>())[instance]
                    .push(Answer { matrix: *matrix, focal })
            }
        }
        let (c_name, visit) = (CString::new(name)?, answers.is_some().then_some(visit as Visit));
        let context =
            answers.map_or(std::ptr::null_mut(), |answers| std::ptr::from_mut(answers).cast());
        // SAFETY: the function checks the length of an instance before it reads `count` of them.
        let seconds = unsafe {
            (self.run)(
                c_name.as_ptr(),
                inputs.as_ptr(),
                count,
                inputs.len() / count,
                visit,
                context,
            )
        };
        if seconds < 0.0 {
            Err(format!("PoseLib's {name} does not take these inputs").into())
        } else {
            Ok(seconds)
        }
    }
}
