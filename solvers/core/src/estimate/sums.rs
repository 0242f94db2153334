//! Sums over the results of a sweep, in SIMD lanes: a model's gain, and its normal equations.
//!
//! Residuals are measured in thresholds. The gain is that of MSAC: an inlier with squared residual `s` adds `1 - s`, times
//! its weight. Fits are iteratively reweighted least squares, cut off beyond a radius.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::lane::{Lane, Mask, Task};

/// The results of a sweep over measurements of one kind, and what turns them into terms of a sum.
#[derive(Clone, Copy)]
pub struct Swept<'a> {
    pub results: &'a [f64],
    /// Of each measurement. Spare lanes have zero.
    pub weights: &'a [f64],
    /// One over the square of the threshold.
    pub unit: f64,
}

/// A square that is NaN or negative comes from a residual that is not defined.
#[inline(always)]
fn is_within<L: Lane>(square: L, radius: f64) -> L::Mask {
    square.at_most(L::splat(radius * radius)) & L::zero().at_most(square)
}

/// How a loss grows with the squared residual `s`, which is in units of the loss's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// `s / (1 + s)`
    GemanMcClure,
    /// `s` up to 1, and then `2 sqrt(s) - 1`
    Huber,
    /// `log(1 + s)`
    Cauchy,
}

/// What a measurement costs in a fit.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Those that are further off cost as much as one at this distance.
    pub radius: f64,
    /// Infinity gives least squares.
    pub scale: f64,
    pub shape: Shape,
    /// The weight of its kind.
    pub factor: f64,
}

impl Cost {
    pub fn robust(radius: f64, scale: f64) -> Self {
        Self { radius, scale, shape: Shape::GemanMcClure, factor: 1.0 }
    }

    pub fn least_squares(radius: f64) -> Self {
        Self::robust(radius, f64::INFINITY)
    }

    /// The loss of a residual with this `square`, and the square root of its slope.
    #[inline(always)]
    fn at<L: Lane>(self, square: L) -> (L, L) {
        let relative = square * L::splat((self.scale * self.scale).recip());
        match self.shape {
            Shape::GemanMcClure => {
                let root = (relative + L::one()).recip();
                (square * root, root)
            }
            Shape::Huber => {
                let slope = relative.max(L::one()).sqrt().recip();
                (square * slope * (L::splat(2.0) - slope), slope.sqrt())
            }
            Shape::Cauchy => {
                let mut logarithm = relative;
                logarithm.lanes_mut().iter_mut().for_each(|lane| *lane = libm::log1p(*lane));
                (
                    logarithm * L::splat(self.scale * self.scale),
                    (relative + L::one()).sqrt().recip(),
                )
            }
        }
    }
}

/// The share of a measurement in the gain.
#[inline(always)]
fn gain<L: Lane>(square: L, radius: f64) -> L {
    L::select(
        is_within(square, radius),
        square.fnma(L::splat((radius * radius).recip()), L::one()),
        L::zero(),
    )
}

/// The gain of one model within a radius, from a sweep of its squared residuals.
pub struct Gain<'a>(pub Swept<'a>, pub f64);

impl Task for Gain<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lane>(self) -> f64 {
        let (Gain(Swept { results, weights, unit }, radius), mut sum) = (self, L::zero());
        for (&square, &weight) in cast_slice::<f64, L>(results).iter().zip(cast_slice(weights)) {
            sum = gain(square * L::splat(unit), radius).fma(weight, sum);
        }
        total(sum)
    }
}

/// Adds to the gains of one model in each lane, from a sweep that had each measurement in all lanes.
pub struct Gains<'a>(pub Swept<'a>, pub f64, pub &'a mut [f64]);

impl Task for Gains<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let (Gains(Swept { results, weights, unit }, radius, sums), mut sum) = (self, L::zero());
        for (&square, &weight) in cast_slice::<f64, L>(results).iter().zip(weights) {
            sum = gain(square * L::splat(unit), radius).fma(L::splat(weight), sum);
        }
        sums.iter_mut().zip(sum.lanes()).for_each(|(sum, part)| *sum += part);
    }
}

/// Lists the measurements that are within `radius` and fail `keep`, counting from `first`.
pub struct Rejected<'a> {
    /// In thresholds.
    pub squares: &'a [f64],
    pub kept: &'a [f64],
    pub radius: f64,
    pub first: usize,
    pub into: &'a mut Vec<usize>,
}

