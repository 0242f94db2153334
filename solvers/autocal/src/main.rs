//! The `autocal` command.

fn main() -> std::process::ExitCode {
    minsolve_autocal::command::run(std::env::args_os().collect()).into()
}
