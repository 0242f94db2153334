//! Robust estimators, against planted models: through the command and the interpreter.

mod bad_input;
mod curves;
mod files;
mod tables;
mod two_views;
