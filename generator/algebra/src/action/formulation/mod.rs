//! The polynomial system that a template is built from, with its quotient ring, its symmetry and its actions.
//!
//! A problem is [`formulate`]d in several ways. Each gives a [`system`] of terms, and with its [`ring`] and its
//! [`symmetry`] a [`setting`] for the search.

mod cycle;
pub mod definitions;
pub mod formulate;
pub mod monomial;
pub mod ring;
pub mod setting;
pub mod symmetry;
pub mod system;
