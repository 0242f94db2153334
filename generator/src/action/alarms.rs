//! Fits the alarms that send an instance from the fast pass to the precise one.
//!
//! Each starts just above all but a few of the sample's scenes, which guards against scenes that the spec did not
//! foresee. Then the one alarm is lowered that catches the most errors for the time it costs, for as long as that pays.

use minsolve_core::action::{SYMPTOMS, Symptoms};

use super::trial::{Observation, PRECISE_COST, Trial};

/// Each alarm may at first take one ordinary scene in this many for special.
const FALSE_ALARMS: usize = 1500;
/// With too few scenes to tell that, the alarm starts this many times above the worst of them.
const MARGIN: f64 = 10.0;
/// An error this large is too near to a miss to be left to the fast pass.
const ROUGH: f64 = 2e-7;
/// Errors on every case would cost as much as this many fast passes for each instance, so one in 3000 is worth three fifths
/// of the time.
const ERROR_COST: f64 = 1800.0;
/// Errors that gather in one family cost more: this much times the square of their share, up to the second number times
/// that share. The square is estimated from pairs of errors, so that a lone one among few cases does not count.
const FAMILY_COST: [f64; 2] = [8e5, 900.0];
/// An alarm goes this many times below the symptom of the scene that lowers it, for the sake of similar scenes.
const HEADROOM: f64 = 3.0;
/// Polishing is not trusted from further than this, whatever the scenes show.
pub const LARGEST_STEP: f64 = 1e-2;
/// And always from as near as this.
const SMALLEST_STEP: f64 = 1e-9;
/// Past this, the polynomial's sign in a cluster is a matter of luck. Below the second number it is certain.
pub const LARGEST_MISMATCH: f64 = 0.03;
const SMALLEST_MISMATCH: f64 = 1e-6;
/// Of the errors that are left, at most this many are tried as the next alarm.
const MOST_TRIED: usize = 48;

/// Alarms, and what they would cost.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub alarms: Symptoms<f64>,
    /// The time, in fast passes for each instance.
    pub passes: f64,
    /// The same for the errors that no alarm catches.
    pub penalty: f64,
}

/// A scene that no alarm catches yet.
struct Unflagged {
    symptoms: [f64; SYMPTOMS],
    /// What flagging it costs.
    time: f64,
    family: usize,
    is_wrong: bool,
}

/// Prices the errors that no alarm catches.
struct Penalties<'a> {
    /// The cases of each family.
    cases: Vec<f64>,
    weights: &'a [f64],
}

impl Penalties<'_> {
    fn of<'s>(&self, scenes: impl Iterator<Item = &'s Unflagged>) -> f64 {
        let mut errors = vec![0.0; self.cases.len()];
        scenes
            .filter(|scene| scene.is_wrong)
            .for_each(|s| errors[s.family] += self.weights[s.family]);
        let gathered = |(&errors, &cases): (&f64, &f64)| {
            let [square, most] = FAMILY_COST;
            errors / cases * most.min(square * f64::max(errors - 1.0, 0.0) / cases)
        };
        ERROR_COST * errors.iter().sum::<f64>() / self.cases.iter().sum::<f64>()
            + errors.iter().zip(&self.cases).map(gathered).sum::<f64>()
    }
}

pub fn fit(trial: &Trial, observations: &[Vec<Observation>]) -> Fit {
    let mut alarms = first_alarms(&observations[0]);
    let cases = observations.iter().map(|scenes| scenes.len() as f64).collect();
    let penalties = Penalties { cases, weights: &trial.error_weights };
    let (mut passes, mut left) = (1.0, Vec::new());
    for (family, scenes) in observations.iter().enumerate() {
        let time = PRECISE_COST * trial.time_weight(family, scenes.len());
        for &Observation { symptoms, error } in scenes {
            let is_wrong = error >= ROUGH;
            match symptoms.map(Symptoms::into_array) {
                Some(symptoms) => left.push(Unflagged { symptoms, time, family, is_wrong }),
                None => passes += time,
            }
        }
    }
    loop {
        let flagged = |scene: &mut Unflagged| {
            scene.symptoms.iter().zip(alarms).any(|(&value, alarm)| value > alarm)
        };
        passes += left.extract_if(.., flagged).map(|scene| scene.time).sum::<f64>();
        let Some((symptom, alarm)) = best_lowering(&left, &penalties) else { break };
        alarms[symptom] = alarm;
    }
    Fit { alarms: alarms.into(), passes, penalty: penalties.of(left.iter()) }
}

fn first_alarms(ordinary: &[Observation]) -> [f64; SYMPTOMS] {
    let above_most = |symptom: usize| {
        let mut values: Vec<f64> = ordinary
            .iter()
            .filter_map(|scene| Some(scene.symptoms?.into_array()[symptom]))
            .collect();
        values.sort_by(|a, b| b.total_cmp(a));
        let margin = if values.len() < FALSE_ALARMS { MARGIN } else { 1.0 };
        values.get(values.len() / FALSE_ALARMS).map_or(f64::INFINITY, |value| value * margin)
    };
    let alarms = Symptoms::from(std::array::from_fn(above_most));
    let first_step = alarms.first_step.clamp(SMALLEST_STEP, LARGEST_STEP);
    let mismatch = alarms.mismatch.clamp(SMALLEST_MISMATCH, LARGEST_MISMATCH);
    Symptoms { first_step, mismatch, ..alarms }.into_array()
}

/// The symptom and its new alarm that save the most for their time, if any saves more than it costs.
fn best_lowering(left: &[Unflagged], penalties: &Penalties) -> Option<(usize, f64)> {
    let wrong: Vec<&Unflagged> = left.iter().filter(|scene| scene.is_wrong).collect();
    let before = penalties.of(wrong.iter().copied());
    let tried = wrong.iter().step_by(wrong.len().div_ceil(MOST_TRIED).max(1));
    let lowerings = tried
        .flat_map(|scene| scene.symptoms.map(|value| value / HEADROOM).into_iter().enumerate());
    let worth = |(symptom, alarm): (usize, f64)| {
        let flagged = left.iter().filter(|scene| scene.symptoms[symptom] > alarm);
        let time: f64 = flagged.map(|scene| scene.time).sum();
        let unflagged = wrong.iter().copied().filter(|scene| scene.symptoms[symptom] <= alarm);
        let saved = before - penalties.of(unflagged);
        (saved > time && alarm > 0.0).then_some((saved / time, (symptom, alarm)))
    };
    lowerings.filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, lowering)| lowering)
}
