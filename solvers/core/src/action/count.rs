//! The first half of a pass: from the known values of a group of instances to the number of their real eigenvalues,
//! one instance in each lane.

use bytemuck::{cast_slice, cast_slice_mut};

use super::fronts::reduce;
use super::layout::{Layout, Precision};
use super::polynomial::{Rounding, hessenberg_form, shifted_polynomial, wide_polynomial};
use super::problem::Problem;
use super::twice::{Room, compare, polynomials, unpivoted_polynomials};
use super::workspace::Workspace;
use crate::lane::{Lane, Mask, Single, Wide, split_off};
use crate::roots::{
    ClosedForm, HIGHEST_CLOSED_FORM, Sturm, count_error, find_roots, sturm_len,
    tolerated_count_error,
};

/// With a larger error in twice the working precision, the polynomial's origin is moved into the worst cluster.
const CLUSTERED: f64 = 1e-12;
/// Unless that is at zero already, to this share of a typical eigenvalue.
const AT_ZERO: f64 = 1e-10;

/// Fills `space.reduced` for `count` instances, and gives the spread of each one's pivots.
#[inline(always)]
pub fn eliminate<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    space: &mut Workspace<L>,
    count: usize,
) -> L {
    if !runs_along_rows::<L, UNROLL>(layout, space, count) {
        return reduce::<L, UNROLL>(layout, space.known, space.reduced, space.work);
    }
    L::splat(if const { L::EXTENDED } {
        reduce_along_rows::<L, Wide<Single<L>>>(layout, space)
    } else {
        reduce_along_rows::<L, Single<L>>(layout, space)
    })
}

/// Then fills `space.sequence`, and gives the instances whose count is certain, as bits. Errors are only estimated if `checks` is set.
#[inline(always)]
pub fn count_eigenvalues<L: Lane, const UNROLL: bool>(
    problem: &impl Problem<L>,
    space: &mut Workspace<L>,
    count: usize,
    checks: bool,
) -> u32 {
    let layout = problem.layout();
    let has_program = !L::EXTENDED && layout.unpivoted;
    if runs_along_rows::<L, UNROLL>(layout, space, count) && !has_program {
        return L::outline(
            #[inline(always)]
            || {
                if const { L::EXTENDED } {
                    count_along_rows::<L, Wide<Single<L>>>(layout, space, checks)
                } else {
                    count_along_rows::<L, Single<L>>(layout, space, checks)
                }
            },
        );
    }
    let Workspace { reduced, sequence, change, work, registers, .. } = space;
    let has_spare_lane = count == 1 && L::WIDTH > 1;
    let mut room = Room { reduced, sequence, change, work, has_spare_lane };
    if has_program {
        unpivoted_polynomials(problem, &mut room, registers, checks);
    }
    count_real_roots(layout, &mut room, checks)
}

#[inline(always)]
fn runs_along_rows<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    space: &Workspace<L>,
    count: usize,
) -> bool {
    (const { !UNROLL && L::WIDTH > 2 })
        && layout.runs_along_rows(count)
        && layout.single_len() <= space.work.len() * L::WIDTH
}

/// Forms the polynomial, unless its program has, and counts its real roots. Gives the lanes where that is certain.
#[inline(always)]
fn count_real_roots<L: Lane>(layout: &Layout, room: &mut Room<L>, checks: bool) -> u32 {
    if const { L::EXTENDED } {
        return about_a_cluster(layout, room).bits();
    }
    if layout.basis <= HIGHEST_CLOSED_FORM {
        return by_closed_form(layout, room, checks).bits();
    }
    let kept_digits = if layout.precision == Precision::Polynomial {
        wide_sequence(layout, room, checks)
    } else {
        if !layout.unpivoted {
            polynomials(layout, room, checks);
        }
        sequence(layout, room, checks)
    };
    if checks { kept_digits & is_certain(layout, room) } else { kept_digits }.bits()
}

