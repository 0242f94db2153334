//! Robust estimators, against planted models: through the command and the interpreter.

mod bad_input;
mod curves;
mod two_views;
