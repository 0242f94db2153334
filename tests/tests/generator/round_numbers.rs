//! Instances as people type them: small whole numbers, zeros, right angles and symmetric layouts. The roots are planted or
//! worked out exactly, and the equations are evaluated here.

use std::f64::consts::{FRAC_PI_2, PI};

use minsolve::Interpreter;
use minsolve_core::random::Rng;
use nalgebra::DMatrix;
use proptest::prelude::*;

use crate::support::{CIRCLE, Folder, assert_same, load, seeded, solutions};

const ARM: &str = "
name: arm
inputs: {links: [2], hand: [2]}
unknowns: {shoulder: angle, elbow: angle}
equations:
  - links[0] * [cos(shoulder), sin(shoulder)] + links[1] * [cos(shoulder + elbow), sin(shoulder + elbow)] = hand
";

fn whole(rng: &mut Rng, most: usize) -> f64 {
    rng.below(2 * most + 1) as f64 - most as f64
}

fn times_found(found: &[Vec<f64>], is_root: impl Fn(&[f64]) -> bool) -> usize {
    found.iter().filter(|solution| is_root(solution)).count()
}

fn are_near(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-7)
}

/// Whether the first `count` numbers are the same angles.
fn are_same_angles(a: &[f64], b: &[f64], count: usize) -> bool {
    let turns = a.iter().zip(b).take(count).all(|(a, b)| ((a - b) / 2.0).sin().abs() < 1e-7);
    turns && are_near(&a[count..], &b[count..])
}

#[test]
fn an_arm_keeps_its_roots_at_right_angles() {
    let (solver, mut rng) = (load(ARM), Rng::new(0));
    assert_eq!(solver.warnings(), Vec::<String>::new());
    for case in 0..2000 {
        let is_whole = case % 2 == 0;
        let links = [0; 2]
            .map(|_| if is_whole { 1.0 + rng.below(3) as f64 } else { 0.5 + 2.5 * rng.uniform() });
        let shoulder = FRAC_PI_2 * whole(&mut rng, 2);
        let elbow = if is_whole { FRAC_PI_2 } else { 0.3 + 2.5 * rng.uniform() };
        let hand = [f64::cos, f64::sin]
            .map(|part| links[0] * part(shoulder) + links[1] * part(shoulder + elbow));
        let hand = if is_whole { hand.map(f64::round) } else { hand };
        let found = solutions(&solver, &[links, hand].concat());
        let times = times_found(&found, |angles| are_same_angles(angles, &[shoulder, elbow], 2));
        assert_eq!((times, found.len()), (1, 2), "{links:?} {hand:?}: {found:?}");
    }
}

/// The minors of `[B v, C v, A v]` also vanish where its first two columns are parallel, and there `x` and `y` are infinite.
#[test]
fn a_root_of_the_minors_alone_is_not_returned() {
    let solver = load(
        "name: pencil\ninputs: {A: [3, 2], B: [3, 2], C: [3, 2]}\nunknowns: {x: [], y: [], v: projective(2)}\n\
         equations: ['(A + x*B + y*C) * v']",
    );
    let mut rng = Rng::new(0);
    let mut returned = 0;
    for _ in 0..1000 {
        let input: Vec<f64> = (0..18).map(|_| whole(&mut rng, 2)).collect();
        for root in solutions(&solver, &input) {
            let entry = |at: usize| input[at] + root[0] * input[6 + at] + root[1] * input[12 + at];
            let residuals = [0, 2, 4].map(|at| entry(at) * root[2] + entry(at + 1) * root[3]);
            assert!(are_near(&residuals, &[0.0; 3]), "{input:?}: {root:?}");
            returned += 1;
        }
    }
    assert!(returned > 1000);
}

/// Two legs share a joint, so two poses share each position.
#[test]
fn a_platform_with_a_shared_joint_has_all_its_poses() {
    let solver = load(
        "name: platform\ninputs: {base: [3, 2], top: [3, 2], legs: [3]}\nunknowns: {turn: angle, t: [2]}\nequations:\n\
         - norm([[cos(turn), -sin(turn)], [sin(turn), cos(turn)]] * top[i] + t - base[i])^2 = legs[i]^2 for i in 0..3",
    );
    // The joint is at (3, 4) or (3, -4), and the third leg ends 5 from it on the circle of radius 4 about (3, 1).
    let found = solutions(&solver, &[0., 0., 6., 0., 3., 1., 0., 0., 0., 0., 5., 0., 5., 5., 4.]);
    let (above, below) = (f64::atan2(-3.0, 4.0), f64::asin(0.68));
    let poses = [[above, 3., 4.], [PI - above, 3., 4.], [below, 3., -4.], [PI - below, 3., -4.]];
    let times = poses.map(|pose| times_found(&found, |root| are_same_angles(root, &pose, 1)));
    assert_eq!((times, found.len()), ([1; 4], 4), "{found:?}");
}

