//! The `apolune` command.

fn main() -> std::process::ExitCode {
    apolune::main()
}
