//! Orders instructions into runs of one kind, gives temporaries their registers, and writes tables.
//!
//! List scheduling: the ready instruction with the longest chain after it picks the next run's kind,
//! and every ready instruction of that kind joins it. Long runs of independent instructions are what
//! make the core's interpreter fast.

use std::collections::BTreeMap;

use minsolve_core::homotopy::internal::{Code, Shape};
use rustc_hash::FxHashMap;

/// Where a value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Register(usize),
    /// Written once; gets a register here.
    Temporary(usize),
}

/// What the instructions of a run have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kind {
    pub shape: Shape,
    pub signs: u16,
    /// The bits of an `f64`.
    pub constant: u64,
}

impl Kind {
    /// A shape that has no signs and no constant.
    pub fn plain(shape: Shape) -> Self {
        Self { shape, signs: 0, constant: 1.0_f64.to_bits() }
    }
}

/// A register is not written again once an instruction has read it, other than by that instruction.
#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub kind: Kind,
    pub to: Place,
    pub from: Vec<Place>,
}

/// Writes the tables of one system, which share their constants and their register file.
#[derive(Default)]
pub(super) struct Assembler {
    pub constants: Vec<f64>,
    numbers: FxHashMap<u64, usize>,
    /// The registers used so far. A table is only valid if this and the constants fit 16 bits.
    pub registers: usize,
}

impl Assembler {
    /// One table per stage. Temporaries take the registers from `first_free` up, and keep them from
    /// stage to stage.
    pub fn assemble(&mut self, stages: &[Vec<Instruction>], first_free: usize) -> Vec<Code> {
        let mut readers = FxHashMap::<Place, usize>::default();
        for &place in stages.iter().flatten().flat_map(|instruction| &instruction.from) {
            *readers.entry(place).or_default() += 1;
        }
        let mut homes = FxHashMap::<usize, usize>::default();
        let (mut free, mut next) = (Vec::new(), first_free);
        let mut tables = Vec::new();
        for stage in stages {
            let mut code = Vec::new();
            for run in runs(stage) {
                let Kind { shape, signs, constant } = run[0].kind;
                code.extend([shape.code(), run.len() as u16, signs, self.constant(constant)]);
                for instruction in run {
                    let written = code.len();
                    code.push(0);
                    for &place in &instruction.from {
                        let left = readers.entry(place).and_modify(|left| *left -= 1).or_default();
                        code.push(match place {
                            Place::Register(register) => register,
                            Place::Temporary(number) => {
                                free.extend((*left == 0).then_some(homes[&number]));
                                homes[&number]
                            }
                        } as u16);
                    }
                    code[written] = match instruction.to {
                        Place::Register(register) => register,
                        Place::Temporary(number) => {
                            let home = free.pop().unwrap_or(next);
                            next = next.max(home + 1);
                            *homes.entry(number).or_insert(home)
                        }
                    } as u16;
                }
            }
            tables.push(code.into());
        }
        self.registers = self.registers.max(next);
        tables
    }

    fn constant(&mut self, bits: u64) -> u16 {
        *self.numbers.entry(bits).or_insert_with(|| {
            self.constants.push(f64::from_bits(bits));
            self.constants.len() - 1
        }) as u16
    }
}

fn runs(instructions: &[Instruction]) -> Vec<Vec<&Instruction>> {
    let mut writers = FxHashMap::<Place, usize>::default();
    let mut users = vec![Vec::new(); instructions.len()];
    let mut waiting = vec![0; instructions.len()];
    for (i, instruction) in instructions.iter().enumerate() {
        for place in instruction.from.iter().chain([&instruction.to]) {
            if let Some(&writer) = writers.get(place) {
                users[writer].push(i);
                waiting[i] += 1;
            }
        }
        writers.insert(instruction.to, i);
    }
    let mut heights = vec![0; instructions.len()];
    for i in (0..instructions.len()).rev() {
        heights[i] = users[i].iter().map(|&user| heights[user] + 1).max().unwrap_or(0);
    }

    let mut ready = BTreeMap::<Kind, (usize, Vec<usize>)>::new();
    let mut released: Vec<usize> = (0..instructions.len()).filter(|&i| waiting[i] == 0).collect();
    let mut runs: Vec<Vec<&Instruction>> = Vec::new();
    loop {
        for i in released.drain(..) {
            let (height, members) = ready.entry(instructions[i].kind).or_default();
            *height = heights[i].max(*height);
            members.push(i);
        }
        let urgent = ready.iter().max_by_key(|(_, (height, members))| (*height, members.len()));
        let Some((&kind, _)) = urgent else { return runs };
        let (_, mut members) = ready.remove(&kind).unwrap_or_default();
        members.sort_by_key(|&i| (std::cmp::Reverse(heights[i]), i));
        for i in members {
            match runs.last_mut() {
                Some(run) if run[0].kind == kind && run.len() < u16::MAX.into() => {
                    run.push(&instructions[i])
                }
                _ => runs.push(vec![&instructions[i]]),
            }
            for &user in &users[i] {
                waiting[user] -= 1;
                released.extend((waiting[user] == 0).then_some(user));
            }
        }
    }
}
