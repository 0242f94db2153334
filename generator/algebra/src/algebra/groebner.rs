//! Groebner bases in the graded reverse lexicographic order, by Faugère's F4.
//!
//! All critical pairs of the lowest degree are reduced together in one sparse matrix. Most would reduce
//! to zero, so random combinations of them are reduced instead, a vector's worth at a time, until one
//! brings nothing new. That misses a polynomial with probability about `1 / p`.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashSet;

use super::field::{PrimeField, vectorized};
use super::matrix::{Matrix, Span};
use super::meter::{Meter, Metered};
use super::monomials::{Id, Monomials};

/// Combinations that are reduced at once.
const LANES: usize = 16;
/// The work of placing one term in a matrix, in units of reducing it on all lanes.
const PLACEMENT_WORK: usize = 4;

/// Terms from the leading one down.
#[derive(Clone, Debug, Default)]
struct Polynomial {
    monomials: Vec<Id>,
    coefficients: Vec<u32>,
}

/// Two members whose S-polynomial is still to be reduced, or a new generator twice.
#[derive(Clone, Copy, Debug)]
struct Pair {
    members: [usize; 2],
    lcm: Id,
}

/// A multiple of a polynomial, with the column of each term.
struct Row {
    polynomial: usize,
    columns: Vec<u32>,
}

/// Rows with everything needed to reduce them. Columns go from the largest monomial down.
struct Macaulay {
    rows: Vec<Row>,
    monomials: Vec<Id>,
    /// For each column, a monic row that leads there.
    reducers: Vec<Option<Row>>,
    terms: usize,
}

/// An ideal that can grow, with its Groebner basis.
#[derive(Clone, Debug)]
pub struct Ideal {
    pub field: PrimeField,
    pub table: Monomials,
    polynomials: Vec<Polynomial>,
    /// The minimal basis so far: leading monomials, with their polynomials.
    basis: Vec<(Id, usize)>,
    pairs: Vec<Pair>,
    rng: Rng,
}

impl Ideal {
    pub fn new(field: PrimeField, variables: usize) -> Self {
        let (table, rng) = (Monomials::new(variables), Rng::new(1));
        Self { field, table, polynomials: Vec::new(), basis: Vec::new(), pairs: Vec::new(), rng }
    }

    /// Adds a generator, as distinct exponents with coefficients. Call [`Ideal::complete`] afterwards.
    pub fn add(&mut self, terms: &[(Vec<u16>, u32)]) {
        let present = terms.iter().filter(|term| term.1 != 0);
        let mut terms: Vec<_> =
            present.map(|(key, value)| (self.table.intern(key), *value)).collect();
        terms.order_by(|a, b| self.table.compare(b.0, a.0));
        if let Some(&(lcm, _)) = terms.first() {
            self.pairs.push(Pair { members: [self.polynomials.len(); 2], lcm });
            let (monomials, coefficients) = terms.into_iter().unzip();
            self.polynomials.push(Polynomial { monomials, coefficients });
        }
    }

    /// The minimal generators of the leading ideal.
    pub fn leads(&self) -> impl Iterator<Item = Id> {
        self.basis.iter().map(|&(lead, _)| lead)
    }

    /// Makes the basis a Groebner basis.
    pub fn complete(&mut self, meter: &mut Meter) -> Metered<()> {
        while let Some(degree) = self.pairs.iter().map(|pair| self.table.degree(pair.lcm)).min() {
            meter.degree(degree)?;
            meter.budget.progress(|| {
                let (size, pairs) = (self.basis.len(), self.pairs.len());
                format!("Groebner basis: degree {degree}, {size} polynomials, {pairs} pairs left")
            });
            let due = self.pairs.extract_if(.., |pair| self.table.degree(pair.lcm) == degree);
            let mut multiples: Vec<(Id, usize)> =
                due.flat_map(|pair| pair.members.map(|member| (pair.lcm, member))).collect();
            multiples.sort_unstable();
            multiples.dedup();
            let matrix = self.macaulay(&multiples, &[], meter)?;
            for polynomial in self.remainders(&matrix, meter)? {
                meter.spend(8 * self.basis.len() + self.pairs.len())?;
                self.insert(polynomial);
            }
            if self.leads().any(|lead| lead == Monomials::ONE) {
                self.pairs.clear();
            }
        }
        Ok(())
    }

