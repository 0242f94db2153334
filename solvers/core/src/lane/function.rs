//! The transcendental functions. They come from the `libm` crate, so they are the same on every machine.

/// A function of one number that is not algebraic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The tangent.
    Tan,
    /// Its inverse, between -pi/2 and pi/2.
    Atan,
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Log,
}

impl Function {
    /// In the order of their numbers.
    pub const ALL: [Function; 4] = [Function::Tan, Function::Atan, Function::Exp, Function::Log];

    /// The value at `x`.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Function::Tan => libm::tan(x),
            Function::Atan => libm::atan(x),
            Function::Exp => libm::exp(x),
            Function::Log => libm::log(x),
        }
    }
}
