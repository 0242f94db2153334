//! The flags of every command that makes a plan.

use clap::value_parser;

use crate::{Backend, Limits, Options};

#[derive(clap::Args)]
pub struct SearchFlags {
    /// Use this back end, whatever the spec says
    #[arg(long, value_name = "NAME")]
    backend: Option<Backend>,
    /// How hard to search for a small template; 0 takes the first [default: as recorded, or 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=1000))]
    effort: Option<u32>,
    /// Search for a template even if one is on record
    #[arg(long)]
    search: bool,
    /// Stop the work on a spec after this many seconds
    #[arg(long, value_name = "S", help_heading = "Budgets", default_value_t = Limits::default().seconds, value_parser = seconds)]
    max_seconds: f64,
    /// Stop when a table would take more megabytes
    #[arg(long, value_name = "MB", help_heading = "Budgets", default_value_t = Limits::default().megabytes)]
    max_memory: usize,
    /// Stop at a polynomial of higher degree
    #[arg(long, value_name = "N", help_heading = "Budgets", default_value_t = Limits::default().degree, value_parser = value_parser!(u32).range(1..=i64::from(Limits::HIGHEST_DEGREE)))]
    max_degree: u32,
    /// Refuse expressions that nest more deeply
    #[arg(long, value_name = "N", help_heading = "Budgets", default_value_t = Limits::default().nesting as u32, value_parser = value_parser!(u32).range(1..=Limits::DEEPEST_NESTING as i64))]
    max_nesting: u32,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds >= 0.0).ok_or("expected a number of seconds")
}

impl SearchFlags {
    pub fn options(&self) -> Options {
        let mut limits = Limits::default();
        limits.seconds = self.max_seconds;
        limits.megabytes = self.max_memory;
        limits.degree = self.max_degree;
        limits.nesting = self.max_nesting as usize;
        Options {
            limits,
            backend: self.backend,
            effort: self.effort,
            search: self.search,
            progress: true,
            cache: true,
        }
    }
}