    /// The normal form of each of `targets`, as a row of coefficients of `standard`, which must be all
    /// the monomials outside the leading ideal.
    pub fn normal_forms(
        &mut self,
        targets: &[Id],
        standard: &[Id],
        meter: &mut Meter,
    ) -> Metered<Matrix> {
        let matrix = self.macaulay(&[], &[targets, standard].concat(), meter)?;
        let width = standard.len();
        meter.memory(4 * width * (matrix.monomials.len() + targets.len()))?;
        meter.spend(matrix.terms * width.div_ceil(LANES))?;
        let mut column = vec![0; self.table.len()];
        matrix.monomials.iter().enumerate().for_each(|(i, &id)| column[id as usize] = i);
        let mut forms = Matrix::zeros(matrix.monomials.len(), width);
        standard.iter().enumerate().for_each(|(i, &id)| forms[column[id as usize]][i] = 1);
        vectorized(
            #[inline(always)]
            || {
                for row in matrix.reducers.iter().rev().flatten() {
                    let coefficients = &self.polynomials[row.polynomial].coefficients;
                    for (&term, &factor) in row.columns.iter().zip(coefficients).skip(1) {
                        let (form, lower) = forms.row_pair(row.columns[0] as usize, term as usize);
                        self.field.subtract_multiple(form, factor, lower);
                    }
                }
            },
        );
        Ok(Matrix::from_fn(targets.len(), width, |i, j| forms[column[targets[i] as usize]][j]))
    }

