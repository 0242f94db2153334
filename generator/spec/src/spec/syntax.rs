//! The syntax tree of the expression language.

use std::ops::Range;

/// Bytes of the expression's text.
pub type Span = Range<usize>;

/// A fault in an expression's text, before it is placed in the file.
#[derive(Clone, Debug)]
pub struct Fault {
    pub message: String,
    pub help: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// `digits * 10^exponent`.
    Number {
        digits: i128,
        exponent: i32,
    },
    Name(String),
    Negate(Box<Expr>),
    Transpose(Box<Expr>),
    /// Operators applied from left to right. A long sum stays flat, so it needs no deep recursion.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Compare(Box<Expr>, Relation, Box<Expr>),
    Range(Box<Expr>, Box<Expr>),
    Call(String, Vec<Item>),
    /// `None` is `:`, the whole axis.
    Index(Box<Expr>, Vec<Option<Expr>>),
    Array(Vec<Item>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    EachMultiply,
    EachDivide,
    EachPower,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// An expression, repeated over its clauses if it has any.
#[derive(Clone, Debug)]
pub struct Item {
    pub expr: Expr,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    For(String, Expr),
    If(Expr),
}
