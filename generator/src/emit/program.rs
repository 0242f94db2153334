//! A straight-line program as a Rust function over any lane type: unrolled if it is small, otherwise a
//! table for the core to interpret, which compiles in no time.

use std::fmt::Display;

use minsolve_core::program::Tape;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::graph::Kernel;
use crate::program::{Program, Step, Term, Value};

/// Unrolling runs about three times as fast as a table, but compiling it takes a second for every few
/// thousand operations.
const MOST_UNROLLED: usize = 6000;
/// The width that tables are wrapped at.
pub const LINE: usize = 100;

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
    let unrolled =
        program.steps.iter().map(|step| step.operands().len().div_ceil(2)).sum::<usize>()
            <= MOST_UNROLLED;
    if unrolled {
        let used = |array: usize| {
            let mut values =
                program.steps.iter().flat_map(Step::operands).chain(program.outputs.clone());
            values.any(|value| matches!(value, Value::Argument { array: at, .. } if at == array))
        };
        let names = (0..)
            .zip(arguments)
            .map(|(at, name)| format_ident!("{}{name}", if used(at) { "" } else { "_" }));
        let writer = Writer { program, arguments: names.collect() };
        let (names, body) = (&writer.arguments, writer.body());
        let tokens = quote! {
            #[doc = #doc]
            #[inline(always)]
            fn #ident<L: Lane>(#(#names: &[L],)* results: &mut [L], _registers: &mut [L]) { #body }
        };
        return Function { source: format(tokens), registers: 0 };
    }
    let (table, tape) = (name.to_uppercase(), program.tape());
    let (table_ident, names) =
        (format_ident!("{table}"), arguments.iter().map(|name| format_ident!("{name}")));
    let names: Vec<_> = names.collect();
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

/// `static NAME: Tape = ...;`
pub fn tape_source(name: &str, tape: &Tape) -> String {
    let cow = |list: String| format!("std::borrow::Cow::Borrowed({list})");
    format!(
        "static {name}: minsolve_core::program::Tape = minsolve_core::program::Tape {{\n    \
         code: {},\n    constants: {},\n    outputs: {},\n    registers: {},\n    workspace: {},\n}};",
        cow(list(tape.code.iter())),
        cow(list(tape.constants.iter().map(|&value| number(value)))),
        cow(list(tape.outputs.iter())),
        tape.registers,
        tape.workspace,
    )
}

/// `&[a, b, ...]`, wrapped as the value of a struct's field.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.iter().map(|item| item.len() + 2).sum::<usize>() <= LINE / 2 {
        return format!("&[{}]", items.join(", "));
    }
    let (mut text, mut width) = ("&[".to_owned(), LINE);
    for item in items {
        if width + item.len() + 2 > LINE {
            text.push_str("\n       ");
            width = 7;
        }
        text.extend([" ", &item, ","]);
        width += item.len() + 2;
    }
    text + "\n    ]"
}

/// The shortest literal that reads back exactly.
pub fn number(value: f64) -> String {
    if value.is_nan() { "f64::NAN".to_owned() } else { format!("{value:?}") }
}

fn format(tokens: TokenStream) -> String {
    let file = syn::parse2(tokens).expect("the emitted function is valid Rust");
    prettyplease::unparse(&file).trim_end().to_owned()
}

struct Writer<'a> {
    program: &'a Program,
    arguments: Vec<proc_macro2::Ident>,
}

impl Writer<'_> {
    /// Each result is stored as soon as it is known, which frees its register.
    fn body(&self) -> TokenStream {
        let Program { arguments, steps, outputs } = self.program;
        let mut stores = vec![TokenStream::new(); steps.len() + 1];
        for (index, &output) in outputs.iter().enumerate() {
            let (index, value) = (Literal::usize_unsuffixed(index), self.value(output));
            let at = if let Value::Step { step, .. } = output { step } else { steps.len() };
            stores[at].extend(quote!(results[#index] = #value;));
        }
        let lengths = arguments.iter().map(|&length| Literal::usize_unsuffixed(length));
        let (names, count) = (&self.arguments, Literal::usize_unsuffixed(outputs.len()));
        let mut body =
            quote!(#(let #names = &#names[..#lengths];)* let results = &mut results[..#count];);
        for (index, stores) in stores.into_iter().enumerate() {
            body.extend(steps.get(index).map(|step| self.step(index, step)));
            body.extend(stores);
        }
        body
    }

    fn value(&self, value: Value) -> TokenStream {
        match value {
            Value::Argument { array, index } => {
                let (name, index) = (&self.arguments[array], Literal::usize_unsuffixed(index));
                quote!(#name[#index])
            }
            Value::Constant(constant) => {
                let literal: TokenStream = number(constant).parse().expect("a number is a token");
                quote!(L::splat(#literal))
            }
            Value::Step { step, entry } => {
                let (name, entry) = (format_ident!("t{step}"), Literal::usize_unsuffixed(entry));
                match self.program.steps[step] {
                    Step::Kernel(..) => quote!(#name[#entry]),
                    _ => quote!(#name),
                }
            }
        }
    }

    fn step(&self, index: usize, step: &Step) -> TokenStream {
        let name = format_ident!("t{index}");
        let operands: Vec<TokenStream> =
            step.operands().into_iter().map(|v| self.value(v)).collect();
        let (first, rest) = (&operands[0], &operands[1..]);
        let value = match step {
            Step::Sum(terms) => self.sum(terms),
            Step::Recip(_) => quote!(#first.recip()),
            Step::Sqrt(_) => quote!(#first.sqrt()),
            Step::Abs(_) => quote!(#first.abs()),
            Step::Function(function, _) => {
                let function = format_ident!("{}", format!("{function:?}"));
                quote!(#first.apply(minsolve_core::lane::Function::#function))
            }
            Step::Select(_) => quote!(#first.if_positive(#(#rest),*)),
            Step::Kernel(kernel, _) => {
                let (routine, sizes) = match *kernel {
                    Kernel::Nullspace { rows, cols } => (quote!(nullspace), [rows, cols]),
                    Kernel::Solve { size, rhs } => (quote!(solve_fixed), [size, rhs]),
                };
                let sizes = sizes.map(Literal::usize_unsuffixed);
                let length = Literal::usize_unsuffixed(kernel.result_len());
                return quote! {
                    let mut #name = [L::zero(); #length];
                    minsolve_core::linear::#routine(#(#sizes,)* &mut [#(#operands),*], &mut #name);
                };
            }
        };
        quote!(let #name = #value;)
    }

    /// The plain terms first, then a chain of fused multiply-adds.
    fn sum(&self, terms: &[Term]) -> TokenStream {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| (term.right.is_some(), term.negative));
        let (mut total, mut compound) = (TokenStream::new(), false);
        for (position, term) in terms.iter().enumerate() {
            let (left, right) = (self.value(term.left), term.right.map(|right| self.value(right)));
            let sign = term.negative.then(|| quote!(-));
            (total, compound) = match right {
                None if position == 0 => (quote!(#sign #left), term.negative),
                Some(right) if position == 0 => (quote!(#sign #left * #right), true),
                None if term.negative => (quote!(#total - #left), true),
                None => (quote!(#total + #left), true),
                Some(right) => {
                    let method =
                        if term.negative { quote!(sub_product) } else { quote!(add_product) };
                    let receiver = if compound { quote!((#total)) } else { total };
                    (quote!(#receiver.#method(#left, #right)), false)
                }
            };
        }
        total
    }
}
