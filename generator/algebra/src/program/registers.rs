//! Register allocation: a result takes the register that was freed last, which is still in the cache.

use rustc_hash::FxHashMap;

use super::schedule::{Step, Value};

/// The registers of a program's results.
pub struct Registers {
    of_result: FxHashMap<(usize, usize), usize>,
    /// One more than the highest.
    pub end: usize,
}

/// What [`Registers::allocate`] works from.
pub struct Demand<'a> {
    pub steps: &'a [Step],
    /// The steps in the order in which they run.
    pub order: &'a [usize],
    /// Values that are read after the last step.
    pub outputs: &'a [Value],
    /// Steps whose register is given.
    pub stores: &'a FxHashMap<usize, usize>,
    /// The first register that is free to use.
    pub first: usize,
}

impl Registers {
    /// `is_read(writer, reader)` says whether the one step's result reaches the other through a register.
    /// A result that none reads so gets no register, unless it is a kernel's.
    pub fn allocate(demand: Demand, is_read: impl Fn(usize, usize) -> bool) -> Self {
        let Demand { steps, order, outputs, stores, first } = demand;
        let results = |values: Vec<Value>| values.into_iter().filter_map(Value::result);
        let mut last_reader = FxHashMap::default();
        for &reader in order {
            let read = results(steps[reader].operands()).filter(|key| is_read(key.0, reader));
            last_reader.extend(read.map(|key| (key, reader)));
        }
        last_reader.extend(results(outputs.to_vec()).map(|key| (key, usize::MAX)));

        let mut registers = Self { of_result: FxHashMap::default(), end: first };
        let mut free = Vec::new();
        for &step in order {
            for key in results(steps[step].operands()) {
                if last_reader.get(&key) == Some(&step) && !stores.contains_key(&key.0) {
                    last_reader.remove(&key);
                    free.push(registers.of_result[&key]);
                }
            }
            let is_kernel = matches!(steps[step], Step::Kernel(..));
            for key in (0..steps[step].results()).map(|entry| (step, entry)) {
                let register = match stores.get(&step) {
                    Some(&register) => register,
                    None if !is_kernel && !last_reader.contains_key(&key) => continue,
                    None => free.pop().unwrap_or(registers.end),
                };
                registers.end = registers.end.max(register + 1);
                registers.of_result.insert(key, register);
            }
        }
        registers
    }

    /// The register of result `entry` of `step`, if it has one.
    pub fn of(&self, step: usize, entry: usize) -> Option<usize> {
        self.of_result.get(&(step, entry)).copied()
    }
}
