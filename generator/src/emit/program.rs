//! Straight-line programs as Rust. A [`Program`] becomes a function over any lane type: unrolled if it is
//! small, otherwise a table for the core to interpret, which compiles in no time. A [`Routine`] becomes
//! one unrolled function for each stage, over real or complex numbers.

mod statements;
mod tables;

use std::ops::Range;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
pub use tables::{bytes, code, list, number, tape_source, tape_value};

use self::statements::{Numbers, Writer, local};
use crate::action::MOST_UNROLLED;
use crate::program::{Demand, Program, Registers, Routine, Step, Value};

/// A stage is compiled in parts of about this many operations. The compiler's time grows faster than a
/// function's length, and the processor's registers could not hold more of its values anyway.
const PART: usize = 64;

/// The source of `fn name<L: Lane>(arguments.., results: &mut [L], registers: &mut [L])`.
pub struct Function {
    pub source: String,
    /// The length that `registers` needs.
    pub registers: usize,
}

/// The function needs `Lane` in scope, and has to be called within `L::outline`. `doc` is one line.
pub fn function(name: &str, doc: &str, arguments: &[&str], program: &Program) -> Function {
    let ident = format_ident!("{name}");
    let doc = format!(" {doc} {} operations.", program.operations());
    let names: Vec<Ident> = arguments.iter().map(|name| format_ident!("{name}")).collect();
    let length: usize = program.steps.iter().map(|step| step.operands().len().div_ceil(2)).sum();
    if length <= MOST_UNROLLED {
        let (names, body) = unrolled(program, &names);
        let tokens = quote! {
            #[doc = #doc]
            #[inline(always)]
            fn #ident<L: Lane>(#(#names: &[L],)* results: &mut [L], _registers: &mut [L]) { #body }
        };
        return Function { source: format(tokens), registers: 0 };
    }
    let (table, tape) = (name.to_uppercase(), program.tape());
    let table_ident = format_ident!("{table}");
    let tokens = quote! {
        #[doc = #doc]
        #[inline(always)]
        fn #ident<L: Lane>(#(#names: &[L],)* results: &mut [L], registers: &mut [L]) {
            #table_ident.run(&[#(#names),*], results, registers);
        }
    };
    Function {
        source: format!("{}\n\n{}", format(tokens), tape_source(&table, &tape)),
        registers: tape.registers,
    }
}

