//! How instances and solutions cross between a solver and its callers, as flat arrays.

use nalgebra::Complex;

use crate::lane::ComplexLane;
use crate::program::Tape;

/// Writes the flattened inputs of the instance with this number.
#[doc(hidden)]
pub type Source<'a> = &'a dyn Fn(usize, &mut [f64]);
/// Takes an instance's number and one flattened solution. The solutions of an instance come together,
/// but instances need not come in order.
#[doc(hidden)]
pub type Sink<'a, 'b> = &'a mut (dyn FnMut(usize, &[f64]) + 'b);

/// The source of `count` instances of `length` numbers each.
#[doc(hidden)]
pub fn from_slice(inputs: &[f64], count: usize, length: usize) -> impl Fn(usize, &mut [f64]) {
    assert_eq!(inputs.len(), count * length, "the solver takes {length} numbers per instance");
    move |index, flat| flat.copy_from_slice(&inputs[index * length..][..length])
}

/// A named input or result. Its entries are flattened row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// As in the spec.
    pub name: &'static str,
    /// Empty for a scalar.
    pub shape: &'static [usize],
    /// What the spec's `describe` says of it; empty if nothing.
    pub doc: &'static str,
}

impl Field {
    #[doc(hidden)]
    pub const fn new(name: &'static str, shape: &'static [usize], doc: &'static str) -> Self {
        Self { name, shape, doc }
    }

    /// The number of entries.
    pub const fn size(&self) -> usize {
        let (mut size, mut axis) = (1, 0);
        while axis < self.shape.len() {
            (size, axis) = (size * self.shape[axis], axis + 1);
        }
        size
    }
}

/// A root that need not be real. `keep` does not apply to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComplexRoot {
    /// The spec's unknowns, flattened.
    pub unknowns: Vec<Complex<f64>>,
    /// The fields of a solution, flattened and computed in complex arithmetic.
    pub solution: Vec<Complex<f64>>,
}

impl ComplexRoot {
    #[doc(hidden)]
    pub fn new(unknowns: Vec<Complex<f64>>, solution: Vec<Complex<f64>>) -> Self {
        Self { unknowns, solution }
    }

    /// Whether the imaginary parts of its unknowns are only rounding.
    #[doc(hidden)]
    pub fn is_real(&self) -> bool {
        are_real(&self.unknowns)
    }

    /// The same for its solution, which can take the square root of a negative number.
    #[doc(hidden)]
    pub fn has_real_solution(&self) -> bool {
        are_real(&self.solution)
    }

    /// The roots of a reformulated system, with the unknowns that `back_substitution` makes of the input and theirs.
    #[doc(hidden)]
    pub fn restate(mut roots: Vec<Self>, back_substitution: &Tape, input: &[f64]) -> Vec<Self> {
        let input: Vec<ComplexLane> = input.iter().map(|&x| ComplexLane(x.into())).collect();
        for root in &mut roots {
            let own: Vec<ComplexLane> = root.unknowns.iter().copied().map(ComplexLane).collect();
            root.unknowns =
                back_substitution.evaluate(&[&input, &own]).into_iter().map(|z| z.0).collect();
        }
        roots
    }
}

fn are_real(numbers: &[Complex<f64>]) -> bool {
    /// An imaginary part this small beside the largest real one is rounding.
    const ROUNDING: f64 = 1e-9;
    let size = numbers.iter().map(|z| z.re.abs()).fold(0.0, f64::max);
    numbers.iter().all(|z| z.re.is_finite() && z.im.abs() <= ROUNDING * size)
}
