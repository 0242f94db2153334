//! The template test, and the removal of rows that it allows.
//!
//! Call a set `K` of monomials *closed* if, modulo the equations, it is spanned by its *permissible*
//! members: those `m` with `action * m` in `K`. Multiplying by the action is then a linear map on that span,
//! and every root gives an eigenvector. Dropping what the permissible members do not span, again and
//! again, leaves the largest closed subset, so one test covers all bases (Martyushev, Bhayani and Pajdla,
//! arXiv 2307.00320).

use minsolve_core::random::Rng;

use super::expansion::Expansion;
use super::tableau::{Item, Place, Tableau};
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::setting::Goal;
use crate::algebra::Matrix;

/// A closed set of monomials with the equations behind it. Other monomials have left the tableau.
pub struct Closure<'a> {
    expansion: &'a Expansion,
    goal: &'a Goal<'a>,
    pub tableau: Tableau,
    /// Which items are in the set. One more entry, always false, stands for absent monomials.
    known: Vec<bool>,
    /// The items that are in the set.
    members: Vec<Item>,
    /// The action times each item.
    next: Vec<Item>,
    /// Of each list, some pair must stay in the set.
    needs: Vec<Vec<(Item, Item)>>,
    rng: Rng,
}

impl<'a> Closure<'a> {
    /// The largest closed set, or the largest within the span of `seeds`. `None` if it gives no solver.
    pub fn new(
        expansion: &'a Expansion,
        goal: &'a Goal<'a>,
        seeds: Option<&[Monomial]>,
    ) -> Option<Self> {
        let absent = expansion.entities.len();
        let (mut known, mut next) = (vec![false; absent + 1], vec![absent; absent + 1]);
        for (item, monomial) in expansion.monomials() {
            known[item] = true;
            let product = monomial.key().wrapping_add(goal.action.monomial.key());
            next[item] = expansion.find(product).unwrap_or(absent);
        }
        let members = expansion.monomials().map(|(item, _)| item).collect();
        let (tableau, needs, rng) = (expansion.tableau.clone(), Vec::new(), Rng::new(0));
        let mut closure = Self { expansion, goal, tableau, known, members, next, needs, rng };
        closure.tableau.work = closure.tableau.bytes() / 32 + 16 * absent;
        if let Some(seeds) = seeds {
            let mut spanning = vec![false; absent];
            seeds.iter().filter_map(|m| expansion.find(m.key())).for_each(|m| spanning[m] = true);
            closure.drop_unspanned(&|_, item| spanning[item], &mut Vec::new());
        }
        closure.settle(&mut Vec::new()).then(|| closure.commit())?;
        closure.needs = closure.find_needs();
        closure.is_readable().then_some(closure)
    }

    fn find_needs(&mut self) -> Vec<Vec<(Item, Item)>> {
        let (goal, absent) = (self.goal, self.known.len() - 1);
        let find = |key: u64| self.expansion.find(key).unwrap_or(absent);
        let denominators: Vec<(Item, u64)> = (self.monomials())
            .filter(|(_, monomial)| monomial.support() & !goal.invertible == 0)
            .map(|(item, monomial)| (item, monomial.key()))
            .collect();
        let pairs = |ratios: &Vec<Monomial>| {
            let pairs = ratios.iter().flat_map(|ratio| {
                denominators.iter().map(|&(item, key)| (find(key.wrapping_add(ratio.key())), item))
            });
            pairs.filter(|pair| self.known[pair.0]).collect()
        };
        let pins = goal.pinned.iter().map(|m| find(m.key())).map(|m| vec![(m, self.next[m])]);
        let sources = goal.setting.sources.iter().map(|m| vec![(find(m.key()), find(m.key()))]);
        let needs: Vec<_> = goal.ratios.iter().map(pairs).chain(pins).chain(sources).collect();
        self.tableau.work += 8 * denominators.len() * goal.ratios.len();
        needs
    }

    /// The members of the set.
    pub fn monomials(&self) -> impl Iterator<Item = (Item, &'a Monomial)> {
        self.expansion.monomials().filter(|&(item, _)| self.known[item])
    }

    /// Whether a monomial is in the set, or an equation still in use.
    pub fn keeps(&self, item: Item) -> bool {
        self.tableau.place(item) != Place::Removed
    }

