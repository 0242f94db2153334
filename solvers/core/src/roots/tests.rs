//! Matrices with planted eigenvalues, through both ways of finding them.

use nalgebra::DMatrix;
use proptest::prelude::*;

use super::*;
use crate::lane::{Isa, Lane, Mask, Task, Wide};
use crate::random::Rng;

/// A random similarity of a block-diagonal matrix, and its real eigenvalues in order.
fn planted(seed: u64, reals: usize, pairs: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut rng, size) = (Rng::new(seed), reals + 2 * pairs);
    let values: Vec<f64> = (0..reals).map(|i| i as f64 - 2.0 + 0.5 * rng.uniform()).collect();
    let mut blocks = DMatrix::zeros(size, size);
    for (i, &value) in values.iter().enumerate() {
        blocks[(i, i)] = value;
    }
    for i in (reals..size).step_by(2) {
        let (re, im) = (rng.normal(), 0.5 + rng.uniform());
        blocks.view_mut((i, i), (2, 2)).copy_from_slice(&[re, im, -im, re]);
    }
    let mix = DMatrix::from_fn(size, size, |_, _| rng.normal()).qr().q();
    ((&mix * blocks * mix.transpose()).as_slice().to_vec(), values)
}

/// Puts a different matrix in each lane and checks every real root.
struct ThroughSturm(u64, usize, usize);

impl Task for ThroughSturm {
    type Output = ();

    fn run<L: Lane>(self) {
        let Self(seed, reals, pairs) = self;
        let size = reals + 2 * pairs;
        let cases: Vec<_> = (0..L::WIDTH as u64).map(|i| planted(seed ^ i, reals, pairs)).collect();
        let mut matrix = vec![L::zero(); size * size];
        for (lane, case) in cases.iter().enumerate() {
            matrix.iter_mut().zip(&case.0).for_each(|(entry, &x)| entry.lanes_mut()[lane] = x);
        }
        let mut chain = vec![L::zero(); sturm_len(size)];
        let mut scratch = vec![L::zero(); size * size + 4];
        reduce_to_hessenberg(&mut matrix, size, crate::linear::STRICT);
        characteristic_polynomial(&matrix, size, &mut chain, &mut scratch);
        Sturm::build(&mut chain, size, &mut scratch);
        let sturm = Sturm::new(&chain, size);
        assert!(sturm.count.equals(L::splat(reals as f64)).all());
        for rank in 0..reals {
            let ([root], [found]) = find_roots(&[sturm], [L::splat(rank as f64)]);
            assert!(found.all());
            if size <= HIGHEST_CLOSED_FORM {
                let form = ClosedForm::new(sturm.coefficients);
                let is_certain =
                    form.is_certain(sturm.coefficients, &[L::zero(); HIGHEST_CLOSED_FORM]);
                assert!((is_certain & form.count.equals(sturm.count)).all());
                let mut nearest = L::splat(f64::INFINITY);
                for other in 0..reals {
                    nearest = nearest.min(
                        (root_of_rank(
                            &form.roots,
                            sturm.coefficients,
                            sturm.count,
                            L::splat(other as f64),
                        ) - root)
                            .abs(),
                    );
                }
                assert!(nearest.less(L::splat(1e-8)).all(), "{:?} {root:?}", form.roots);
            }
            for (root, case) in root.lanes().iter().zip(&cases) {
                assert!((root - case.1[rank]).abs() < 1e-8, "{root} is not {}", case.1[rank]);
            }
        }
    }
}

fn build_precisely<L: Lane>(chain: &mut [L], degree: usize) {
    let mut wide: Vec<Wide<L>> =
        chain[..2 * degree].iter().map(|&value| Wide::exact(value)).collect();
    Sturm::build_from_wide(chain, degree, &mut wide);
}

/// Counts the roots of polynomials of degree 48, some real and the others anywhere off the real axis.
struct CountsPlantedRoots;

impl Task for CountsPlantedRoots {
    type Output = ();

    fn run<L: Lane>(self) {
        const DEGREE: usize = 48;
        let mut rng = Rng::new(1);
        for case in 0..500 {
            let (reals, mut product) = (2 * (case % 6), vec![1.0]);
            let mut multiply = |factor: &[f64]| {
                let mut next = vec![0.0; product.len() + factor.len() - 1];
                for (i, &a) in product.iter().enumerate() {
                    next[i..].iter_mut().zip(factor).for_each(|(sum, b)| *sum += a * b);
                }
                product = next;
            };
            for index in 0..reals {
                let size = 0.01 * 4_f64.powi(index as i32 / 2) * (1.0 + rng.uniform());
                multiply(&[if index % 2 == 0 { size } else { -size }, 1.0]);
            }
            for _ in 0..(DEGREE - reals) / 2 {
                let (size, cosine) = ((2.0 * rng.normal()).exp(), 1.6 * rng.uniform() - 0.8);
                multiply(&[size * size, -2.0 * size * cosine, 1.0]);
            }
            let mut chain = vec![L::zero(); sturm_len(DEGREE)];
            chain.iter_mut().zip(product).for_each(|(entry, value)| *entry = L::splat(value));
            build_precisely(&mut chain, DEGREE);
            assert_eq!(Sturm::new(&chain, DEGREE).count.lanes()[0], reals as f64, "case {case}");
        }
    }
}

#[test]
fn a_long_sturm_chain_counts_planted_roots() {
    Isa::available().for_each(|isa| isa.run(CountsPlantedRoots));
}