impl Task for Rejected<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let squares = cast_slice::<f64, L>(self.squares).iter();
        for (group, (&square, &kept)) in squares.zip(cast_slice::<f64, L>(self.kept)).enumerate() {
            let fails = is_within(square, self.radius) & !L::zero().less(kept);
            self.into.extend(
                crate::lane::set_bits(fails.bits())
                    .map(|lane| self.first + group * L::WIDTH + lane),
            );
        }
    }
}

/// A least-squares problem at one model, over the measurements within the gate.
#[derive(Clone, Debug)]
pub struct NormalEquations {
    /// How many parameters there are.
    pub size: usize,
    /// The lower triangle of `[J r]' W [J r]`, row by row.
    products: Vec<f64>,
    /// The sum of the losses.
    pub cost: f64,
    /// What those would be at the radius.
    pub ceilings: f64,
    /// The number of the residuals' entries.
    pub residuals: f64,
}

impl NormalEquations {
    pub fn zero(size: usize) -> Self {
        Self {
            size,
            products: vec![0.0; (size + 1) * (size + 2) / 2],
            cost: 0.0,
            ceilings: 0.0,
            residuals: 0.0,
        }
    }

    /// An entry of `J' W J`.
    pub fn information(&self, row: usize, column: usize) -> f64 {
        let (row, column) = (row.max(column), row.min(column));
        self.products[row * (row + 1) / 2 + column]
    }

    /// An entry of `J' W r`.
    pub fn gradient(&self, row: usize) -> f64 {
        self.information(self.size, row)
    }

    /// `r' W r`.
    pub fn weighted_squares(&self) -> f64 {
        self.information(self.size, self.size)
    }
}

/// Adds the results of a linearising sweep to normal equations.
pub struct Accumulate<'a> {
    pub swept: Swept<'a>,
    /// The entries of the residual.
    pub residuals: usize,
    pub cost: Cost,
    /// Aligned room for the results' derivatives and values.
    pub scratch: &'a mut [f64],
    pub into: &'a mut NormalEquations,
}

impl Task for Accumulate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let (Swept { results, weights, unit }, weighted) =
            (self.swept, cast_slice_mut::<f64, L>(self.scratch));
        let columns = self.into.size + 1;
        let height = weighted.len() / columns;
        let (mut cost, mut mass, mut count, mut rows) = (L::zero(), L::zero(), 0, 0);
        let groups = cast_slice::<f64, L>(results).chunks_exact(1 + self.residuals * columns);
        for (group, &weight) in groups.zip(cast_slice::<f64, L>(weights)) {
            let (square, weight) = (group[0] * L::splat(unit), weight * L::splat(self.cost.factor));
            let admitted = is_within(square, self.cost.radius) & L::zero().less(weight);
            if !admitted.any() {
                continue;
            }
            let (loss, root_slope) = self.cost.at(square);
            let root_weight = root_slope * (weight * L::splat(unit)).sqrt();
            cost = cost + L::select(admitted, loss * weight, L::zero());
            mass = mass + L::select(admitted, weight, L::zero());
            count += admitted.bits().count_ones() as usize;
            for line in group[1..].chunks_exact(columns) {
                for (column, &entry) in line.iter().enumerate() {
                    // A residual need not be differentiable everywhere: a norm is not at zero.
                    let usable = admitted & entry.finite();
                    weighted[column * height + rows] =
                        L::select(usable, entry * root_weight, L::zero());
                }
                rows += 1;
            }
        }
        self.into.cost += total(cost);
        self.into.ceilings += total(mass) * self.cost.at(self.cost.radius * self.cost.radius).0;
        self.into.residuals += (count * self.residuals) as f64;
        let mut next = 0;
        for row in 0..columns {
            for column in 0..=row {
                let (a, b) = (&weighted[row * height..], &weighted[column * height..]);
                self.into.products[next] += total(dot(&a[..rows], &b[..rows]));
                next += 1;
            }
        }
    }
}

/// Appends each measurement's leverage, from a linearising sweep: the mean of `J C J'` over the entries of its residual.
pub struct Leverages<'a> {
    pub swept: Swept<'a>,
    pub residuals: usize,
    pub covariance: &'a nalgebra::DMatrix<f64>,
    pub into: &'a mut Vec<f64>,
}

