//! Regenerating a crate changes only what the generator wrote.