    fn is_permissible(&self, item: Item) -> bool {
        self.known[item] && self.known[self.next[item]]
    }

    pub fn permissible(&self) -> Vec<Monomial> {
        let permissible = self.monomials().filter(|&(item, _)| self.is_permissible(item));
        permissible.map(|(_, &monomial)| monomial).collect()
    }

    /// Permissible monomials that are a basis of the set's span.
    pub fn basis(&self) -> Vec<Item> {
        let in_basis = |&item: &Item| matches!(self.tableau.place(item), Place::Column(_));
        self.members.iter().copied().filter(in_basis).collect()
    }

    /// Each of `items` in terms of [`Closure::basis`].
    pub fn classes(&self, items: &[Item]) -> Matrix {
        let basis = self.basis();
        Matrix::from_fn(items.len(), basis.len(), |i, j| {
            match (self.tableau.place(items[i]), self.tableau.place(basis[j])) {
                (Place::Row(row), Place::Column(col)) => {
                    self.tableau.entry(row as usize, col as usize)
                }
                (own, other) => u32::from(own == other),
            }
        })
    }

    pub fn action_matrix(&self) -> Matrix {
        self.classes(&self.basis().iter().map(|&item| self.next[item]).collect::<Vec<_>>())
    }

    fn is_readable(&self) -> bool {
        let holds = |&(a, b): &(Item, Item)| self.known[a] && self.known[b];
        self.needs.iter().all(|pairs| pairs.iter().any(holds))
    }

    /// Drops the members outside the span of those that pass `spans`, noting them in `lost`. Returns the
    /// dimension of the span.
    fn drop_unspanned(
        &mut self,
        spans: &dyn Fn(&Self, Item) -> bool,
        lost: &mut Vec<Item>,
    ) -> usize {
        let (mut rows, mut columns, mut covered) = (Vec::new(), Vec::new(), 0);
        for &item in &self.members {
            match (self.tableau.place(item), spans(self, item)) {
                (Place::Row(row), true) => rows.push(row as usize),
                (Place::Column(column), false) => columns.push(column as usize),
                (Place::Column(_), true) => covered += 1,
                _ => {}
            }
        }
        self.tableau.work += 4 * self.members.len();
        if columns.is_empty() || covered + rows.len() < self.goal.least {
            return covered;
        }
        // A random linear form that vanishes on the span vanishes on nothing else.
        let (tableau, field) = (&self.tableau, self.tableau.field);
        let mut block =
            Matrix::from_fn(rows.len(), columns.len(), |i, j| tableau.entry(rows[i], columns[j]));
        let pivots = block.echelon(field);
        let mut work =
            rows.len() * columns.len() + pivots.len() * (100 + rows.len() * columns.len() / 16);
        if pivots.len() < columns.len() && covered + pivots.len() >= self.goal.least {
            let mut form: Vec<u32> = columns.iter().map(|_| field.random(&mut self.rng)).collect();
            for (row, &pivot) in pivots.iter().enumerate().rev() {
                form[pivot] = field.sub(form[pivot], field.dot(&block[row], &form));
            }
            let mut entries = vec![0; columns.len()];
            for &item in &self.members {
                let outside = self.known[item]
                    && match tableau.place(item) {
                        Place::Row(row) => {
                            let values =
                                columns.iter().map(|&col| tableau.entry(row as usize, col));
                            entries
                                .iter_mut()
                                .zip(values)
                                .for_each(|(entry, value)| *entry = value);
                            field.dot(&entries, &form) != 0
                        }
                        place => (columns.iter().zip(&form))
                            .any(|(&col, &value)| value != 0 && place == Place::Column(col as u32)),
                    };
                if outside {
                    self.known[item] = false;
                    lost.push(item);
                }
            }
            work += self.members.len() * columns.len();
        }
        self.tableau.work += work;
        covered + pivots.len()
    }

    /// Shrinks the set until it is closed. False if too little is left.
    fn settle(&mut self, lost: &mut Vec<Item>) -> bool {
        loop {
            let before = lost.len();
            if !self.is_readable()
                || self.drop_unspanned(&Self::is_permissible, lost) < self.goal.least
            {
                return false;
            }
            if lost.len() == before {
                return true;
            }
        }
    }

