//! Sums over the results of a sweep, in SIMD lanes: a model's gain, and its normal equations.
//!
//! The gain is that of MSAC: an inlier with squared residual `s` adds `1 - s / T^2`. Fits use the
//! Geman-McClure loss `s u` with `u = 1 / (1 + s / c^2)`, whose weight is `u^2`, cut off beyond a radius.

use crate::lane::{Lane, Mask, Task};

/// Which measurements count.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    /// The largest norm of a residual.
    pub radius: f64,
    /// Whether the spec's `keep` has to hold too.
    pub keep: bool,
}

impl Gate {
    /// The inliers at this threshold.
    pub fn inliers(radius: f64) -> Self {
        Self { radius, keep: true }
    }

    /// A square that is NaN or negative comes from a residual that is not defined.
    #[inline(always)]
    pub fn admits<L: Lane>(self, square: L, kept: L) -> L::Mask {
        let near = square.at_most(L::splat(self.radius * self.radius)) & L::zero().at_most(square);
        if self.keep { near & L::zero().less(kept) } else { near }
    }
}

/// A robust loss.
#[derive(Clone, Copy, Debug)]
pub struct Loss {
    /// Other measurements cost as much as one at its radius.
    pub gate: Gate,
    /// The residual whose weight is a quarter. Infinity gives least squares.
    pub scale: f64,
}

impl Loss {
    /// The cost of a measurement outside the gate.
    pub fn ceiling(self) -> f64 {
        let square = self.gate.radius * self.gate.radius;
        square / (1.0 + square / (self.scale * self.scale))
    }
}

/// The gain of the results of a scoring sweep.
pub struct Gain<'a> {
    pub results: &'a [f64],
    pub gate: Gate,
}

impl Task for Gain<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lane>(self) -> f64 {
        let slope = L::splat((self.gate.radius * self.gate.radius).recip());
        let mut gain = L::zero();
        for &[square, kept] in bytemuck::cast_slice::<f64, L>(self.results).as_chunks().0 {
            let admitted = self.gate.admits(square, kept);
            gain = gain + L::select(admitted, square.fnma(slope, L::one()), L::zero());
        }
        total(gain)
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
    /// The number of measurements.
    pub count: f64,
}

impl NormalEquations {
    pub fn zero(size: usize) -> Self {
        Self { size, products: vec![0.0; (size + 1) * (size + 2) / 2], cost: 0.0, count: 0.0 }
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
    pub results: &'a [f64],
    /// The entries of the residual.
    pub residuals: usize,
    pub loss: Loss,
    /// Aligned room for the results' derivatives and values.
    pub scratch: &'a mut [f64],
    pub into: &'a mut NormalEquations,
}

impl Task for Accumulate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let results: &[L] = bytemuck::cast_slice(self.results);
        let weighted: &mut [L] = bytemuck::cast_slice_mut(self.scratch);
        let columns = self.into.size + 1;
        let height = weighted.len() / columns;
        let curvature = L::splat((self.loss.scale * self.loss.scale).recip());
        let (mut cost, mut count, mut rows) = (L::zero(), L::zero(), 0);
        for group in results.chunks_exact(2 + self.residuals * columns) {
            let admitted = self.loss.gate.admits(group[0], group[1]);
            if !admitted.any() {
                continue;
            }
            let root_weight = group[0].fma(curvature, L::one()).recip();
            cost = cost + L::select(admitted, group[0] * root_weight, L::zero());
            count = count + L::select(admitted, L::one(), L::zero());
            for line in group[2..].chunks_exact(columns) {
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
        self.into.count += total(count);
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
    fn only_kept_measurements_within_the_gate_are_summed() {
        let outside = [[9.0, 1.0, 5.0, 3.0], [1.0, 0.0, 5.0, 1.0], [f64::NAN; 4], [-1.0; 4]];
        let inside = [[1.0, 1.0, 2.0, 1.0], [0.0, 1.0, 3.0, 0.0], [0.0, 1.0, f64::NAN, 0.0]];
        let rows = [&outside[..], &inside, &[[4.0, 1.0, 5.0, -2.0]]].concat();
        let scores: Vec<[f64; 2]> = rows.iter().map(|row| [row[0], row[1]]).collect();
        let gate = Gate::inliers(2.0);
        for isa in Isa::available() {
            assert_eq!(isa.run(Gain { results: &in_lanes(isa, &scores), gate }), 2.75);
            let mut sums = NormalEquations::zero(1);
            isa.run(Accumulate {
                results: &in_lanes(isa, &rows),
                residuals: 1,
                loss: Loss { gate, scale: 1.0 },
                scratch: &mut Aligned::zeros(16),
                into: &mut sums,
            });
            let found = [sums.count, sums.cost, sums.information(0, 0), sums.gradient(0)];
            let expected = [4.0, 0.5 + 0.8, 1.0 + 9.0 + 1.0, 0.5 - 0.4];
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
        }
    }
}