impl Task for Leverages<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let (Swept { results, weights, unit }, size) = (self.swept, self.covariance.nrows());
        let groups = cast_slice::<f64, L>(results).chunks_exact(1 + self.residuals * (size + 1));
        for (group, &weight) in groups.zip(cast_slice::<f64, L>(weights)) {
            let mut sum = L::zero();
            for line in group[1..].chunks_exact(size + 1) {
                for (at, column) in self.covariance.as_slice().chunks_exact(size).enumerate() {
                    let mut product = line[at] * L::splat(0.5 * column[at]);
                    for (entry, &factor) in line.iter().zip(&column[..at]) {
                        product = entry.fma(L::splat(factor), product);
                    }
                    sum = product.fma(line[at], sum);
                }
            }
            self.into.extend_from_slice(
                (sum * weight * L::splat(2.0 * unit / self.residuals as f64)).lanes(),
            );
        }
    }
}

/// In four chains, which hides the latency of a multiply-add.
#[inline(always)]
fn dot<L: Lane>(a: &[L], b: &[L]) -> L {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [L::zero(); 4];
    for (x, y) in a_fours.iter().zip(b_fours) {
        for chain in 0..4 {
            sums[chain] = x[chain].fma(y[chain], sums[chain]);
        }
    }
    for (x, y) in a_rest.iter().zip(b_rest) {
        sums[0] = x.fma(*y, sums[0]);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[inline(always)]
fn total<L: Lane>(lanes: L) -> f64 {
    lanes.lanes().iter().sum()
}

#[cfg(test)]
mod tests {
    use super::super::table::{Aligned, width};
    use super::*;
    use crate::lane::Isa;

    /// The results of a sweep, from each measurement's.
    fn in_lanes<const N: usize>(isa: Isa, rows: &[[f64; N]]) -> Aligned {
        let (lanes, mut values) = (width(isa), Aligned::zeros(rows.len() * N));
        for (at, value) in values.iter_mut().enumerate() {
            *value = rows[at / (N * lanes) * lanes + at % lanes][at / lanes % N];
        }
        values
    }

    #[test]
    fn only_weighted_measurements_within_the_radius_are_summed() {
        let outside = [[9.0, 5.0, 3.0], [1.0, 5.0, 1.0], [f64::NAN; 3], [-1.0; 3]];
        let inside = [[1.0, 2.0, 1.0], [0.0, 3.0, 0.0], [0.0, f64::NAN, 0.0], [4.0, 5.0, -2.0]];
        let rows = [outside, inside].concat();
        let squares: Vec<[f64; 1]> = rows.iter().map(|row| [row[0]]).collect();
        for isa in Isa::available() {
            let weights =
                &in_lanes(isa, &[1.0, 0.0, 1.0, 1.0, 1.0, 4.0, 1.0, 1.0].map(|weight| [weight]));
            assert_eq!(
                isa.run(Gain(Swept { results: &in_lanes(isa, &squares), weights, unit: 1.0 }, 2.0)),
                5.75
            );
            let mut sums = NormalEquations::zero(1);
            isa.run(Accumulate {
                swept: Swept { results: &in_lanes(isa, &rows), weights, unit: 1.0 },
                residuals: 1,
                cost: Cost::robust(2.0, 1.0),
                scratch: &mut Aligned::zeros(16),
                into: &mut sums,
            });
            let found = [sums.residuals, sums.cost, sums.information(0, 0), sums.gradient(0)];
            let expected = [4.0, 0.5 + 0.8, 1.0 + 36.0 + 1.0, 0.5 - 0.4];
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
        }
    }

    #[test]
    fn each_loss_has_the_slope_that_weighs_it() {
        for shape in [Shape::GemanMcClure, Shape::Huber, Shape::Cauchy] {
            let cost = Cost { shape, ..Cost::robust(9.0, 0.5) };
            for square in [0.1, 0.3, 4.0] {
                let slope = (cost.at(square + 1e-6).0 - cost.at(square - 1e-6).0) / 2e-6;
                assert!((slope - cost.at(square).1.powi(2)).abs() < 1e-7, "{shape:?} at {square}");
            }
        }
    }
}
