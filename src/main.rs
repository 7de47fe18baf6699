//! The `vested` command.

fn main() -> std::process::ExitCode {
    vested::run()
}
