//! `apolune licences`

use super::shared::{Error, Exit, print};

const OWN: &str = include_str!("../../LICENSE-MIT");
/// Written by `.ci/notices.py`. It holds the text of the Apache licence, apolune's other one.
const THIRD_PARTY: &str = include_str!("../../LICENSE-THIRD-PARTY");

/// Prints every notice, for a user who has the binary and not its source.
pub(super) fn print_all() -> Result<Exit, Error> {
    print(format!("{OWN}\n{THIRD_PARTY}")).map(|()| Exit::Done)
}
