//! Eigenvalues of a small real matrix.
//!
//! The fast way, one matrix per lane, goes through the Hessenberg form to the characteristic polynomial,
//! counts and separates its real roots with a Sturm sequence, and converges on each by Laguerre's method.
//! Up to degree four there are closed forms. Either way, an error estimate tells whether the count of real roots holds.
//! All complex eigenvalues of one matrix come from the QR
//! algorithm, and are refined by Aberth's iteration.

mod aberth;
mod characteristic;
mod closed_form;
mod count_error;
mod euclid;
mod hessenberg;
mod isolate;
mod qr;
mod sturm;

pub use aberth::refine_eigenvalues;
pub use characteristic::characteristic_polynomial;
pub use closed_form::{ClosedForm, HIGHEST_CLOSED_FORM, root_of_rank};
pub use count_error::{count_error, tolerated_count_error};
pub use hessenberg::{reduce_chains_to_hessenberg, reduce_to_hessenberg};
pub use isolate::find_roots;
pub use qr::eigenvalues;
pub use sturm::{Sturm, rough_root, sturm_len};

#[cfg(test)]
mod tests;