/// Completes the Sturm sequence, and gives the lanes where it kept its digits.
#[inline(always)]
fn sequence<L: Lane>(layout: &Layout, room: &mut Room<L>, checks: bool) -> L::Mask {
    let n = layout.basis;
    if const { !L::EXTENDED } && layout.precision == Precision::Chain {
        let wide: &mut [Wide<L>] = cast_slice_mut(&mut room.work[..4 * n]);
        wide.iter_mut()
            .zip(&room.sequence[..n])
            .for_each(|(wide, &value)| *wide = Wide::exact(value));
        return Sturm::build_from_wide(room.sequence, n, wide);
    }
    if const { !L::EXTENDED } && checks {
        return Sturm::build_and_compare(room.sequence, n, room.change, room.work);
    }
    Sturm::build(room.sequence, n, room.work)
}

/// [`polynomials`] and [`sequence`] in twice the working precision.
#[inline(never)]
fn wide_sequence<L: Lane>(layout: &Layout, room: &mut Room<L>, checks: bool) -> L::Mask {
    let n = layout.basis;
    let (wide, work) = room.work.split_at_mut(8 * n);
    let (own, other) = cast_slice_mut::<L, Wide<L>>(wide).split_at_mut(2 * n);
    for &rounding in Rounding::wanted(checks) {
        let coefficients = if rounding == Rounding::Other { &mut *other } else { &mut *own };
        wide_polynomial(layout, room.reduced, rounding, coefficients, work);
    }
    L::outline(
        #[inline(always)]
        || {
            for (change, (&own, &other)) in room.change.iter_mut().zip(own.iter().zip(&*other)) {
                *change = (other - own).high;
            }
            Sturm::build_from_wide(room.sequence, n, own)
        },
    )
}

#[inline(always)]
fn is_certain<L: Lane>(layout: &Layout, room: &Room<L>) -> L::Mask {
    let (error, _) = count_error(&layout.sturm(room.sequence), room.change, Rounding::size::<L>());
    error.less(L::splat(tolerated_count_error(layout.basis)))
}

/// Leaves the real roots after the place of the Sturm sequence, which it only forms where the formulas are not certain.
#[inline(always)]
fn by_closed_form<L: Lane>(layout: &Layout, room: &mut Room<L>, checks: bool) -> L::Mask {
    let n = layout.basis;
    let form = ClosedForm::new(&room.sequence[..n]);
    room.sequence[sturm_len(n) - 2..sturm_len(n)].copy_from_slice(&[form.count, form.size]);
    room.sequence[sturm_len(n)..].copy_from_slice(&form.roots);
    let certain = form.is_certain(&room.sequence[..n], room.change);
    if n <= 2 {
        return if checks { certain } else { form.size.finite() };
    }
    if certain.all() {
        return certain;
    }
    let mut sequence = [L::zero(); sturm_len(HIGHEST_CLOSED_FORM) + HIGHEST_CLOSED_FORM];
    let mut change = [L::zero(); HIGHEST_CLOSED_FORM];
    sequence[..n].copy_from_slice(&room.sequence[..n]);
    change[..n].copy_from_slice(room.change);
    let [kept_digits, also_certain] = by_sequence_instead(n, &mut sequence, &change);
    for (value, &other) in room.sequence.iter_mut().zip(&sequence).skip(sturm_len(n) - 2) {
        *value = L::select(certain, *value, other);
    }
    certain | if checks { kept_digits & also_certain } else { kept_digits }
}

/// Does what [`by_closed_form`] does by a Sturm sequence, for a polynomial whose roots differ too much in size. Gives the
/// lanes where the sequence kept its digits, and those where its count is certain.
#[inline(never)]
fn by_sequence_instead<L: Lane>(n: usize, sequence: &mut [L], change: &[L]) -> [L::Mask; 2] {
    L::outline(
        #[inline(always)]
        || {
            let kept_digits = Sturm::build(sequence, n, &mut [L::zero(); 2 * HIGHEST_CLOSED_FORM]);
            let (sequence, roots) = sequence.split_at_mut(sturm_len(n));
            let sturm = Sturm::new(sequence, n);
            for (root, rank) in roots.iter_mut().zip([0.0, 1.0, 2.0, 3.0].map(L::splat)) {
                if (kept_digits & rank.less(sturm.count)).any() {
                    ([*root], _) = find_roots(&[sturm], [rank.min(sturm.count - L::one())]);
                }
            }
            let (error, _) = count_error(&sturm, change, Rounding::size::<L>());
            [kept_digits, error.less(L::splat(tolerated_count_error(n)))]
        },
    )
}