#[test]
fn a_regular_root_at_the_origin_is_real() {
    let solver = load(
        "name: mirrored\ninputs: [a, b, c]\nunknowns: [x, y]\n\
         equations: [x^3 + a*x*y + b*x = c, y^3 + a*x*y + b*y = c]",
    );
    // On the diagonal x (x^2 + a x + b) = 0. Off it x^2 + x y + y^2 = -b, which has no real point.
    assert_same(&solutions(&solver, &[-1., 4., 0.]), &[&[0., 0.]], 1e-12);
    assert_same(&solutions(&solver, &[-5., 4., 0.]), &[&[0., 0.], &[1., 1.], &[4., 4.]], 1e-12);
}

/// Rounding makes that double root a complex pair half the time.
#[test]
fn a_source_in_the_plane_of_its_receivers_is_found() {
    let solver = load(
        "name: flat\ninputs: {receivers: [4, 3], ranges: [4]}\nunknowns: {p: [3], offset: []}\n\
         equations: ['norm(p - receivers[i])^2 = (ranges[i] - offset)^2 for i in 0..4']",
    );
    let mut rng = Rng::new(0);
    for _ in 0..200 {
        let [source, receivers @ ..] =
            [0; 5].map(|_| [10.0 * rng.uniform(), 10.0 * rng.uniform(), 0.0]);
        let ranges = receivers.map(|[x, y, _]| f64::hypot(x - source[0], y - source[1]) + 7.0);
        let found = solutions(&solver, &[receivers.as_flattened(), &ranges].concat());
        let is_source = |root: &[f64]| root.iter().zip(source).all(|(a, b)| (a - b).abs() < 1e-4);
        assert!(times_found(&found, is_source) > 0, "{receivers:?} {source:?}: {found:?}");
    }
}

#[test]
fn every_solver_is_measured_on_round_numbers() {
    for backend in ["action-matrix", "homotopy"] {
        let report = Folder::new()
            .write("a.yaml", format!("{CIRCLE}backend: {backend}"))
            .json("analyze a.yaml --json");
        let tally = &report["accuracy"]["round_numbers"];
        assert!(
            tally["scenes"].as_u64() > Some(100) && tally["found"].as_f64() >= Some(0.99),
            "{backend}: {tally}"
        );
    }
}

/// A polynomial in each unknown's place, as the exponents of its terms. The coefficients are the inputs.
struct System(Vec<Vec<Vec<u32>>>);

impl System {
    fn random(unknowns: usize, rng: &mut Rng) -> Self {
        let mut polynomial = |own: usize| {
            let mut terms = vec![vec![0; unknowns]; 5];
            terms[1][own] = 1 + rng.below(3) as u32;
            for term in &mut terms[2..] {
                (0..=rng.below(2)).for_each(|_| term[rng.below(unknowns)] += 1);
            }
            terms
        };
        Self((0..unknowns).map(&mut polynomial).collect())
    }

    fn solver(&self) -> Interpreter {
        let term = |row: usize, (index, term): (usize, &Vec<u32>)| {
            let powers = term.iter().enumerate().map(|(at, power)| format!(" * x[{at}]^{power}"));
            format!("c[{row}, {index}]{}", powers.collect::<String>())
        };
        let equation = |(row, terms): (usize, &Vec<Vec<u32>>)| {
            format!(
                "- {}\n",
                terms.iter().enumerate().map(|t| term(row, t)).collect::<Vec<_>>().join(" + ")
            )
        };
        let (n, equations) =
            (self.0.len(), self.0.iter().enumerate().map(equation).collect::<String>());
        load(&format!(
            "name: sparse\ninputs: {{c: [{n}, 5]}}\nunknowns: {{x: [{n}]}}\nequations:\n{equations}"
        ))
    }

