//! The `apolune` command.

fn main() {}
