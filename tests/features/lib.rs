//! This crate is only its manifest.
//!
//! Cargo compiles a crate again, with all that depends on it, whenever a build asks for other features of it. With this
//! one among the packages, the tests, the C library and the Python wheel ask for the same, and share one build. The test
//! `the_builds_share_their_features` names what is missing here after an update.
