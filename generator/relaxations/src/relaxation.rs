//! A relaxation: the distance equations of a setting, less those that are dropped.
//!
//! Its graph has the points as vertices, and colours each pair by the views in which the pair's
//! distance is compared with that in the first view.

use std::fmt;

use super::prior::Setting;
use minsolve_graph::error::{Error, Result};

/// A set of equations, with bit [`Equation::bit`] for each.
pub type Mask = u32;

/// The equation that points `p < q` are as far apart in `view` as in view 0. All count from 0, but
/// the label counts from 1: `3:45` is view 2, points 3 and 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Equation {
    pub view: usize,
    pub p: usize,
    pub q: usize,
}

impl Equation {
    /// The points may come in either order.
    pub fn new(view: usize, a: usize, b: usize) -> Self {
        Self { view, p: a.min(b), q: a.max(b) }
    }

    /// Every equation of a setting, in the order of their labels.
    pub fn all(setting: Setting) -> impl Iterator<Item = Self> {
        (1..setting.views)
            .flat_map(move |view| pairs(setting.points).map(move |(p, q)| Self { view, p, q }))
    }

    /// The last points have the lowest bits, so that the least mask of a class drops their
    /// equations. Class numbers follow from this order, so it must never change.
    pub fn bit(self, setting: Setting) -> usize {
        let pair = self.q * (self.q - 1) / 2 + self.p;
        setting.equations() - 1 - (pair * (setting.views - 1) + self.view - 1)
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}{}", self.view + 1, self.p + 1, self.q + 1)
    }
}

/// All `p < q` below `points`.
pub fn pairs(points: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..points).flat_map(move |p| (p + 1..points).map(move |q| (p, q)))
}

/// A choice of equations. `Display` gives the labels of the dropped ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relaxation {
    pub setting: Setting,
    pub dropped: Mask,
}

impl Relaxation {
    /// Every equation kept, which is usually more than a square system has.
    pub fn complete(setting: Setting) -> Self {
        Self { setting, dropped: 0 }
    }

    /// Reads the labels of the dropped equations, separated by spaces or commas.
    pub fn parse(setting: Setting, labels: &str) -> Result<Self> {
        let Setting { prior, views, points } = setting;
        let mut dropped: Mask = 0;
        for label in labels.split([' ', ',']).filter(|label| !label.is_empty()) {
            let names = |equation: &Equation| {
                let reversed = Equation { p: equation.q, q: equation.p, ..*equation };
                label == equation.to_string() || label == reversed.to_string()
            };
            let equation = Equation::all(setting).find(names).ok_or_else(|| {
                Error::new(format!("`{}` is not an equation of {prior}", label.escape_debug()))
                    .help(format!(
                        "{views}:12 compares the distance of points 1 and 2 in view {views} with \
                         that in view 1; there are {views} views and {points} points"
                    ))
            })?;
            if dropped >> equation.bit(setting) & 1 == 1 {
                return Err(Error::new(format!("equation {equation} is dropped twice")));
            }
            dropped |= 1 << equation.bit(setting);
        }
        if dropped.count_ones() as usize != setting.surplus() {
            return Err(Error::new(format!(
                "{prior} has {} equations for {} unknowns, so a relaxation drops {}, not {}",
                setting.equations(),
                setting.unknowns(),
                setting.surplus(),
                dropped.count_ones()
            )));
        }
        Ok(Self { setting, dropped })
    }

    pub fn keeps(self, equation: Equation) -> bool {
        self.dropped >> equation.bit(self.setting) & 1 == 0
    }

    pub fn kept(self) -> impl Iterator<Item = Equation> {
        Equation::all(self.setting).filter(move |&equation| self.keeps(equation))
    }

    /// The labels of the dropped equations.
    pub fn dropped_labels(self) -> Vec<String> {
        let dropped = Equation::all(self.setting).filter(|&equation| !self.keeps(equation));
        dropped.map(|equation| equation.to_string()).collect()
    }

    /// How many pairs are compared in no view.
    pub fn unused_pairs(self) -> usize {
        let Setting { views, points, .. } = self.setting;
        let used = |p, q| (1..views).any(|view| self.keeps(Equation { view, p, q }));
        pairs(points).filter(|&(p, q)| !used(p, q)).count()
    }

    /// Three points whose distances are all kept in `view`, with as many other kept distances as
    /// possible. A minimal relaxation has too many edges in each view to be free of triangles.
    pub fn firmest_triangle(self, view: usize) -> Option<Vec<usize>> {
        let edges = |triangle: &Vec<usize>| {
            let touches = |e: &Equation| triangle.contains(&e.p) || triangle.contains(&e.q);
            self.kept().filter(|e| e.view == view && touches(e)).count()
        };
        self.cliques(view, 3).min_by_key(|triangle| std::cmp::Reverse(edges(triangle)))
    }

    /// Whether the points of `view` can flex into their mirror image. A rigid framework or a
    /// complete tetrahedron keeps its signed volumes and so prevents that.
    pub fn can_flex_into_mirror(self, view: usize) -> bool {
        let edges = self.kept().filter(|equation| equation.view == view).count();
        edges < 3 * self.setting.points - 6 && self.tetrahedra(view) == 0
    }

    /// The other point, if `point` is in just one equation of `view`.
    pub fn only_neighbour(self, view: usize, point: usize) -> Option<usize> {
        let joined =
            |&other: &usize| other != point && self.keeps(Equation::new(view, point, other));
        let mut neighbours = (0..self.setting.points).filter(joined);
        neighbours.next().filter(|_| neighbours.next().is_none())
    }

    /// How many sets of four points have all their distances kept in `view`.
    pub fn tetrahedra(self, view: usize) -> usize {
        self.cliques(view, 4).count()
    }

    fn cliques(self, view: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
        let points = self.setting.points;
        (0..1_usize << points)
            .map(move |set| (0..points).filter(|p| set >> p & 1 == 1).collect::<Vec<_>>())
            .filter(move |set| {
                set.len() == size
                    && pairs(size).all(|(a, b)| self.keeps(Equation::new(view, set[a], set[b])))
            })
    }
}

impl fmt::Display for Relaxation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.dropped_labels().join(" "))
    }
}
