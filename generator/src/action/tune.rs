//! Sets a plan's numerical settings by running it on the spec's scenes.

use std::num::NonZeroU32;

use minsolve_core::action::Symptoms;
use serde::{Deserialize, Serialize};

use super::ActionPlan;
use super::alarms::{Fit, LARGEST_MISMATCH, LARGEST_STEP, fit};
use super::trial::Trial;
use crate::budget::Budget;
use crate::error::Result;

/// The pivoting thresholds that are tried.
const THRESHOLDS: [u32; 3] = [256, 16, 2];
/// For the Hessenberg form. The first all but never swaps, which keeps the rows within chains empty.
const HESSENBERG_THRESHOLDS: [u32; 4] = [1 << 20, 1 << 10, 16, 2];
/// Until it is tuned, a template with more rows than this pivots more strictly.
const MOST_ROWS_FOR_LOOSE: usize = 60;
/// From this degree on the Sturm chain is always precise. The pairs that it would lose are too rare for a trial to show.
const PRECISE_DEGREE: usize = 25;
/// From this degree on the polynomial is always formed twice. Pairs that share an eigenvalue are then too rare for a
/// trial to show, and too like ordinary scenes for the other alarms.
const COMPARED_DEGREE: usize = 16;
/// An alarm past this power of ten cannot be represented, so it never rings.
const NEVER: f64 = 320.0;
/// Lazy polishing and selective retries leave roots with fewer checks. Fewer cases could not show that to be harmless.
const FEWEST_CASES_FOR_SHORTCUTS: usize = 1000;
/// A change of setting has to gain this factor, which is more than chance gives.
const CLEAR_GAIN: f64 = 1.02;

/// The fields are those of `Layout`. A record of the first release lacks `growth`, and is tuned again.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    pub threshold: NonZeroU32,
    #[serde(default)]
    pub hessenberg_threshold: u32,
    #[serde(default)]
    pub precise_chain: bool,
    #[serde(default)]
    pub compares_polynomials: bool,
    /// These five are the base-10 logarithms of the alarms, to one decimal.
    pub crowding: f64,
    #[serde(default)]
    pub growth: Option<f64>,
    #[serde(default)]
    pub amplification: f64,
    #[serde(default)]
    pub mismatch: f64,
    #[serde(default)]
    pub first_step: f64,
    pub lazy: bool,
    #[serde(default)]
    pub selective: bool,
}

impl Tuning {
    pub(super) fn first_guess(rows: usize, degree: usize) -> Self {
        Self {
            threshold: whole(THRESHOLDS[usize::from(rows > MOST_ROWS_FOR_LOOSE)]),
            hessenberg_threshold: HESSENBERG_THRESHOLDS[2],
            precise_chain: degree >= PRECISE_DEGREE,
            compares_polynomials: degree >= COMPARED_DEGREE,
            crowding: NEVER,
            growth: None,
            amplification: NEVER,
            mismatch: libm::log10(LARGEST_MISMATCH),
            first_step: libm::log10(LARGEST_STEP),
            lazy: false,
            selective: false,
        }
    }

    /// The same with an alarm that always rings, in the precise pass too.
    pub(super) fn doubting_all(self) -> Self {
        Self { crowding: -NEVER, ..self }
    }

    pub(super) fn swaps_in_hessenberg(&self) -> bool {
        self.hessenberg_threshold < HESSENBERG_THRESHOLDS[1]
    }

    pub(super) fn alarms(&self) -> Symptoms<f64> {
        let Self { crowding, growth, amplification, mismatch, first_step, .. } = *self;
        // Through text, which rounds the same way everywhere and gives a short literal.
        let power = |exponent: f64| {
            format!("{:.1e}", libm::exp10(exponent)).parse().unwrap_or(f64::INFINITY)
        };
        let growth = growth.unwrap_or(NEVER);
        Symptoms { crowding, growth, amplification, mismatch, first_step }.map(power)
    }

    fn set_alarms(&mut self, alarms: Symptoms<f64>) {
        let tenths = |alarm: f64| (libm::log10(alarm).clamp(-NEVER, NEVER) * 10.0).round() / 10.0;
        let Symptoms { crowding, growth, amplification, mismatch, first_step } = alarms.map(tenths);
        *self =
            Self { crowding, growth: Some(growth), amplification, mismatch, first_step, ..*self };
    }
}

fn whole(threshold: u32) -> NonZeroU32 {
    threshold.try_into().unwrap_or(NonZeroU32::MIN)
}

/// Fits the plan's alarms on one in `stride` of the cases. Gives its price with the retries and errors that are left.
pub fn set_alarms(plan: &mut ActionPlan, trial: &Trial, stride: usize) -> f64 {
    let observations = trial.observe(plan, stride);
    let Fit { alarms, passes, penalty } = fit(trial, &observations);
    plan.tuning.set_alarms(alarms);
    plan.price() * (passes + penalty)
}

type Change = Box<dyn Fn(&mut Tuning)>;

/// Changes one setting at a time, and keeps each change that lowers the price with its retries and errors. Those are
/// counted on one in `stride` of the cases.
pub fn tune(plan: &mut ActionPlan, trial: &Trial, stride: usize, budget: &Budget) -> Result<()> {
    let first = plan.tuning;
    let mut changes: Vec<Change> = Vec::new();
    for threshold in THRESHOLDS.map(whole).into_iter().filter(|&other| other != first.threshold) {
        changes.push(Box::new(move |tuning| tuning.threshold = threshold));
    }
    for threshold in
        HESSENBERG_THRESHOLDS.into_iter().filter(|&other| other != first.hessenberg_threshold)
    {
        changes.push(Box::new(move |tuning| tuning.hessenberg_threshold = threshold));
    }
    if !first.precise_chain {
        changes.push(Box::new(|tuning| tuning.precise_chain = true));
    }
    if !first.compares_polynomials {
        changes.push(Box::new(|tuning| tuning.compares_polynomials = true));
    }
    if trial.len() >= FEWEST_CASES_FOR_SHORTCUTS {
        changes.push(Box::new(|tuning| tuning.selective ^= true));
        changes.push(Box::new(|tuning| tuning.lazy ^= true));
    }
    let mut best = (set_alarms(plan, trial, stride), plan.tuning);
    for change in changes {
        budget.check_time("tuning the solver")?;
        change(&mut plan.tuning);
        let price = set_alarms(plan, trial, stride);
        if price * CLEAR_GAIN < best.0 {
            best = (price, plan.tuning);
        }
        plan.tuning = best.1;
    }
    Ok(())
}

/// Fits the alarms on all the cases. These show rarer errors than [`tune`] saw, so each check that it did without gets
/// another try.
pub fn confirm_checks(plan: &mut ActionPlan, trial: &Trial) {
    let mut best = (set_alarms(plan, trial, 1), plan.tuning);
    let checks: [fn(&mut Tuning); 3] = [
        |tuning| tuning.precise_chain = true,
        |tuning| tuning.selective = false,
        |tuning| tuning.compares_polynomials = true,
    ];
    for add in checks {
        add(&mut plan.tuning);
        if plan.tuning != best.1 {
            let price = set_alarms(plan, trial, 1);
            best = if price < best.0 { (price, plan.tuning) } else { best };
            plan.tuning = best.1;
        }
    }
}
