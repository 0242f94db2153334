//! What a search works on: a system with its symmetry and possible actions, and the goal of one walk.

use minsolve_core::sorting::Sort;

use super::definitions;
use super::monomial::{Monomial, Variables, members};
use super::ring::Ring;
use super::symmetry::{self, Flip, Group};
use super::system::System;
use crate::algebra::{Matrix, Spectrum};

/// A monomial that takes a different value on each orbit of roots.
#[derive(Clone, Debug)]
pub struct Action {
    pub monomial: Monomial,
    pub spectrum: Spectrum,
}

pub struct Setting {
    pub system: System,
    /// The ring of the roots that are wanted.
    pub ring: Ring,
    pub flips: Vec<Flip>,
    /// The roots with multiplicity, up to the flips.
    pub orbits: usize,
    pub actions: Vec<Action>,
    /// The equations that are worth shifting.
    pub equations: Vec<usize>,
    /// For each equation, whether its rows are eliminated at generation time: it has no input, or is simple.
    pub constant: Vec<bool>,
    /// Monomials that every template must know, because solved unknowns are read from them.
    pub sources: Vec<Monomial>,
    /// The shortest invariant monomials, each with its reciprocal.
    pub steps: Vec<Monomial>,
}

impl Setting {
    /// `distinct` is the number of different roots.
    pub fn new(system: System, ring: Ring, flips: Vec<Flip>, distinct: usize) -> Self {
        let is_fixed = |monomial: &Monomial| symmetry::is_invariant(monomial, &flips);
        let variables = (0..system.variables).map(Monomial::variable);
        let (mut steps, odd): (Vec<Monomial>, Vec<Monomial>) = variables.partition(is_fixed);
        for (index, &first) in odd.iter().enumerate() {
            let pairs = odd[index..].iter().flat_map(|&other| [first * other, first / other]);
            steps.extend(pairs.filter(|pair| is_fixed(pair) && *pair != Monomial::ONE));
        }
        if Group::of(&flips) == Group::RootsOfUnity {
            for witness in (0..system.variables).flat_map(|v| symmetry::witnesses(v, &flips)) {
                if !steps.contains(&witness) && !steps.contains(&witness.recip()) {
                    steps.push(witness);
                }
            }
        }
        steps.extend(steps.clone().into_iter().map(Monomial::recip));

        let possible = steps.iter().filter(|step| step.poles() & !ring.invertible() == 0);
        let mut actions: Vec<Action> = possible
            .map(|&monomial| Action {
                monomial,
                spectrum: ring.quotient.spectrum(&ring.matrix(monomial)),
            })
            .filter(|action| action.spectrum.distinct == distinct / symmetry::order(&flips))
            .collect();
        // At a multiple root, only an action of the highest degree has a single eigenvector.
        let highest = actions.iter().map(|action| action.spectrum.degree()).max();
        actions.retain(|action| Some(action.spectrum.degree()) == highest);

        let simple = system.simple_equations();
        let is_constant = |index| system.is_constant(index) || simple.contains(&index);
        let constant = (0..system.equations.len()).map(is_constant).collect();
        let (orbits, equations) =
            (ring.dimension() / symmetry::order(&flips), system.distinct_equations());
        let sources = definitions::sources(&definitions::definitions(&system, &flips));
        Self { system, ring, flips, orbits, actions, equations, constant, sources, steps }
    }

    pub fn is_invariant(&self, monomial: &Monomial) -> bool {
        symmetry::is_invariant(monomial, &self.flips)
    }

    pub fn is_prereduced(&self) -> bool {
        !self.system.formulation.reduced.is_empty()
    }

    /// Whether every root, multiple or not, has one eigenvector to itself.
    pub fn is_cyclic(&self) -> bool {
        self.actions.first().is_some_and(|action| action.spectrum.degree() == self.orbits)
    }

    /// For each variable that the eigenvalue does not give, the ratios of monomials that do.
    pub fn ratios(&self, action: Monomial) -> Vec<Vec<Monomial>> {
        let lists = (0..self.system.kept.len()).map(|v| symmetry::witnesses(v, &self.flips));
        let open =
            |list: &Vec<Monomial>| !list.contains(&action) && !list.contains(&action.recip());
        lists.filter(open).collect()
    }

    /// Small invariant monomials that vanish at no wanted root but may at the others, 1 first.
    pub fn saturating_shifts(&self) -> Vec<Monomial> {
        const HIGHEST_POWER: usize = 8;
        let declared = members(self.system.declared_nonzero()).map(Monomial::variable);
        let product = declared.clone().fold(Monomial::ONE, |product, factor| product * factor);
        let powers = declared.chain([product]).flat_map(|base| {
            std::iter::successors(Some(base), move |&power| Some(power * base)).take(HIGHEST_POWER)
        });
        let mut shifts: Vec<Monomial> = powers.chain([Monomial::ONE]).collect();
        shifts.retain(|shift| self.is_invariant(shift));
        shifts.order();
        shifts.dedup();
        shifts
    }
}

/// Which templates a walk may visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    /// A basis of the quotient ring. Nothing is divided by an unknown unless the spec says it is not zero.
    Polynomial,
    /// A basis of the quotient ring, of Laurent monomials.
    Laurent,
    /// Laurent monomials, and more of them than there are roots.
    Redundant,
}

/// What counts as a template on one walk.
#[derive(Clone)]
pub struct Goal<'a> {
    pub setting: &'a Setting,
    pub action: &'a Action,
    pub freedom: Freedom,
    /// The variables that may be divided by.
    pub invertible: Variables,
    /// Of each list, one must be the ratio of two known monomials.
    pub ratios: Vec<Vec<Monomial>>,
    /// Monomials that must stay permissible.
    pub pinned: Vec<Monomial>,
    /// The smallest action matrix that can have all the roots.
    pub least: usize,
    /// The largest action matrix that is wanted.
    pub most: usize,
}

impl<'a> Goal<'a> {
    pub fn new(setting: &'a Setting, action: &'a Action, freedom: Freedom) -> Self {
        let mut invertible = setting.ring.invertible();
        if freedom == Freedom::Polynomial {
            invertible &= setting.system.declared_nonzero();
        }
        let mut ratios = setting.ratios(action.monomial);
        // Some known monomial must vanish at no root, or a root could have no eigenvector.
        ratios.push(vec![Monomial::ONE]);
        let spare = if freedom == Freedom::Redundant { setting.orbits / 2 + 2 } else { 0 };
        let (least, most) = (action.spectrum.degree(), setting.orbits + spare);
        Self { setting, action, freedom, invertible, ratios, pinned: Vec::new(), least, most }
    }

    pub fn is_prereduced(&self) -> bool {
        self.setting.is_prereduced()
    }

    /// The chains of the pinned monomials.
    pub fn chains(&self) -> usize {
        self.pinned.iter().filter(|&&m| !self.pinned.contains(&(m * self.action.monomial))).count()
    }

    /// Whether no false root of this action matrix shares its eigenvalue with a true one.
    pub fn separates(&self, matrix: &Matrix) -> bool {
        let (field, size) = (self.setting.system.fields[0], matrix.rows());
        if size == self.least || self.least < self.setting.orbits && size <= self.setting.orbits {
            return true;
        }
        let mut value = Matrix::zeros(size, size);
        for &coefficient in self.action.spectrum.polynomial.iter().rev() {
            value = matrix.product(field, &value);
            (0..size).for_each(|i| value[i][i] = field.add(value[i][i], coefficient));
        }
        size - value.product(field, &value).rank(field) <= self.setting.orbits
    }
}