    /// The polynomials multiplied up to the given leading monomials, and a reducer for every monomial
    /// that can turn up while reducing them or `extra`.
    fn macaulay(
        &mut self,
        multiples: &[(Id, usize)],
        extra: &[Id],
        meter: &mut Meter,
    ) -> Metered<Macaulay> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<Id> = extra.iter().copied().filter(|&id| seen.insert(id)).collect();
        let mut terms = 0;
        let mut multiply = |table: &mut Monomials, found: &mut Vec<Id>, lead, polynomial: usize| {
            let monomials = &self.polynomials[polynomial].monomials;
            terms += monomials.len();
            meter.spend(PLACEMENT_WORK * monomials.len() + self.basis.len() / 4)?;
            meter.memory(4 * terms + 8 * LANES * found.len() + table.bytes())?;
            let shift = table.quotient(lead, monomials[0]);
            let columns: Vec<Id> = monomials.iter().map(|&id| table.product(id, shift)).collect();
            found.extend(columns.iter().filter(|&&id| seen.insert(id)));
            Metered::Ok(Row { polynomial, columns })
        };
        let mut rows = Vec::new();
        for &(lead, polynomial) in multiples {
            rows.push(multiply(&mut self.table, &mut found, lead, polynomial)?);
        }
        let (mut reducers, mut next) = (Vec::new(), 0);
        while let Some(&id) = found.get(next) {
            next += 1;
            if let Some(&(_, member)) = self.basis.iter().find(|b| self.table.divides(b.0, id)) {
                reducers.push(multiply(&mut self.table, &mut found, id, member)?);
            }
        }
        found.sort_unstable_by(|&a, &b| self.table.compare(b, a));
        let mut column = vec![0; self.table.len()];
        found.iter().enumerate().for_each(|(index, &id)| column[id as usize] = index as u32);
        for row in rows.iter_mut().chain(&mut reducers) {
            row.columns.iter_mut().for_each(|entry| *entry = column[*entry as usize]);
        }
        let mut by_column: Vec<Option<Row>> = found.iter().map(|_| None).collect();
        for row in reducers {
            let lead = row.columns[0] as usize;
            by_column[lead] = Some(row);
        }
        Ok(Macaulay { rows, monomials: found, reducers: by_column, terms })
    }

    /// A reduced echelon basis of the rows' remainders, largest leading monomial first.
    fn remainders(&mut self, matrix: &Macaulay, meter: &mut Meter) -> Metered<Vec<Polynomial>> {
        let field = self.field;
        let free: Vec<usize> =
            (0..matrix.monomials.len()).filter(|&col| matrix.reducers[col].is_none()).collect();
        let mut span = Span::new(field, free.len());
        loop {
            meter
                .spend(matrix.terms + 4 * matrix.monomials.len() + 2 * span.rank() * free.len())?;
            meter.memory(8 * (span.rank() + LANES) * free.len())?;
            let sums = self.reduce_combinations(matrix);
            let remainder =
                |lane: usize| free.iter().map(|&col| field.reduce(sums[col][lane])).collect();
            if !(0..LANES).all(|lane| span.insert(remainder(lane)).is_none()) {
                break;
            }
        }
        let mut echelon = span.into_matrix();
        echelon.reduce(field);
        let polynomial = |row: usize| {
            let terms = free.iter().zip(&echelon[row]).filter(|(_, value)| **value != 0);
            let (monomials, coefficients) =
                terms.map(|(&col, v)| (matrix.monomials[col], v)).unzip();
            Polynomial { monomials, coefficients }
        };
        Ok((0..echelon.rows()).map(polynomial).collect())
    }

    /// Random combinations of the rows, one per lane, cleared of every column that has a reducer.
    fn reduce_combinations(&mut self, matrix: &Macaulay) -> Vec<[u64; LANES]> {
        let field = self.field;
        let ceiling = 4 * u64::from(field.prime()).pow(2);
        let mut sums = vec![[0_u64; LANES]; matrix.monomials.len()];
        let mut add = |sums: &mut [[u64; LANES]], row: &Row, factors: Option<[u32; LANES]>| {
            let factors =
                factors.unwrap_or_else(|| [0; LANES].map(|_| field.random(&mut self.rng)));
            let coefficients = &self.polynomials[row.polynomial].coefficients;
            vectorized(
                #[inline(always)]
                || {
                    for (&col, &coefficient) in row.columns.iter().zip(coefficients) {
                        for (sum, &factor) in sums[col as usize].iter_mut().zip(&factors) {
                            let total =
                                sum.wrapping_add(u64::from(factor) * u64::from(coefficient));
                            *sum = total.min(total.wrapping_sub(ceiling));
                        }
                    }
                },
            );
        };
        matrix.rows.iter().for_each(|row| add(&mut sums, row, None));
        for row in matrix.reducers.iter().flatten() {
            let factors = sums[row.columns[0] as usize].map(|sum| field.neg(field.reduce(sum)));
            if factors != [0; LANES] {
                add(&mut sums, row, Some(factors));
            }
        }
        sums
    }

    /// Adds a monic member, and those of its pairs that the criteria of Gebauer and Möller leave.
    fn insert(&mut self, polynomial: Polynomial) {
        let (lead, new) = (polynomial.monomials[0], self.polynomials.len());
        self.polynomials.push(polynomial);
        let table = &mut self.table;
        self.pairs.retain(|pair| {
            let degree = table.degree(pair.lcm);
            let same_lcm = |&member: &usize| {
                table.lcm_degree(self.polynomials[member].monomials[0], lead) == degree
            };
            !table.divides(lead, pair.lcm) || pair.members.iter().any(same_lcm)
        });
        let mut candidates = Vec::new();
        for &(other, member) in &self.basis {
            let lcm = table.lcm(lead, other);
            let overlap = table.degree(lcm) < table.degree(lead) + table.degree(other);
            candidates.push((table.degree(lcm), overlap, lcm, member));
        }
        candidates.sort_unstable();
        let mut kept: Vec<Id> = Vec::new();
        for (_, overlap, lcm, member) in candidates {
            if !kept.iter().any(|&smaller| table.divides(smaller, lcm)) {
                kept.push(lcm);
                self.pairs.extend(overlap.then_some(Pair { members: [member, new], lcm }));
            }
        }
        self.basis.retain(|&(other, _)| !table.divides(lead, other));
        self.basis.push((lead, new));
    }
}
