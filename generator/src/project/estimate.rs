//! The interpreter's robust estimation.

use minsolve_core::estimate::internal::{Job, Task};
use minsolve_core::estimate::{Data, Error, Estimate, Options};

use super::interpreter::Interpreter;
use super::tables::Tables;

impl Interpreter {
    /// Fits the model of the spec's `estimate` section to measurements with outliers.
    ///
    /// `measurements` lie one after another, each with its part of every data input in the order of the
    /// inputs. `shared` holds the other inputs. The solution has the fields of [`Interpreter::model`].
    ///
    /// ```
    /// let spec = "
    /// name: level
    /// inputs: {heights: [1]}
    /// unknowns: [level]
    /// equations: ['level = heights[0]']
    /// estimate: {data: [heights], model: {level: []}, residual: heights - level}";
    /// let solver = minsolve::Interpreter::from_text(spec, &minsolve::Options::default())?;
    /// let options = minsolve_core::estimate::Options::new(0.5);
    /// let estimate = solver.estimate(&[2.1, 9.0, 1.9, 2.0], &[], &options)?;
    /// assert_eq!(estimate.inliers, [true, false, true, true]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn estimate(
        &self,
        measurements: &[f64],
        shared: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(
            Task::Estimate { initial: None },
            &[Data::new(measurements)],
            shared,
            options,
        ))
    }

    /// [`Interpreter::estimate`] with a model for the search to beat.
    pub fn estimate_from(
        &self,
        measurements: &[f64],
        shared: &[f64],
        initial: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        let task = Task::Estimate { initial: Some(initial) };
        self.run_estimator(&Job::new(task, &[Data::new(measurements)], shared, options))
    }

    /// The fit of [`Interpreter::estimate`] alone, from `model`.
    pub fn refine(
        &self,
        measurements: &[f64],
        shared: &[f64],
        model: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(
            Task::Refine(model),
            &[Data::new(measurements)],
            shared,
            options,
        ))
    }

    /// The name and shape of each field of an estimate: the returned values that are fitted, or follow
    /// from those. There are none without an `estimate` section.
    pub fn model(&self) -> impl Iterator<Item = (&str, &[usize])> {
        let fields = self.problem.estimation.iter().flat_map(|estimation| &estimation.fields);
        fields.map(|field| (field.name.as_str(), field.shape.as_slice()))
    }

    /// As `minsolve_core::solver::Estimator` has it.
    #[doc(hidden)]
    pub fn estimator_interface(&self) -> Option<&str> {
        self.estimator.as_ref().map(Tables::interface)
    }

    #[doc(hidden)]
    pub fn run_estimator(&self, job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        self.estimator.as_ref().ok_or(Error::NoEstimator)?.run(&[&self.plan], job)
    }
}
