//! A set of shifted equations that can grow and shrink, kept eliminated.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tableau::{Item, Place, Tableau};
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::system::{Shift, System};

/// What an item of the tableau is.
#[derive(Clone, Copy, Debug)]
pub enum Entity {
    Monomial(Monomial),
    Equation(Shift),
}

#[derive(Clone, Debug)]
pub struct Expansion {
    pub tableau: Tableau,
    pub entities: Vec<Entity>,
    /// By `Monomial::key`.
    monomials: FxHashMap<u64, Item>,
    shifts: FxHashSet<(usize, u64)>,
}

impl Expansion {
    /// `favoured` monomials are present even if no row has them, and stay in the basis if they can.
    pub fn new(system: &System, shifts: &[Shift], favoured: &[Monomial]) -> Self {
        let (entities, monomials, present) = Default::default();
        let tableau = Tableau::new(system.fields[0]);
        let mut expansion = Self { tableau, entities, monomials, shifts: present };
        for &monomial in favoured {
            expansion.intern(monomial);
        }
        expansion.extend(system, shifts, favoured);
        expansion
    }

    /// The item of the monomial with this key.
    pub fn find(&self, key: u64) -> Option<Item> {
        self.monomials.get(&key).copied()
    }

    pub fn contains(&self, shift: &Shift) -> bool {
        self.shifts.contains(&(shift.equation, shift.by.key()))
    }

    pub fn is_monomial(&self, item: Item) -> bool {
        matches!(self.entities[item], Entity::Monomial(_))
    }

    pub fn monomials(&self) -> impl Iterator<Item = (Item, &Monomial)> {
        self.entities.iter().enumerate().filter_map(|(item, entity)| match entity {
            Entity::Monomial(monomial) => Some((item, monomial)),
            Entity::Equation(_) => None,
        })
    }

    pub fn shifts(&self) -> impl Iterator<Item = (Item, &Shift)> {
        self.entities.iter().enumerate().filter_map(|(item, entity)| match entity {
            Entity::Equation(shift) => Some((item, shift)),
            Entity::Monomial(_) => None,
        })
    }

    fn intern(&mut self, monomial: Monomial) -> Item {
        *self.monomials.entry(monomial.key()).or_insert_with(|| {
            self.entities.push(Entity::Monomial(monomial));
            self.tableau.push_column()
        })
    }

    /// Adds rows. Each independent one replaces a monomial in the basis, if possible not a `favoured` one.
    pub fn extend(&mut self, system: &System, shifts: &[Shift], favoured: &[Monomial]) {
        let favoured: FxHashSet<Item> =
            favoured.iter().filter_map(|m| self.find(m.key())).collect();
        for &shift in shifts {
            if !self.shifts.insert((shift.equation, shift.by.key())) {
                continue;
            }
            // The largest monomial comes last, and the newest is the pivot: few rows use it yet.
            let mut terms: Vec<_> = system.row(shift).collect();
            terms.reverse();
            let terms: Vec<_> =
                terms.iter().map(|t| (self.intern(t.monomial), t.values[0])).collect();
            self.tableau.push_row(&terms);
            self.entities.push(Entity::Equation(shift));
            let (row, columns) = (self.tableau.rows().len() - 1, self.tableau.columns());
            let used = (0..columns.len())
                .filter(|&column| self.tableau.entry(row, column) != 0)
                .filter(|&column| self.is_monomial(columns[column]));
            let rank = |&column: &usize| (!favoured.contains(&columns[column]), columns[column]);
            if let Some(column) = used.max_by_key(rank) {
                self.tableau.pivot(row, column);
            }
        }
    }

    /// Removes the equations that are not to be kept, and such monomials if no equation has them.
    pub fn retain(&mut self, keep: &[bool]) {
        let (equations, monomials): (Vec<Item>, Vec<Item>) =
            (0..keep.len()).filter(|&item| !keep[item]).partition(|&item| !self.is_monomial(item));
        for &item in &equations {
            if matches!(self.tableau.place(item), Place::Row(_)) {
                self.tableau.remove(item);
            }
        }
        for &item in &equations {
            if let Place::Column(column) = self.tableau.place(item) {
                let find =
                    |test: &dyn Fn(Item) -> bool| self.tableau.find_row(column as usize, test);
                let row = find(&|other| !self.is_monomial(other))
                    .or_else(|| find(&|other| !keep[other]))
                    .or_else(|| find(&|_| true));
                self.tableau.pivot(row.expect("an equation has a term"), column as usize);
                self.tableau.remove(item);
            }
        }
        for item in monomials {
            if let Place::Column(column) = self.tableau.place(item)
                && self.tableau.find_row(column as usize, |_| true).is_none()
            {
                self.tableau.remove(item);
            }
        }
        let mut present = (0..keep.len()).map(|item| self.tableau.place(item) != Place::Removed);
        self.entities.retain(|_| present.next() == Some(true));
        self.tableau.renumber();
        self.tableau.work += 16 * self.entities.len();
        self.monomials = self.monomials().map(|(item, monomial)| (monomial.key(), item)).collect();
        self.shifts = self.shifts().map(|(_, shift)| (shift.equation, shift.by.key())).collect();
    }
}
