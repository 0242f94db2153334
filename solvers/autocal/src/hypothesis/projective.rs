//! Cameras by classical autocalibration: a projective reconstruction of six points in three views,
//! upgraded by Kruppa's equations or by the modulus constraint.

use minsolve_catalog::{kruppa_2view, kruppa_3view, projective_3view_6pt, upgrade_modulus};
use nalgebra::{Matrix3, Matrix3x4, Matrix4};

use super::sample::{Sample, redone, undone};
use crate::camera::Intrinsics;
use crate::model::Model;

/// Each projective reconstruction of each sample: the sample, and its three cameras.
fn reconstructions<'a>(
    samples: &'a [Sample],
    model: &Model,
) -> (Vec<&'a Sample>, Vec<[Matrix3x4<f64>; 3]>) {
    let input = |sample| projective_3view_6pt::Input { x: undone(sample, model) };
    let solved = projective_3view_6pt::solve_batch(&samples.iter().map(input).collect::<Vec<_>>());
    (samples.iter().zip(solved.iter()))
        .flat_map(|(sample, found)| {
            found.iter().map(move |s| (sample, [Matrix3x4::identity(), s.P2, s.P3]))
        })
        .unzip()
}

/// Pairs each sample with the allowed camera nearest to each `K` that was found for it.
fn cameras<'a, 'b, S: 'b>(
    samples: Vec<&'a Sample>,
    solved: impl Iterator<Item = &'b [S]>,
    k: fn(&S) -> &Matrix3<f64>,
    model: &Model,
) -> Vec<(&'a Sample, Intrinsics)> {
    let of_sample = |(sample, found): (&'a Sample, &'b [S])| {
        found.iter().map(move |solution| (sample, model.constrain(&redone(k(solution), model))))
    };
    samples.into_iter().zip(solved).flat_map(of_sample).collect()
}

/// With only focal lengths unknown, one pair's equations are enough, and far better conditioned.
pub(super) fn kruppa<'a>(samples: &'a [Sample], model: &Model) -> Vec<(&'a Sample, Intrinsics)> {
    let (samples, triples) = reconstructions(samples, model);
    if model.prior.unknown[2..] == [false; 3] {
        let input = |[a, _, c]: &[_; 3]| kruppa_2view::Input { F: fundamental(a, c) };
        let solved = kruppa_2view::solve_batch(&triples.iter().map(input).collect::<Vec<_>>());
        return cameras(samples, solved.iter(), |solution| &solution.K, model);
    }
    let input = |[a, b, c]: &[_; 3]| kruppa_3view::Input {
        F12: fundamental(a, b),
        F13: fundamental(a, c),
        F23: fundamental(b, c),
    };
    let solved = kruppa_3view::solve_batch(&triples.iter().map(input).collect::<Vec<_>>());
    cameras(samples, solved.iter(), |solution| &solution.K, model)
}

pub(super) fn modulus<'a>(samples: &'a [Sample], model: &Model) -> Vec<(&'a Sample, Intrinsics)> {
    let (samples, triples) = reconstructions(samples, model);
    let input = |&[_, second, third]: &[_; 3]| upgrade_modulus::Input { P2: second, P3: third };
    let solved = upgrade_modulus::solve_batch(&triples.iter().map(input).collect::<Vec<_>>());
    cameras(samples, solved.iter(), |solution| &solution.K, model)
}

/// The `F` with `y' F x = 0` for the images `x` in `from` and `y` in `to` of any point. Each entry
/// is the determinant of two rows of each camera.
fn fundamental(from: &Matrix3x4<f64>, to: &Matrix3x4<f64>) -> Matrix3<f64> {
    let entry = |j: usize, i: usize| {
        let rows = [
            from.row((i + 1) % 3),
            from.row((i + 2) % 3),
            to.row((j + 1) % 3),
            to.row((j + 2) % 3),
        ];
        Matrix4::from_rows(&rows).determinant()
    };
    Matrix3::from_fn(entry).normalize()
}
