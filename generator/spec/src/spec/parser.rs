//! A recursive-descent parser of expressions, with a bound on its depth.
//!
//! From loosest to tightest: `for`, comparisons, `..`, `+ -`, `* / %`, unary minus, `^`, then indices
//! and `'`.

use super::lexer::{Token, tokenize};
use super::syntax::{Clause, Expr, Fault, Item, Kind, Operator, Relation, Span};

type Parsed<T> = Result<T, Fault>;

const SUMS: &[(&str, Operator)] = &[("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: &[(&str, Operator)] = &[
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("%", Operator::Remainder),
    (".*", Operator::EachMultiply),
    ("./", Operator::EachDivide),
];
const POWERS: &[(&str, Operator)] = &[("^", Operator::Power), (".^", Operator::EachPower)];
const RELATIONS: &[(&str, Relation)] = &[
    ("=", Relation::Equal),
    ("==", Relation::Equal),
    ("!=", Relation::NotEqual),
    ("<", Relation::Less),
    ("<=", Relation::AtMost),
    (">", Relation::Greater),
    (">=", Relation::AtLeast),
];

/// Parses a whole entry, and gives the depth that it reaches.
pub fn parse(text: &str, max_depth: usize) -> Parsed<(Item, usize)> {
    let mut parser =
        Parser { text, tokens: tokenize(text)?, next: 0, depth: 0, deepest: 0, max_depth };
    let item = parser.item()?;
    if parser.peek() != Token::End {
        return Err(parser.unexpected("an operator"));
    }
    Ok((item, parser.deepest))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Span)>,
    next: usize,
    depth: usize,
    deepest: usize,
    max_depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    fn take(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn take_one_of<T: Copy>(&mut self, table: &[(&'static str, T)]) -> Option<T> {
        table.iter().find(|(symbol, _)| self.take(Token::Symbol(symbol))).map(|entry| entry.1)
    }

    fn finish(&self, start: usize, kind: Kind) -> Expr {
        Expr { kind, span: start..self.tokens[self.next - 1].1.end }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let (found, span) = match self.peek() {
            Token::End => {
                ("the end".to_owned(), self.tokens[self.next.saturating_sub(1)].1.clone())
            }
            _ => (format!("`{}`", &self.text[self.span()]), self.span()),
        };
        let help = match self.peek() {
            Token::Word(_) | Token::Number { .. } | Token::Symbol("(") => {
                "products need their `*`, as in `2*x`, and entries need commas between them"
            }
            _ => "check that the brackets match and that each operator has both its sides",
        };
        Fault { message: format!("expected {wanted}, found {found}"), help: help.to_owned(), span }
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        if self.depth <= self.max_depth {
            return Ok(());
        }
        Err(Fault {
            message: format!("the expression is past the nesting budget of {}", self.max_depth),
            help: "name its parts in `let`, or raise the budget with --max-nesting".to_owned(),
            span: self.span(),
        })
    }

    fn item(&mut self) -> Parsed<Item> {
        let depth = self.depth;
        let expr = self.comparison()?;
        let mut clauses = Vec::new();
        loop {
            if self.take(Token::Word("for")) {
                let Token::Word(name) = self.peek() else { return Err(self.unexpected("a name")) };
                self.next += 1;
                if !self.take(Token::Word("in")) {
                    return Err(self.unexpected("`in`"));
                }
                clauses.push(Clause::For(name.to_owned(), self.range()?));
            } else if !clauses.is_empty() && self.take(Token::Word("if")) {
                clauses.push(Clause::If(self.comparison()?));
            } else {
                self.depth = depth;
                return Ok(Item { expr, clauses });
            }
            self.descend()?;
        }
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let left = self.range()?;
        let Some(relation) = self.take_one_of(RELATIONS) else { return Ok(left) };
        let (start, right) = (left.span.start, self.range()?);
        Ok(self.finish(start, Kind::Compare(left.into(), relation, right.into())))
    }

    fn range(&mut self) -> Parsed<Expr> {
        let sum = |parser: &mut Self| parser.chain(SUMS, |p| p.chain(PRODUCTS, Self::signed));
        let from = sum(self)?;
        if !self.take(Token::Symbol("..")) {
            return Ok(from);
        }
        let (start, to) = (from.span.start, sum(self)?);
        Ok(self.finish(start, Kind::Range(from.into(), to.into())))
    }

    fn chain(
        &mut self,
        operators: &[(&'static str, Operator)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.take_one_of(operators) {
            rest.push((operator, operand(self)?));
        }
        Ok(match rest.is_empty() {
            true => first,
            false => self.finish(first.span.start, Kind::Chain(first.into(), rest)),
        })
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Parsed<Expr> {
        let (start, depth) = (self.span().start, self.depth);
        self.descend()?;
        let expr = if self.take(Token::Symbol("-")) {
            let operand = self.signed()?;
            self.finish(start, Kind::Negate(operand.into()))
        } else if self.take(Token::Symbol("+")) {
            self.signed()?
        } else {
            let base = self.postfix()?;
            match self.take_one_of(POWERS) {
                None => base,
                Some(operator) => {
                    let exponent = self.signed()?;
                    self.finish(start, Kind::Chain(base.into(), vec![(operator, exponent)]))
                }
            }
        };
        self.depth = depth;
        Ok(expr)
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let mut expr = self.atom()?;
        loop {
            let start = expr.span.start;
            let kind = if self.take(Token::Symbol("'")) {
                Kind::Transpose(expr.into())
            } else if self.take(Token::Symbol("[")) {
                Kind::Index(expr.into(), self.list("]", Self::subscript)?)
            } else {
                return Ok(expr);
            };
            expr = self.finish(start, kind);
            self.descend()?;
        }
    }

    fn subscript(&mut self) -> Parsed<Option<Expr>> {
        let subscript = if self.take(Token::Symbol(":")) { None } else { Some(self.range()?) };
        if self.peek() == Token::Symbol(":") || subscript.is_none() && !self.ends_entry() {
            let help = "write a range as `0..2`, and a whole axis as `:`".to_owned();
            return Err(Fault { help, ..self.unexpected("`,` or `]`") });
        }
        Ok(subscript)
    }

    fn ends_entry(&self) -> bool {
        matches!(self.peek(), Token::Symbol("," | "]"))
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let (token, start) = (self.peek(), self.span().start);
        if matches!(token, Token::End | Token::Word("for" | "in" | "if"))
            || matches!(token, Token::Symbol(symbol) if symbol != "(" && symbol != "[")
        {
            return Err(self.unexpected("a number, a name or a bracket"));
        }
        self.next += 1;
        let kind = match token {
            Token::Number { digits, exponent } => Kind::Number { digits, exponent },
            Token::Word(name) if self.take(Token::Symbol("(")) => {
                Kind::Call(name.to_owned(), self.list(")", Self::item)?)
            }
            Token::Word(name) => Kind::Name(name.to_owned()),
            Token::Symbol("[") => Kind::Array(self.list("]", Self::item)?),
            _ => {
                let inner = self.comparison()?;
                if !self.take(Token::Symbol(")")) {
                    return Err(self.unexpected("`)`"));
                }
                inner.kind
            }
        };
        Ok(self.finish(start, kind))
    }

    fn list<T>(
        &mut self,
        close: &'static str,
        entry: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut entries = Vec::new();
        while !self.take(Token::Symbol(close)) {
            entries.push(entry(self)?);
            if !self.take(Token::Symbol(",")) && self.peek() != Token::Symbol(close) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(entries)
    }
}