/// The function's arguments and its body. Each result is stored as soon as it is known, which frees its
/// register.
fn unrolled(program: &Program, arrays: &[Ident]) -> (Vec<Ident>, TokenStream) {
    let Program { steps, outputs, .. } = program;
    let values = || steps.iter().flat_map(Step::operands).chain(outputs.iter().copied());
    let read: Vec<(usize, usize)> = values().filter_map(Value::argument).collect();
    let slices = slices(program, arrays);
    let slice = |array: usize, index: usize| {
        let holds = |slice: &&Slice| slice.array == array && slice.entries.contains(&index);
        slices.iter().find(holds).expect("every array is a slice too")
    };
    let mut body = TokenStream::new();
    for own in &slices {
        if read.iter().any(|&(array, index)| slice(array, index).name == own.name) {
            let (name, array) = (&own.name, &arrays[own.array]);
            let (start, end) = (literal(own.entries.start), literal(own.entries.end));
            body.extend(quote!(let #name = &#array[#start..#end];));
        }
    }
    let count = literal(outputs.len());
    body.extend(quote!(let results = &mut results[..#count];));

    let stored = |value: Value| {
        let (array, index) = value.argument()?;
        let Slice { name, entries, .. } = slice(array, index);
        let index = literal(index - entries.start);
        Some(quote!(#name[#index]))
    };
    let writer = Writer { steps, numbers: Numbers::Lanes, stored: &stored };
    let mut stores = vec![TokenStream::new(); steps.len() + 1];
    for (index, &output) in outputs.iter().enumerate() {
        let (index, value) = (literal(index), writer.value(output));
        let after = output.result().map_or(steps.len(), |(step, _)| step);
        stores[after].extend(quote!(results[#index] = #value;));
    }
    for (index, stores) in stores.into_iter().enumerate() {
        body.extend((index < steps.len()).then(|| writer.statement(index)));
        body.extend(stores);
    }
    let argument = |(array, name): (usize, &Ident)| match read.iter().any(|own| own.0 == array) {
        true => name.clone(),
        false => format_ident!("_{name}"),
    };
    (arrays.iter().enumerate().map(argument).collect(), body)
}

/// Some entries of an argument array, under a name.
struct Slice {
    name: Ident,
    array: usize,
    entries: Range<usize>,
}

/// The spec's fields whose names are free to use, and then each whole array.
fn slices(program: &Program, arrays: &[Ident]) -> Vec<Slice> {
    let is_free = |name: &str| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_local = stem == "t" && name != stem || name == "results";
        // Longer names in capitals could be a constant of the module, which `let` would match against.
        let is_plain = stem.len() == 1 || name.starts_with(|c: char| c.is_ascii_lowercase());
        is_plain && !is_local && arrays.iter().all(|array| array != name)
    };
    let fields = program.names.iter().filter(|field| is_free(&field.name)).filter_map(|field| {
        let name = syn::parse_str(&field.name).ok()?;
        Some(Slice { name, array: field.array, entries: field.entries.clone() })
    });
    let whole = arrays.iter().zip(&program.arguments).enumerate();
    let whole =
        whole.map(|(array, (name, &len))| Slice { name: name.clone(), array, entries: 0..len });
    fields.chain(whole).collect()
}

/// For each stage, the source of `fn name<L: Lane, const D: usize>(r: &mut Registers<L, D>)`, from its name
/// and one line of documentation. They need `Lane`, `Number`, `part` and the array type `Registers` in scope.
/// Values that pass from one part to another take the registers from `first` up.
pub fn stages(routine: &Routine, titles: &[(String, String)], first: usize) -> Function {
    let steps = &routine.program.steps;
    let parts: Vec<Vec<Range<usize>>> =
        routine.stages.iter().map(|stage| parts(steps, stage.clone())).collect();
    let part_of: Vec<usize> =
        parts.iter().flatten().flat_map(|part| part.clone().map(|_| part.start)).collect();
    let demand = Demand {
        steps,
        order: &(0..steps.len()).collect::<Vec<_>>(),
        outputs: &[],
        stores: &routine.stores,
        first,
    };
    let registers =
        Registers::allocate(demand, |writer, reader| part_of[writer] != part_of[reader]);
    let part = |part: &Range<usize>| {
        let stored = |value: Value| {
            let register = match value {
                Value::Argument { index, .. } => index,
                Value::Step { step, entry } if step < part.start => registers.of(step, entry)?,
                _ => return None,
            };
            let register = literal(register);
            Some(quote!(r[#register]))
        };
        let writer = Writer { steps, numbers: Numbers::Parts, stored: &stored };
        let read = part.clone().flat_map(|step| steps[step].operands()).filter_map(Value::result);
        let read: Vec<usize> = read.map(|(step, _)| step).collect();
        let statements = part.clone().map(|step| {
            let (name, value) = (local(step), writer.expression(step));
            match registers.of(step, 0).map(literal) {
                None => quote!(let #name = #value;),
                Some(home) if read.contains(&step) => quote!(let #name = #value; r[#home] = #name;),
                Some(home) => quote!(r[#home] = #value;),
            }
        });
        quote!(part(r, #[inline(always)] |r| { #(#statements)* });)
    };
    let function = |(stage, (name, doc)): (usize, &(String, String))| {
        let doc = format!(" {doc} {} complex operations.", routine.operations(stage));
        let r = format_ident!("{}", if parts[stage].is_empty() { "_r" } else { "r" });
        let (name, parts) = (format_ident!("{name}"), parts[stage].iter().map(part));
        format(quote! {
            #[doc = #doc]
            #[inline(always)]
            fn #name<L: Lane, const D: usize>(#r: &mut Registers<L, D>) { #(#parts)* }
        })
    };
    let sources: Vec<String> = titles.iter().enumerate().map(function).collect();
    Function { source: sources.join("\n\n"), registers: registers.end }
}

/// `stage` cut into parts of about equal work.
fn parts(steps: &[Step], stage: Range<usize>) -> Vec<Range<usize>> {
    let total: usize = steps[stage.clone()].iter().map(Step::operations).sum();
    let share = total.div_ceil(total.div_ceil(PART).max(1));
    let (mut parts, mut start, mut work) = (Vec::new(), stage.start, 0);
    for step in stage.clone() {
        work += steps[step].operations();
        if work > share || step + 1 == stage.end {
            parts.push(start..step + 1);
            (start, work) = (step + 1, 0);
        }
    }
    parts
}

fn literal(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn format(tokens: TokenStream) -> String {
    let file = syn::parse2(tokens).expect("the emitted function is valid Rust");
    prettyplease::unparse(&file).trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::flatten;
    use minsolve_spec::language::load_str;

    #[test]
    fn unrolled_code_has_the_specs_names_unless_they_would_clash() {
        let spec = "{name: p, inputs: {x1: [2], t0: [], R: [2], idle: []}, unknowns: [y],
                     equations: ['y = x1[1] * t0 + R[1]']}";
        let problem = load_str(spec).unwrap();
        let arguments = [&flatten(&problem.inputs)[..], &flatten(&problem.unknowns)];
        let program = Program::new(&problem.graph, &arguments, &problem.equations);
        let source =
            function("f", "", &["inputs", "point"], &program.named(0, &problem.inputs)).source;
        for part in ["x1[1]", "inputs[2]", "let R = &inputs[3..5];", "R[1]", "point[0]"] {
            assert!(source.contains(part), "{part} is not in {source}");
        }
        assert!(!source.contains("idle"), "{source}");
    }
}
