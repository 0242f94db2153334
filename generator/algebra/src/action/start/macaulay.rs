//! All shifts of the equations up to a degree, in sparse echelon form, with a record of how each row came
//! about. It tells which shifts a polynomial of the ideal is made of, and these start the search.

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use crate::action::formulation::monomial::{Monomial, Variables, members};
use crate::action::formulation::setting::Setting;
use crate::action::formulation::system::{Shift, System, Term};
use crate::algebra::{Meter, Metered};

/// Memory for one column, with its share of the index.
const COLUMN_BYTES: usize = size_of::<Monomial>() + 48;

/// A row of the echelon form: `scale * (shift - sum of factor * earlier row)`.
struct Pivot {
    shift: Shift,
    scale: u32,
    used: Vec<(u32, u32)>,
    /// The terms after the leading one, as (column, coefficient).
    tail: Vec<(u32, u32)>,
}

/// A bound on the joint degree of some variables. The default bounds none.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cap {
    variables: Variables,
    degree: i32,
}

impl Cap {
    /// For the most variables in which most equations are linear and the rest quadratic, as they are in a platform's translation.
    /// Higher powers of those are seldom needed, and would make up most of the matrix.
    pub fn of(system: &System) -> Option<Self> {
        let fits = |variables: Variables| {
            let degrees =
                system.equations.iter().map(|terms| Self { variables, degree: 2 }.degree_of(terms));
            degrees.clone().all(|degree| degree <= 2)
                && 2 * degrees.filter(|&degree| degree <= 1).count() > system.equations.len()
        };
        let grown = |first: usize| {
            let order = (first..system.variables).chain(0..first);
            order.fold(0, |set, variable| {
                Some(set | 1 << variable).filter(|&more| fits(more)).unwrap_or(set)
            })
        };
        let variables = (0..system.variables).map(grown).max_by_key(|set| set.count_ones())?;
        (2..system.variables as u32)
            .contains(&variables.count_ones())
            .then_some(Self { variables, degree: 2 })
    }

    pub(super) fn bounds(&self, variable: usize) -> bool {
        self.variables >> variable & 1 == 1
    }

    fn degree_in(&self, monomial: &Monomial) -> i32 {
        members(self.variables).map(|variable| i32::from(monomial.exponents()[variable])).sum()
    }

    fn degree_of(&self, polynomial: &[Term]) -> i32 {
        polynomial.iter().map(|term| self.degree_in(&term.monomial)).max().unwrap_or(0)
    }
}

pub struct Macaulay<'a> {
    setting: &'a Setting,
    cap: Cap,
    /// All monomials, by degree and in ascending order.
    by_degree: Vec<Vec<Monomial>>,
    columns: FxHashMap<u64, u32>,
    /// For each column, the pivot that leads there.
    leads: Vec<Option<u32>>,
    pivots: Vec<Pivot>,
    /// For each equation, shifts that brought nothing new. Neither will their multiples.
    useless: Vec<Vec<Monomial>>,
    /// The row being reduced. All zero between reductions.
    sums: Vec<u64>,
    entries: usize,
}

impl<'a> Macaulay<'a> {
    pub fn new(setting: &'a Setting, cap: Cap) -> Self {
        let useless = vec![Vec::new(); setting.system.equations.len()];
        let (by_degree, columns, leads, pivots, sums) = Default::default();
        Self { setting, cap, by_degree, columns, leads, pivots, useless, sums, entries: 0 }
    }

    /// Adds the rows of the next degree.
    pub fn grow(&mut self, meter: &mut Meter) -> Metered<()> {
        let (system, degree) = (&self.setting.system, self.by_degree.len());
        let count = self.by_degree.last().map_or(1, |last| last.len() * system.variables);
        meter.spend(64 * count)?;
        meter.memory(COLUMN_BYTES * (self.leads.len() + count))?;
        let mut monomials = match self.by_degree.last() {
            None => vec![Monomial::ONE],
            Some(last) => (0..system.variables)
                .map(Monomial::variable)
                .flat_map(|step| {
                    let not_later = last.iter().filter(move |m| m.support() < 2 * step.support());
                    not_later.map(move |&monomial| monomial * step)
                })
                .collect(),
        };
        monomials.retain(|monomial| self.cap.degree_in(monomial) <= self.cap.degree);
        monomials.order();
        for monomial in monomials.iter().filter(|monomial| self.setting.is_invariant(monomial)) {
            self.columns.insert(monomial.key(), self.leads.len() as u32);
            self.leads.push(None);
            self.sums.push(0);
        }
        self.by_degree.push(monomials);

        let mut equations = self.setting.equations.clone();
        equations.order_by_key(|&index| {
            (!self.setting.constant[index], system.equations[index][0].monomial)
        });
        for equation in equations {
            let lead = system.equations[equation][0].monomial;
            let Some(rest) = degree.checked_sub(lead.degree() as usize) else { continue };
            let room = self.cap.degree - self.cap.degree_of(&system.equations[equation]);
            for by in self.by_degree[rest].clone() {
                let useless = self.useless[equation].iter().any(|&known| (by / known).poles() == 0);
                if !useless
                    && self.cap.degree_in(&by) <= room
                    && self.setting.is_invariant(&(by * lead))
                {
                    self.insert(Shift { equation, by }, meter)?;
                }
            }
        }
        Ok(())
    }

