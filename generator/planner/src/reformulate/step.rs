//! The names of the rewriting steps, as records keep them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One rewriting. Records hold these, so what a step does must never change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    /// Measures an unknown from an input that it is compared with.
    Centre,
    /// Takes a product in which alone an unknown occurs as the unknown.
    Absorb,
    /// Subtracts quadrics that have the same quadratic terms.
    Cancel,
    /// Fixes the scale of a projective array without the entries that occur only linearly, which frees those.
    Split,
    /// Solves for linear unknowns whose coefficient is a number.
    Substitute,
    /// Eliminates linear unknowns whose coefficients are made of inputs.
    Project,
    /// Splits a direction into a projective vector and a sign.
    Unsign,
    /// Takes coordinates in the solutions of the linear equations.
    Subspace,
    /// Eliminates a rotation by the distances that it keeps.
    Distances,
    /// Takes the reciprocal of each unknown that divides.
    Reciprocal,
    /// Adds to an unknown the terms that mostly come with it.
    Shift,
    /// Eliminates the linear unknowns that belong to one vector equation.
    Local,
    /// Eliminates the unknowns that some of the equations give linearly, with coefficients made of inputs.
    Solve,
    /// Lowers degrees by the identities of rotations and unit vectors.
    Identities,
    /// Splits these unknowns into a direction and a length.
    Ray(Vec<usize>),
    /// Leaves these unknowns to a closed form, since the equations without them determine the others.
    Tail(Vec<usize>),
    /// Takes as unknowns the few products in which the equations are linear.
    Products,
    /// Takes two angles for a rotation that keeps one vector perpendicular to another.
    Perpendicular,
    /// Leaves the joints of a closed chain that turn about one point, or in one plane, to a closed form.
    Wrist,
    /// Writes a closed chain in dual quaternions.
    Chain,
    /// A step of an earlier release, which `Products` covers. A record that has it is searched again.
    Essential,
    /// Takes Cayley vectors for rotations.
    Rotations,
    /// Moves a factor of two rows of a rotation off the other unknowns.
    Gather,
    /// Takes a tilt for that rotation, and joins its roll with the factor.
    Polar,
    /// Takes tangents of half angles.
    Angles,
    /// Solves the hyperplane of each projective array for its last entry.
    Hyperplanes,
    /// Eliminates these unknowns, in which the equations are linear, by minors.
    Minors(Vec<usize>),
    /// Divides the equations by factors that do not vanish.
    Factor,
    /// Leaves only these of the polynomials that must not vanish to the back end.
    Release(Vec<usize>),
    /// Writes down a projective map that is given on a projective frame.
    Collineation,
    /// Takes the sums and differences of these pairs of unknowns, whose exchange is a symmetry.
    Exchange(Vec<[usize; 2]>),
    /// Measures the unknowns in a unit that each instance sets.
    Scale,
}

impl Step {
    /// Whether some inputs give its system a root that the one before it lacks. A step that only inverts a matrix of inputs does
    /// not: where that loses rank, the back-substitution is not finite.
    pub(super) fn may_add_roots(&self) -> bool {
        match self {
            Step::Distances
            | Step::Local
            | Step::Tail(_)
            | Step::Products
            | Step::Essential
            | Step::Gather
            | Step::Polar
            | Step::Minors(_) => true,
            Step::Centre
            | Step::Absorb
            | Step::Reciprocal
            | Step::Shift
            | Step::Solve
            | Step::Identities
            | Step::Ray(_)
            | Step::Perpendicular
            | Step::Wrist
            | Step::Chain
            | Step::Cancel
            | Step::Split
            | Step::Substitute
            | Step::Project
            | Step::Subspace
            | Step::Unsign
            | Step::Rotations
            | Step::Angles
            | Step::Hyperplanes
            | Step::Factor
            | Step::Release(_)
            | Step::Collineation
            | Step::Exchange(_)
            | Step::Scale => false,
        }
    }
}

/// The steps of a reformulation, as a record keeps them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub(super) steps: Vec<Step>,
}

impl Recipe {
    /// Whether this release has all its steps.
    pub fn is_current(&self) -> bool {
        !self.steps.contains(&Step::Essential)
    }
}

impl fmt::Display for Recipe {
    /// The names of its steps.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |step: &Step| {
            format!("{step:?}").to_lowercase().replace([' ', '[', ']'], "").replace("()", "")
        };
        f.write_str(&self.steps.iter().map(name).collect::<Vec<_>>().join(", "))
    }
}
