//! The compiled catalogue, on scenes built here and on its specs' own.

mod accuracy;
mod allocation;
mod families;
mod instances;
mod memory;
mod special_scenes;