    fn insert(&mut self, shift: Shift, meter: &mut Meter) -> Metered<()> {
        let field = self.setting.system.fields[0];
        let terms = self.setting.system.row(shift);
        let mut terms: Vec<_> =
            terms.map(|t| (self.columns[&t.monomial.key()], t.values[0])).collect();
        let mut used = Vec::new();
        if self.leads[terms[0].0 as usize].is_some() || terms[0].1 == 0 {
            (used, terms) = self.reduce(&terms, meter)?;
        }
        let Some(&(lead, value)) = terms.first() else {
            self.useless[shift.equation].push(shift.by);
            return Ok(());
        };
        let scale = field.recip(value);
        let tail: Vec<_> = terms[1..].iter().map(|&(col, v)| (col, field.mul(v, scale))).collect();
        self.entries += tail.len() + used.len() + size_of::<Pivot>() / 8;
        self.leads[lead as usize] = Some(self.pivots.len() as u32);
        self.pivots.push(Pivot { shift, scale, used, tail });
        meter.spend(256)?;
        meter.memory(8 * self.entries)
    }

    /// The pivots that reduce `terms`, each with its factor, and the terms that remain.
    #[allow(clippy::type_complexity, reason = "two sparse vectors")]
    fn reduce(
        &mut self,
        terms: &[(u32, u32)],
        meter: &mut Meter,
    ) -> Metered<(Vec<(u32, u32)>, Vec<(u32, u32)>)> {
        let field = self.setting.system.fields[0];
        let ceiling = 4 * u64::from(field.prime()).pow(2);
        terms.iter().for_each(|&(column, value)| self.sums[column as usize] += u64::from(value));
        let top = terms.iter().map(|term| term.0 as usize + 1).max().unwrap_or(0);
        let (mut used, mut rest, mut work) = (Vec::new(), Vec::new(), top / 2);
        for column in (0..top).rev() {
            if self.sums[column] == 0 {
                continue;
            }
            match (field.reduce(std::mem::take(&mut self.sums[column])), self.leads[column]) {
                (0, _) => {}
                (value, None) => rest.push((column as u32, value)),
                (value, Some(pivot)) => {
                    used.push((pivot, value));
                    let (tail, factor) = (&self.pivots[pivot as usize].tail, field.neg(value));
                    for &(other, coefficient) in tail {
                        let total =
                            self.sums[other as usize] + u64::from(factor) * u64::from(coefficient);
                        self.sums[other as usize] = total.min(total.wrapping_sub(ceiling));
                    }
                    work += 8 + tail.len();
                }
            }
        }
        meter.spend(work)?;
        Ok((used, rest))
    }

    /// The shifts that `polynomial` is a combination of, if it is one.
    pub fn explain(
        &mut self,
        polynomial: impl Iterator<Item = (Monomial, u32)>,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Shift>>> {
        let field = self.setting.system.fields[0];
        let terms =
            polynomial.map(|(monomial, value)| Some((*self.columns.get(&monomial.key())?, value)));
        let Some(terms) = terms.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let (used, rest) = self.reduce(&terms, meter)?;
        if !rest.is_empty() {
            return Ok(None);
        }
        let mut weights = vec![0; self.pivots.len()];
        used.into_iter().for_each(|(pivot, factor)| weights[pivot as usize] = factor);
        let mut shifts = Vec::new();
        for (index, pivot) in self.pivots.iter().enumerate().rev() {
            let weight = field.mul(weights[index], pivot.scale);
            if weight != 0 {
                meter.spend(3 * pivot.used.len())?;
                shifts.push(pivot.shift);
                for &(earlier, factor) in &pivot.used {
                    let total = &mut weights[earlier as usize];
                    *total = field.sub(*total, field.mul(weight, factor));
                }
            }
        }
        shifts.reverse();
        Ok(Some(shifts))
    }
}