/// For twice the working precision. Forms the sequence again about the worst cluster of each polynomial that has a tight
/// one, and leaves that origin after the sequence.
#[inline(always)]
fn about_a_cluster<L: Lane>(layout: &Layout, room: &mut Room<L>) -> L::Mask {
    let (n, all) = (layout.basis, L::Mask::from_bits(u32::MAX));
    let (mut shift, mut certain, mut undecided) = (L::zero(), all, all);
    let wanted = if room.has_spare_lane { &[Rounding::Both] } else { Rounding::wanted(true) };
    for (index, &rounding) in wanted.iter().enumerate() {
        hessenberg_form(layout, room.reduced, rounding, &mut room.work[index * n * n..]);
    }
    let (forms, work) = room.work.split_at_mut(2 * n * n);
    let room = &mut Room {
        reduced: room.reduced,
        sequence: room.sequence,
        change: room.change,
        work,
        has_spare_lane: room.has_spare_lane,
    };
    // A cluster that was moved to zero has small coefficients for a good reason.
    for (rounding, may_move) in [(Rounding::size::<L>(), all), (0.0, !all)] {
        for (&rounding, form) in wanted.iter().zip(forms.chunks_exact_mut(n * n)) {
            shifted_polynomial(form, n, &shift, room.sequence, room.work);
            compare(rounding, room);
        }
        room.sequence[sturm_len(n)] = shift;
        certain = certain & sequence(layout, room, true);
        let sturm = Sturm::new(room.sequence, n);
        let (error, place) = count_error(&sturm, room.change, rounding);
        let is_away = (sturm.scale * L::splat(AT_ZERO)).less(place.abs());
        let moves = L::splat(CLUSTERED).less(error) & is_away & may_move;
        certain = certain & (!undecided | moves | error.less(L::splat(tolerated_count_error(n))));
        (shift, undecided) = (L::select(moves, place.rounded(), L::zero()), moves);
        if !moves.any() {
            break;
        }
    }
    certain
}

/// The known values, the reduced template, the sequence, its change and the working room of one instance, on the type `S` of one lane.
#[inline(always)]
fn single_room<'a, L: Lane, S: Lane>(layout: &Layout, work: &'a mut [L]) -> [&'a mut [S]; 5] {
    let mut work: &mut [S] = cast_slice_mut(work);
    let [known, reduced, sequence, change] =
        [layout.known, layout.reduced_len(), layout.sequence_len(), layout.basis]
            .map(|len| split_off(&mut work, len));
    [known, reduced, sequence, change, work]
}

/// Reduces the instance in lane 0 with the vectors along its rows. The result goes to all lanes, and stays in its own room too.
#[inline(always)]
fn reduce_along_rows<L: Lane, S: Lane>(layout: &Layout, space: &mut Workspace<L>) -> f64 {
    let [known, reduced, _, _, work] = single_room::<L, S>(layout, space.work);
    let parts = cast_slice::<L, f64>(space.known).iter().step_by(L::WIDTH);
    cast_slice_mut(known).iter_mut().zip(parts).for_each(|(part, &first)| *part = first);
    let spread = reduce::<S, false>(layout, known, reduced, work);
    broadcast(reduced, space.reduced);
    spread.lanes()[0]
}

#[inline(always)]
fn count_along_rows<L: Lane, S: Lane>(
    layout: &Layout,
    space: &mut Workspace<L>,
    checks: bool,
) -> u32 {
    let [_, reduced, sequence, change, work] = single_room::<L, S>(layout, space.work);
    let certain = count_real_roots(
        layout,
        &mut Room { reduced, sequence, change, work, has_spare_lane: false },
        checks,
    );
    broadcast(sequence, space.sequence);
    certain
}

#[inline(always)]
fn broadcast<S: Lane, L: Lane>(numbers: &[S], target: &mut [L]) {
    let vectors = cast_slice_mut::<L, f64>(target).chunks_exact_mut(L::WIDTH);
    for (vector, &part) in vectors.zip(cast_slice::<S, f64>(numbers)) {
        vector.fill(part);
    }
}
