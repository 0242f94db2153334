//! Tests of the library and the command, on synthetic scenes with a planted camera.

mod accuracy;
mod command;
mod csv;
mod database;
mod degenerate;
mod exports;
mod misfit;
mod options;
mod photos;
mod scale;
mod scene;