    /// Equation `row`, or its derivative `by` an unknown.
    fn value(&self, input: &[f64], x: &[f64], row: usize, by: Option<usize>) -> f64 {
        let factor = |(at, &power): (usize, &u32)| match Some(at) == by {
            true => f64::from(power) * x[at].powi(power.saturating_sub(1) as i32),
            false => x[at].powi(power as i32),
        };
        let terms = self.0[row].iter().zip(&input[5 * row..]);
        terms.map(|(term, c)| c * term.iter().enumerate().map(factor).product::<f64>()).sum()
    }

    /// The Jacobian's determinant is a whole number at a planted root, and far from zero at a clearly regular one.
    fn is_regular(&self, input: &[f64], x: &[f64]) -> bool {
        let jacobian =
            DMatrix::from_fn(x.len(), x.len(), |row, by| self.value(input, x, row, Some(by)));
        jacobian.determinant().abs() > 0.5 && x.iter().all(|x| x.abs() < 1e3)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(24) })]

    /// Sparse systems with whole coefficients, whose constant terms are set to plant a whole root.
    #[test]
    fn a_planted_whole_root_is_found_once(seed: u64, unknowns in 1..4_usize) {
        let mut rng = Rng::new(seed);
        let system = System::random(unknowns, &mut rng);
        let solver = system.solver();
        for _ in 0..100 {
            let mut input: Vec<f64> = (0..5 * unknowns).map(|_| whole(&mut rng, 2)).collect();
            let planted: Vec<f64> = (0..unknowns).map(|_| whole(&mut rng, 2)).collect();
            for row in 0..unknowns {
                input[5 * row] -= system.value(&input, &planted, row, None);
            }
            let found = solutions(&solver, &input);
            let context = format!("{:?} on {input:?} gave {found:?}", system.0);
            for root in &found {
                let size = root.iter().fold(1.0, |most, x| x.abs().max(most));
                let holds = |row| system.value(&input, root, row, None).abs() < 1e-9 * size.powi(3);
                prop_assert!(size < 1e6 && (0..unknowns).all(holds), "{context}");
            }
            let complex = solver.solve_complex(&input);
            let real = complex.iter().filter(|root| root.unknowns.iter().all(|z| z.im.abs() < 1e-12));
            let known = real.map(|root| root.unknowns.iter().map(|z| z.re).collect()).chain([planted]);
            for root in known.filter(|root: &Vec<f64>| system.is_regular(&input, root)) {
                prop_assert_eq!(times_found(&found, |other| are_near(other, &root)), 1, "{:?}: {}", root, context);
            }
        }
    }

    /// Two curves that are each a product of lines. Cramer's rule gives all their meeting points.
    #[test]
    fn products_of_lines_meet_exactly_where_the_lines_do(seed: u64, first in 1..4_usize, second in 2..4_usize) {
        let product = |rows: std::ops::Range<usize>| rows.map(|row| format!("dot(l[{row}], [x, y, 1])")).collect::<Vec<_>>().join(" * ");
        let (count, mut rng) = (first + second, Rng::new(seed));
        let solver = load(&format!(
            "name: lines\ninputs: {{l: [{count}, 3]}}\nunknowns: [x, y]\nequations: ['{}', '{}']",
            product(0..first),
            product(first..count),
        ));
        for _ in 0..60 {
            let lines: Vec<[f64; 3]> = (0..count).map(|_| [0; 3].map(|_| whole(&mut rng, 2))).collect();
            let cross = |a: &[f64; 3], b: &[f64; 3]| nalgebra::Vector3::from(*a).cross(&nalgebra::Vector3::from(*b));
            let points: Vec<nalgebra::Vector3<f64>> = lines[..first].iter().flat_map(|a| lines[first..].iter().map(|b| cross(a, b))).collect();
            if points.iter().any(|point| point.norm() == 0.0) {
                continue;
            }
            let finite: Vec<Vec<f64>> = points.iter().filter(|p| p.z != 0.0).map(|p| vec![p.x / p.z, p.y / p.z]).collect();
            let found = solutions(&solver, lines.as_flattened());
            for point in finite.iter().filter(|point| times_found(&finite, |other| are_near(other, point)) == 1) {
                prop_assert_eq!(times_found(&found, |root| are_near(root, point)), 1, "{:?} gave {:?}", lines, found);
            }
            // A multiple root has few digits.
            let is_a_point = |root: &Vec<f64>| finite.iter().any(|p| f64::hypot(p[0] - root[0], p[1] - root[1]) < 1e-3);
            prop_assert!(found.iter().all(is_a_point), "{:?} gave {:?}", lines, found);
        }
    }
}