/// The chain of the monic polynomial with these roots.
fn chain_of(roots: &[f64]) -> Vec<f64> {
    let mut chain = vec![1.0];
    for root in roots {
        chain.insert(0, 0.0);
        (1..chain.len()).for_each(|i| chain[i - 1] -= root * chain[i]);
    }
    chain.resize(sturm_len(roots.len()), 0.0);
    build_precisely(&mut chain, roots.len());
    chain
}

/// The error and its place, if rounding changes each coefficient by this `share` and the constant by `shift` more.
fn error_of(roots: &[f64], share: f64, shift: f64) -> (f64, f64) {
    let chain = chain_of(roots);
    let mut change: Vec<f64> = chain[..roots.len()].iter().map(|c| share * c.abs()).collect();
    change[0] += shift;
    count_error(&Sturm::new(&chain, roots.len()), &change, share)
}

#[test]
fn the_count_error_sees_a_cluster_wherever_it_is() {
    assert!(error_of(&[-3.0, -1.0, 0.5, 2.0, 4.0, 9.0], 1e-16, 0.0).0 < 1e-12);
    let even = [-1.001, -1.0, -0.999, 0.999, 1.0, 1.001];
    let near_zero = [-2.0, -1e-6, 2e-6, 1.0, 3.0, 5.0];
    for (roots, centre) in [(&even[..], 1.0), (&near_zero, 0.0), (&[-1e-9, 2e-9, 1.0], 0.0)] {
        let (error, place) = error_of(roots, 1e-16, 0.0);
        assert!(error > 1e-10 && (place.abs() - centre).abs() < 2e-3, "{error} at {place}");
    }
}

#[test]
fn a_pair_that_rounding_could_make_complex_is_not_counted_on() {
    let error = |gap: f64| error_of(&[-2.0, 0.3, 0.3 + gap, 1.0, 4.0], 0.0, 1e-11).0;
    assert!(error(1e-6) > 1.0 && error(0.1) < 1e-6);
}

#[test]
fn the_count_error_has_no_unit() {
    let roots = [-2.0, 0.3, 0.3001, 1.0, 4.0, 7.0];
    let [small, large] = [2_f64.powi(-30), 2_f64.powi(30)]
        .map(|unit| error_of(&roots.map(|root| root * unit), 1e-16, 0.0).0);
    assert!((small / large - 1.0).abs() < 0.1, "{small} {large}");
}

/// The common factor with the derivative is `x^3 + 8`, whose other coefficients leave nothing to cancel.
#[test]
fn a_chain_with_a_sparse_multiple_factor_is_not_trusted() {
    let (square, cubic) = ([64.0, 0.0, 0.0, 16.0, 0.0, 0.0, 1.0], [6.5, -1.5, 0.0, 1.0]);
    let mut rng = Rng::new(0);
    for _ in 0..100 {
        let mut chain = vec![0.0; sturm_len(9)];
        for (i, a) in square.into_iter().enumerate() {
            chain[i..].iter_mut().zip(cubic).for_each(|(sum, b)| *sum += a * b);
        }
        chain[..9].iter_mut().for_each(|value| *value += 1e-15 * rng.normal());
        assert!(!Sturm::build(&mut chain, 9, &mut [0.0; 18]));
    }
}

/// The slope there is 1e189, and its square has no float.
#[test]
fn a_large_root_of_a_long_polynomial_is_found() {
    let mut chain = vec![0.0; sturm_len(64)];
    let mut rng = Rng::new(2);
    chain[..63].fill_with(|| rng.normal());
    chain[63] = -1000.0;
    build_precisely(&mut chain, 64);
    let sturm = Sturm::new(&chain, 64);
    let ([root], [found]) = find_roots(&[sturm], [sturm.count - 1.0]);
    assert!(found && (root - 1000.0).abs() < 0.01, "{root}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(100)
    })]

    #[test]
    fn sturm_finds_planted_eigenvalues(seed: u64, reals in 1..7_usize, pairs in 0..5_usize) {
        Isa::available().for_each(|isa| isa.run(ThroughSturm(seed, reals, pairs)));
    }

    #[test]
    fn closed_forms_agree_with_sturm(seed: u64, reals in 1..5_usize, pairs in 0..2_usize) {
        let pairs = pairs.min((HIGHEST_CLOSED_FORM - reals) / 2);
        Isa::available().for_each(|isa| isa.run(ThroughSturm(seed, reals, pairs)));
    }

    #[test]
    fn qr_finds_planted_eigenvalues(seed: u64, reals in 1..12_usize, pairs in 0..12_usize) {
        let (mut matrix, expected) = planted(seed, reals, pairs);
        let mut values = vec![[0.0; 2]; reals + 2 * pairs];
        prop_assert!(eigenvalues(&mut matrix, values.len(), &mut values));
        let mut found: Vec<f64> = values.iter().filter(|v| v[1] == 0.0).map(|v| v[0]).collect();
        found.sort_by(f64::total_cmp);
        prop_assert_eq!(found.len(), reals);
        prop_assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

#[test]
fn qr_is_not_stalled_by_a_cyclic_shift() {
    let mut matrix = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0];
    let mut values = [[0.0; 2]; 3];
    assert!(eigenvalues(&mut matrix, 3, &mut values));
    assert!(values.iter().all(|[re, im]| (re.hypot(*im) - 1.0).abs() < 1e-12));
}