    /// Makes the basis permissible again, and forgets the monomials that were dropped.
    fn commit(&mut self) {
        let mut members = std::mem::take(&mut self.members);
        for pass in 0..2 {
            for &item in &members {
                if !self.known[item]
                    && (pass == 1 || matches!(self.tableau.place(item), Place::Row(_)))
                {
                    self.tableau.remove(item);
                }
            }
            for &item in members.iter().filter(|_| pass == 0) {
                if let Place::Column(column) = self.tableau.place(item)
                    && !self.is_permissible(item)
                    && let Some(row) =
                        self.tableau.find_row(column as usize, |m| self.is_permissible(m))
                {
                    self.tableau.pivot(row, column as usize);
                }
            }
        }
        members.retain(|&item| self.known[item]);
        self.members = members;
    }

    /// Drops `lost` and whatever depends on it, if a solver remains, and with it a smaller span when that
    /// is asked for.
    fn try_drop(&mut self, mut lost: Vec<Item>, must_shrink: bool) -> bool {
        lost.iter().for_each(|&item| self.known[item] = false);
        let done = self.settle(&mut lost)
            && !(must_shrink
                && self.drop_unspanned(&Self::is_permissible, &mut lost) == self.basis().len());
        match done {
            true => self.commit(),
            false => lost.iter().for_each(|&item| self.known[item] = true),
        }
        done
    }

    /// Removes an equation if a solver remains. With `grow`, the span may gain a dimension.
    pub fn try_remove(&mut self, equation: Item, grow: bool) -> bool {
        if let Place::Column(column) = self.tableau.place(equation) {
            let (column, rows) = (column as usize, self.tableau.rows());
            let users = (0..rows.len()).filter(|&row| self.tableau.entry(row, column) != 0);
            let users: Vec<Item> = users.map(|row| rows[row]).collect();
            self.tableau.work += 30 + 2 * rows.len();
            let successor = users.iter().find(|&&item| !self.known[item]);
            let successor = successor.or(users.iter().find(|&&m| grow && self.is_permissible(m)));
            match successor.map(|&item| self.tableau.place(item)) {
                Some(Place::Row(row)) => self.tableau.pivot(row as usize, column),
                _ if users.is_empty() || self.try_drop(users, false) => {}
                _ => return false,
            }
        }
        self.tableau.remove(equation);
        true
    }

    /// Moves the basis to the permissible monomials of lowest `score`.
    pub fn rebase(&mut self, score: &[f64]) {
        let mut order: Vec<Item> = self.members.clone();
        order.retain(|&item| self.is_permissible(item));
        order.sort_by(|&a, &b| score[a].total_cmp(&score[b]));
        self.tableau.work += order.len() * order.len();
        for (rank, &item) in order.iter().enumerate() {
            let Place::Row(row) = self.tableau.place(item) else { continue };
            let mut worse =
                order[rank..].iter().rev().filter_map(|&m| match self.tableau.place(m) {
                    Place::Column(column) => Some(column as usize),
                    _ => None,
                });
            if let Some(column) =
                worse.find(|&column| self.tableau.entry(row as usize, column) != 0)
            {
                self.tableau.pivot(row as usize, column);
            }
        }
    }

    /// Looks for a closed subset of smaller span, by dropping a whole side of the set or one monomial.
    /// Dropping the lowest power of a variable removes the false roots where it is zero.
    pub fn shrink(&mut self) {
        for variable in 0..self.goal.setting.system.variables {
            for sign in [1, -1] {
                while self.basis().len() > self.goal.least {
                    let level = |monomial: &Monomial| sign * monomial.exponents()[variable];
                    let side = self.monomials().map(|(_, monomial)| level(monomial)).min();
                    let on_side = self.monomials().filter(|(_, m)| Some(level(m)) == side);
                    if !self.try_drop(on_side.map(|(item, _)| item).collect(), true) {
                        break;
                    }
                }
            }
        }
        for item in self.basis() {
            if let Place::Column(column) = self.tableau.place(item)
                && self.tableau.find_row(column as usize, |m| self.is_permissible(m)).is_none()
                && self.basis().len() > self.goal.least
            {
                self.try_drop(vec![item], true);
            }
        }
    }
}
