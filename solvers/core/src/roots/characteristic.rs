//! The characteristic polynomial of a lower Hessenberg matrix, by La Budde's recurrence for its leading
//! minors: `p[i+1] = x p[i] - sum over j <= i of h[i][j] h[j][j+1] ... h[i-1][i] p[j]`.

use crate::lane::Lane;
use crate::linear::subtract_multiple;

/// Writes the coefficients of `x^0` to `x^(size-1)`; the leading one is 1. `scratch` holds
/// `size (size + 1) / 2` values.
#[inline(always)]
pub fn characteristic_polynomial<L: Lane>(
    hessenberg: &[L],
    size: usize,
    coefficients: &mut [L],
    scratch: &mut [L],
) {
    // Minor `j` has `j` coefficients below its leading 1, stored from `start(j)`.
    let start = |minor: usize| minor * minor.saturating_sub(1) / 2;
    for i in 0..size {
        let (earlier, rest) = scratch.split_at_mut(start(i + 1));
        let (new, row) = (&mut rest[..i + 1], &hessenberg[i * size..][..i + 1]);
        let mut lower = L::zero();
        for (entry, &previous) in new.iter_mut().zip(&earlier[start(i)..]) {
            *entry = row[i].fnma(previous, lower);
            lower = previous;
        }
        new[i] = lower - row[i];
        let mut product = L::one();
        for j in (0..i).rev() {
            product = product * hessenberg[j * size + j + 1];
            let factor = row[j] * product;
            subtract_multiple(&mut new[..j], factor, &earlier[start(j)..]);
            new[j] = new[j] - factor;
        }
    }
    coefficients[..size].copy_from_slice(&scratch[start(size)..][..size]);
}
