//! Which names a spec may use, and guesses at misspelt ones.

use crate::error::{Error, Result};

const MAX_LENGTH: usize = 64;

/// Rust's keywords, reserved ones included. They include the spec language's `for`, `in` and `if`.
const KEYWORDS: &str = "_ abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return self Self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// Names that a module or cargo feature cannot have, or that the generated crate has a use for.
const CRATE_NAMES: &str = "all alloc build c core default deps examples lib main minsolve minsolve_core nalgebra std test";

/// Checks that `name` can be a field in Rust.
pub fn check_identifier(name: &str) -> Result<()> {
    let refuse = |why: &str, help: String| {
        let shown: String = name.escape_debug().take(2 * MAX_LENGTH).collect();
        Err(Error::new(format!("`{shown}` cannot be a Rust identifier: {why}")).help(help))
    };
    let letters = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !letters || !name.starts_with(|c: char| !c.is_ascii_digit()) {
        let help = "use ASCII letters, digits and `_`, and do not start with a digit";
        refuse("it is not made of letters, digits and `_`", help.to_owned())
    } else if name.len() > MAX_LENGTH {
        refuse("it is too long", format!("use at most {MAX_LENGTH} characters"))
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        refuse("it is a keyword", format!("choose another name, such as `{name}_`"))
    } else {
        Ok(())
    }
}

/// Checks that `name` can be a module, a cargo feature and a package.
pub fn check_solver_name(name: &str) -> Result<()> {
    check_identifier(name)?;
    if CRATE_NAMES.split(' ').any(|taken| taken == name) {
        return Err(Error::new(format!("`{name}` has a meaning of its own in a Rust crate"))
            .help(format!("choose another name, such as `{name}_solver`")));
    }
    Ok(())
}

/// Advice for a name that is not among `known`: the nearest one, or else all of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 60;
    let known: Vec<&str> = known.into_iter().collect();
    let typed: String = name.to_lowercase().chars().take(MAX_LENGTH).collect();
    let distance = |other: &str| strsim::osa_distance(&typed, &other.to_lowercase());
    match known.iter().min_by_key(|other| distance(other)) {
        Some(near) if 3 * distance(near) <= typed.len() => format!("did you mean `{near}`?"),
        Some(_) => format!("known here: {}", known[..known.len().min(MOST_LISTED)].join(", ")),
        None => "nothing is defined here yet".to_owned(),
    }
}
