//! The user's own editor.

use std::path::Path;
use std::process::Command;

/// Waits for the editor to end. The variable may hold arguments, as in `code --wait`.
pub(in crate::tui) fn edit(path: &Path) -> Result<(), String> {
    let named = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let editor =
        named.chain(["vi".to_owned()]).find(|it| !it.trim().is_empty()).unwrap_or_default();
    // The path is an argument of the shell, never part of its script.
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &format!("{editor} \"$1\""), "sh"]).arg(path);
    let cause = match shell.status() {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) if status.code() == Some(127) => "was not found; set $EDITOR".to_owned(),
        Ok(status) => format!("ended with {status}"),
        Err(error) => format!("cannot be started: {error}"),
    };
    Err(format!("the editor `{editor}` {cause}. The mission is in {}", path.display()))
}
