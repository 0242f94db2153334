//! Which dropped equations still hold near a true scene: closure in the 3D rigidity matroid.
//!
//! Given K, image points and depths are only other coordinates for the points of each view, so the
//! equations of one view say that a framework keeps its bar lengths. If a pair's row of the rigidity
//! matrix lies in the span of the bars' rows at a generic placement, its distance is constant on the
//! whole irreducible component of that placement. Relaxations with the same closure in every view
//! therefore have the same component through a true scene, and the same number of solutions on it.

use minsolve_core::random::Rng;

use super::relaxation::{Equation, Mask, Relaxation};
use minsolve_algebra::algebra::{Matrix, PrimeField};

/// The dropped equations that the kept ones do not imply.
pub fn unimplied(relaxation: Relaxation) -> Mask {
    let setting = relaxation.setting;
    let (field, mut rng) = (PrimeField::nth(0), Rng::new(0));
    let placement = Matrix::from_fn(setting.points, 3, |_, _| field.random(&mut rng));
    let row = |Equation { p, q, .. }| {
        let mut row = vec![0; 3 * setting.points];
        for axis in 0..3 {
            row[3 * p + axis] = field.sub(placement[p][axis], placement[q][axis]);
            row[3 * q + axis] = field.neg(row[3 * p + axis]);
        }
        row
    };
    let mut mask = 0;
    for view in 1..setting.views {
        let (bars, others): (Vec<_>, Vec<_>) = Equation::all(setting)
            .filter(|equation| equation.view == view)
            .partition(|&equation| relaxation.keeps(equation));
        let entries = bars.iter().flat_map(|&bar| row(bar)).collect();
        let motions = Matrix::new(bars.len(), 3 * setting.points, entries).nullspace(field);
        for pair in others {
            let row = row(pair);
            if (0..motions.rows()).any(|motion| field.dot(&row, &motions[motion]) != 0) {
                mask |= 1 << pair.bit(setting);
            }
        }
    }
    mask
}
