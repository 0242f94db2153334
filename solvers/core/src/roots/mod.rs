//! Eigenvalues of a small real matrix.
//!
//! The fast way, one matrix per lane, goes through the Hessenberg form to the characteristic polynomial,
//! counts and separates its real roots with a Sturm chain, and converges on each by Laguerre's method.
//! The careful way, for one matrix, is the QR algorithm.

mod characteristic;
mod euclid;
mod hessenberg;
mod isolate;
mod qr;
mod sturm;

pub use characteristic::characteristic_polynomial;
pub use hessenberg::reduce_to_hessenberg;
pub use isolate::find_roots;
pub use qr::eigenvalues;
pub use sturm::{Sturm, sturm_len};

#[cfg(test)]
mod tests;
