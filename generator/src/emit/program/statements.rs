//! The steps of a program as Rust statements.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::tables::number;
use crate::graph::Kernel;
use crate::program::{Step, Term, Value};

/// What the code computes with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    /// `L`, which has operators.
    Lanes,
    /// `[L; D]`, real or complex, which has the methods of the core's `Number`.
    Parts,
}

pub struct Writer<'a> {
    pub steps: &'a [Step],
    pub numbers: Numbers,
    /// Where a value is read from, unless it is a constant or a local variable.
    pub stored: &'a dyn Fn(Value) -> Option<TokenStream>,
}

/// The variable that holds a step's result.
pub fn local(step: usize) -> Ident {
    format_ident!("t{step}")
}

impl Writer<'_> {
    pub fn value(&self, value: Value) -> TokenStream {
        (self.stored)(value).unwrap_or_else(|| match value {
            Value::Constant(constant) if self.numbers == Numbers::Lanes => splat(constant),
            Value::Constant(constant) => {
                let lane = splat(constant);
                quote!(<[L; D]>::real(#lane))
            }
            Value::Step { step, entry } => {
                let (name, entry) = (local(step), Literal::usize_unsuffixed(entry));
                match self.steps[step] {
                    Step::Kernel(..) => quote!(#name[#entry]),
                    _ => quote!(#name),
                }
            }
            Value::Argument { .. } => unreachable!("every argument is stored"),
        })
    }

    /// Computes step `index` into its [`local`].
    pub fn statement(&self, index: usize) -> TokenStream {
        let name = local(index);
        let Step::Kernel(kernel, operands) = &self.steps[index] else {
            let value = self.expression(index);
            return quote!(let #name = #value;);
        };
        let (routine, sizes) = match *kernel {
            Kernel::Nullspace { rows, cols } => (quote!(nullspace), [rows, cols]),
            Kernel::Solve { size, rhs } => (quote!(solve_fixed), [size, rhs]),
        };
        let operands = operands.iter().map(|&operand| self.value(operand));
        let sizes = sizes.map(Literal::usize_unsuffixed);
        let length = Literal::usize_unsuffixed(kernel.result_len());
        quote! {
            let mut #name = [L::zero(); #length];
            minsolve_core::linear::#routine(#(#sizes,)* &mut [#(#operands),*], &mut #name);
        }
    }

    /// The value of step `index`, which is not a kernel.
    pub fn expression(&self, index: usize) -> TokenStream {
        let step = &self.steps[index];
        let operands: Vec<_> = step.operands().into_iter().map(|value| self.value(value)).collect();
        let (first, rest) = (&operands[0], &operands[1..]);
        match step {
            Step::Sum(terms) => self.sum(terms),
            Step::Recip(_) => quote!(#first.recip()),
            Step::Sqrt(_) => quote!(#first.sqrt()),
            Step::Abs(_) => quote!(#first.abs()),
            Step::Function(function, _) => {
                let function = format_ident!("{}", format!("{function:?}"));
                quote!(#first.apply(minsolve_core::lane::Function::#function))
            }
            Step::Select(_) => quote!(#first.if_positive(#(#rest),*)),
            Step::Kernel(..) => unreachable!("a kernel is a statement"),
        }
    }

    /// The plain terms first, then a chain of fused multiply-adds.
    fn sum(&self, terms: &[Term]) -> TokenStream {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| (term.right.is_some(), term.negative));
        match self.numbers {
            Numbers::Lanes => self.with_operators(&terms),
            Numbers::Parts => self.with_methods(&terms),
        }
    }

    fn with_operators(&self, terms: &[Term]) -> TokenStream {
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
                    let receiver = if compound { quote!((#total)) } else { total };
                    let method = accumulate(term);
                    (quote!(#receiver.#method(#left, #right)), false)
                }
            };
        }
        total
    }

    /// Constants are real, so a product with one takes half the work.
    fn with_methods(&self, terms: &[Term]) -> TokenStream {
        let mut total = TokenStream::new();
        for term in terms {
            let first = total.is_empty();
            let sign = (first && term.negative).then(|| quote!(.negated()));
            total.extend(match (term.left, term.right) {
                (Value::Constant(factor), Some(value)) | (value, Some(Value::Constant(factor))) => {
                    let factor = splat(if term.negative { -factor } else { factor });
                    let value = self.value(value);
                    if first {
                        quote!(#value.scaled(#factor))
                    } else {
                        quote!(.add_scaled(#value, #factor))
                    }
                }
                (left, right) => match (self.value(left), right.map(|right| self.value(right))) {
                    (left, None) if first => quote!(#left #sign),
                    (left, None) if term.negative => quote!(.minus(#left)),
                    (left, None) => quote!(.plus(#left)),
                    (left, Some(right)) if first => quote!(#left.times(#right) #sign),
                    (left, Some(right)) => {
                        let method = accumulate(term);
                        quote!(.#method(#left, #right))
                    }
                },
            });
        }
        total
    }
}

fn accumulate(product: &Term) -> TokenStream {
    if product.negative { quote!(sub_product) } else { quote!(add_product) }
}

fn splat(constant: f64) -> TokenStream {
    let literal: TokenStream = number(constant).parse().expect("a number is a token");
    quote!(L::splat(#literal))
}
