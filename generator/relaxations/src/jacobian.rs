//! Minimality: the exact rank of a relaxation's Jacobian at a random true scene over a prime field.
//!
//! The Jacobian of all equations is evaluated from the spec that keeps them all, and a relaxation
//! takes its rows. Full rank at one scene is a proof. A lower rank could be chance, about once in
//! 10^7 scenes, so it has to recur with a second scene and prime.

use super::formulation::{Formulation, Normalisation};
use super::prior::Setting;
use super::relaxation::{Equation, Relaxation};
use minsolve_algebra::algebra::{Instance, Matrix, PrimeField};
use minsolve_graph::error::{Error, Result};
use minsolve_graph::graph::flatten;

/// What the equations of a relaxation that is not minimal leave free.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Freedom {
    /// The dimension of the solution set's tangent space at the true scene.
    pub dimension: usize,
    /// The unknowns that move along it: intrinsics as `f`, and depths as `d[view,point]` from 1.
    pub unknowns: Vec<String>,
}

/// The Jacobian of all of a setting's equations, at two scenes.
pub struct Jacobian {
    setting: Setting,
    scenes: [(PrimeField, Matrix); 2],
}

impl Jacobian {
    pub fn new(setting: Setting) -> Result<Self> {
        let complete = Relaxation::complete(setting);
        let mut problem = Formulation::new("complete", complete, Normalisation::None).problem()?;
        let unusable = || Error::new("the distance equations have no Jacobian at the true scene");
        let mut columns = Vec::new();
        for unknown in flatten(&problem.unknowns) {
            let column = problem.graph.derivative(&problem.equations, unknown);
            columns.extend(column.ok_or_else(unusable)?);
        }
        let scene = |seed| -> Result<_> {
            let instance = Instance::random(&problem, seed)?;
            let root = instance.root().ok_or_else(unusable)?;
            let values = instance.evaluate(&problem.graph, &columns, &root)?;
            let rows = setting.equations();
            let entry = |row, col| values[col * rows + row];
            Ok((instance.field, Matrix::from_fn(rows, setting.unknowns(), entry)))
        };
        Ok(Self { setting, scenes: [scene(0)?, scene(1)?] })
    }

    /// `None` if the relaxation is minimal.
    pub fn freedom(&self, relaxation: Relaxation) -> Option<Freedom> {
        let rows = Equation::all(self.setting).enumerate().filter(|&(_, e)| relaxation.keeps(e));
        let rows: Vec<usize> = rows.map(|(row, _)| row).collect();
        let mut kernels = Vec::new();
        for (field, all) in &self.scenes {
            let kept = Matrix::from_fn(rows.len(), all.cols(), |row, col| all[rows[row]][col]);
            kernels.push(Some(kept.nullspace(*field)).filter(|kernel| kernel.rows() > 0)?);
        }
        let kernel = kernels.iter().min_by_key(|kernel| kernel.rows())?;
        let moves = |col: usize| (0..kernel.rows()).any(|row| kernel[row][col] != 0);
        let Setting { prior, views, points } = self.setting;
        let depths = views * points - 1;
        let intrinsics = prior.unknowns().into_iter().zip(depths..).filter(|&(_, col)| moves(col));
        let mut unknowns: Vec<String> =
            intrinsics.map(|(intrinsic, _)| intrinsic.letter().into()).collect();
        let free_depths = (1..=depths).filter(|depth| moves(depth - 1));
        unknowns.extend(free_depths.map(|i| format!("d[{},{}]", i / points + 1, i % points + 1)));
        Some(Freedom { dimension: kernel.rows(), unknowns })
    }
}
