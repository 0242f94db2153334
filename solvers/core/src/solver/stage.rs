//! How far a solver takes its instances, and how many of them it had to take that far.

/// The stages of an action-matrix solver, in order. A homotopy does the same work whichever is asked for.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The template's entries. Like the next two it gives no solutions, and is for timing.
    Coefficients,
    /// The action matrix.
    Elimination,
    /// Its characteristic polynomial, and the number of real eigenvalues.
    Polynomial,
    /// Approximate real solutions, with no polishing or check.
    Candidates,
    /// The solutions of those instances that pass the check at the first attempt.
    Check,
    /// And of those that pass it at a later one.
    Retry,
    /// The solutions of all instances.
    Fallback,
    /// The same. A solution is followed by the spec's unknowns wherever they are at hand.
    Unknowns,
}

/// How many instances failed the check.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Retries {
    /// At the first attempt.
    pub retried: usize,
    /// Those of them that were solved again in twice the working precision.
    pub extended: usize,
    /// Those of them that failed it there too.
    pub rescued: usize,
}

impl std::ops::AddAssign for Retries {
    fn add_assign(&mut self, other: Self) {
        self.retried += other.retried;
        self.extended += other.extended;
        self.rescued += other.rescued;
    }
}
