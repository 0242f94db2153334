//! The compiled catalogue, on scenes built here and on its specs' own.

mod accuracy;
mod allocation;
mod derivatives;
mod families;
mod headers;
mod instances;
mod memory;
mod special_scenes;
