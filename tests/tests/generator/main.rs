//! The generator as users meet it: through its command and its library.

mod bad_specs;
mod blocks;
mod both_back_ends;
mod commands;
mod counts;
mod derivatives;
mod estimate;
mod fuzz;
mod hard_systems;
mod headers;
mod imports;
mod language;
mod manual;
mod outside;
mod records;
mod regenerating;
mod reports;
mod roots;
mod round_numbers;
mod shared_eigenvalues;
mod spare;
mod support;
