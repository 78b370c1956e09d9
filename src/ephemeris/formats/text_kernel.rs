//! SPICE's text kernels, for the two things that matter here: the files that a meta-kernel lists,
//! and the names of bodies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::line::{Fault, Line, lines};
use super::{File, Format, MAX_KERNEL_MB, decode, read_bytes};
use crate::ephemeris::{EphemerisError, KernelChecksum};
use crate::text::excerpt;

const MAX_TEXT_KERNEL_BYTES: usize = 8_000_000;
/// The limit on the files of a meta-kernel, which is SPICE's too.
const MAX_LISTED: usize = 5_000;
const MAX_PATH_BYTES: usize = 4_096;
/// The longest text that SPICE keeps in a variable.
const MAX_SYMBOL_BYTES: usize = 80;
/// The limit on one variable's values. SPICE holds 15,000 texts in all.
const MAX_VALUES: usize = 30_000;
/// The variables that are kept. The rest are only checked for their syntax.
const USED: [&str; 5] =
    ["KERNELS_TO_LOAD", "PATH_SYMBOLS", "PATH_VALUES", "NAIF_BODY_NAME", "NAIF_BODY_CODE"];
const MAX_LISTED_MB: u64 = 4 * MAX_KERNEL_MB;
/// The extensions of kernels that hold no states: attitude, clocks, instruments, leap seconds,
/// constants, shapes and events.
const UNNEEDED: [&str; 12] =
    ["bc", "ck", "tsc", "ti", "tls", "tpc", "bds", "bes", "bdb", "bpe", "ten", "tep"];

/// A value of a variable, without its quotes.
struct Value {
    line: usize,
    text: String,
}

impl Value {
    fn as_line(&self) -> Line<'_> {
        Line { number: self.line, text: &self.text }
    }
}

pub(super) struct Variables(BTreeMap<String, Vec<Value>>);

/// A text kernel, and then the files that it lists.
pub(super) fn load(path: &Path, bytes: Vec<u8>) -> Result<Vec<File>, EphemerisError> {
    let (file, variables) = read(path, bytes)?;
    let listed = variables.listed(path.parent().unwrap_or(path)).map_err(|it| it.of(path))?;
    if file.names.is_empty() && variables.get("KERNELS_TO_LOAD").is_empty() {
        let problem = "this text kernel lists no kernels and names no bodies; take it out, as \
                       leap seconds and constants are built in";
        return Err(Fault::of_file(problem).of(path));
    }
    let mut files = vec![file];
    for (line, listed) in listed {
        let loaded =
            read_bytes(&listed, MAX_KERNEL_MB).and_then(|bytes| match Format::of(&bytes) {
                Some(Format::TextKernel) => match read(&listed, bytes)? {
                    (file, variables) if variables.get("KERNELS_TO_LOAD").is_empty() => Ok(file),
                    _ => Err(Fault::of_file("a meta-kernel may not list another").of(&listed)),
                },
                _ => File::of_binary(&listed, &bytes),
            });
        let here = |error: EphemerisError| Fault { line: Some(line), problem: error.to_string() };
        files.push(loaded.map_err(|error| here(error).of(path))?);
    }
    Ok(files)
}

fn read(path: &Path, bytes: Vec<u8>) -> Result<(File, Variables), EphemerisError> {
    if bytes.len() > MAX_TEXT_KERNEL_BYTES {
        let limit_mb = MAX_TEXT_KERNEL_BYTES / 1_000_000;
        return Err(Fault::of_file(format!("a text kernel may be up to {limit_mb} MB")).of(path));
    }
    let checksum = KernelChecksum::of(path, &bytes);
    let variables = decode(bytes).and_then(|text| Variables::parse(&text));
    let variables = variables.map_err(|fault| fault.of(path))?;
    let names = variables.names().map_err(|fault| fault.of(path))?;
    Ok((File { checksum, stretches: Vec::new(), names, caveats: Vec::new() }, variables))
}

impl Variables {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let (mut variables, mut in_data) = (BTreeMap::<String, Vec<Value>>::new(), false);
        let mut current = None;
        for line in lines(text) {
            if line.is("\\begindata") || line.is("\\begintext") {
                in_data = line.is("\\begindata");
                continue;
            } else if !in_data {
                continue;
            }
            let mut values = line.text;
            if let Some((name, rest)) = values.split_once('=').filter(|it| !it.0.contains('\'')) {
                let key = name.trim_end_matches('+').trim().to_ascii_uppercase();
                let mut earlier = USED.contains(&&*key).then(|| variables.entry(key).or_default());
                if let Some(earlier) = earlier.as_mut().filter(|_| !name.ends_with('+')) {
                    earlier.clear();
                }
                (current, values) = (Some(earlier), rest);
            }
            let list = current.as_mut().ok_or_else(|| line.fault("expected NAME = VALUES here"))?;
            split(line.part(values), list.as_deref_mut())?;
        }
        Ok(Self(variables))
    }

    fn get(&self, name: &str) -> &[Value] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// A variable's values, with each text that ends in `+` joined to the next.
    fn joined(&self, name: &str) -> Vec<Value> {
        let whole = |parts: &[Value]| Value {
            line: parts[0].line,
            text: parts.iter().map(|it| it.text.strip_suffix('+').unwrap_or(&it.text)).collect(),
        };
        self.get(name).chunk_by(|part, _| part.text.ends_with('+')).map(whole).collect()
    }

    pub fn names(&self) -> Result<Vec<(String, i32)>, Fault> {
        let pair = |(name, code): (&Value, &Value)| {
            Ok((name.text.clone(), code.as_line().number()? as i32))
        };
        self.get("NAIF_BODY_NAME").iter().zip(self.get("NAIF_BODY_CODE")).map(pair).collect()
    }

    /// The files that the kernel lists and that may matter, each with its line.
    pub fn listed(&self, folder: &Path) -> Result<Vec<(usize, PathBuf)>, Fault> {
        let (entries, values) = (self.joined("KERNELS_TO_LOAD"), self.joined("PATH_VALUES"));
        if entries.len() > MAX_LISTED {
            return Err(Fault::of_file(format!(
                "it lists more than the limit of {MAX_LISTED} files"
            )));
        }
        let symbols = self.get("PATH_SYMBOLS").iter().map(|symbol| symbol.text.as_str());
        let symbols: BTreeMap<_, _> = symbols.zip(&values).collect();
        let (mut listed, mut total_bytes) = (Vec::new(), 0);
        for entry in &entries {
            let written = PathBuf::from(expand(entry.as_line(), &symbols)?);
            let extension = written.extension().unwrap_or_default().to_ascii_lowercase();
            // SPICE starts from the current folder, and archives expect that to be this one.
            let path =
                Some(folder.join(&written)).filter(|path| path.exists() || !written.exists());
            let path = path.unwrap_or(written);
            let size = path.metadata().map(|metadata| metadata.len());
            // A frames kernel only lends names.
            if UNNEEDED.iter().any(|it| extension == *it) || extension == "tf" && size.is_err() {
                continue;
            }
            total_bytes += size.unwrap_or(0);
            if total_bytes > MAX_LISTED_MB * 1_000_000 {
                return Err(entry.as_line().fault(format!(
                    "the files pass the limit of {MAX_LISTED_MB} MB here; list only those needed"
                )));
            }
            listed.push((entry.line, path));
        }
        Ok(listed)
    }
}

/// Adds the values on a line to a list, if their variable is kept.
fn split(line: Line, mut list: Option<&mut Vec<Value>>) -> Result<(), Fault> {
    let parts = |c: char| c.is_whitespace() || "(),".contains(c);
    let mut rest = line.text.trim_start_matches(parts);
    while !rest.is_empty() {
        let mut text = String::new();
        if !rest.starts_with('\'') {
            let word;
            (word, rest) = rest.split_at(rest.find(parts).unwrap_or(rest.len()));
            text += word;
        }
        while let Some(quoted) = rest.strip_prefix('\'') {
            let word;
            (word, rest) =
                quoted.split_once('\'').ok_or_else(|| line.fault("a quote is not closed"))?;
            // A quote within a text is doubled.
            text.extend([word, if rest.starts_with('\'') { "'" } else { "" }]);
        }
        if let Some(list) = &mut list {
            list.push(Value { line: line.number, text: text.trim().to_owned() });
            if list.len() > MAX_VALUES {
                return Err(line.fault(format!("the values pass the limit of {MAX_VALUES} here")));
            }
        }
        rest = rest.trim_start_matches(parts);
    }
    Ok(())
}

/// A path with each `$SYMBOL` in it replaced.
fn expand(entry: Line, symbols: &BTreeMap<&str, &Value>) -> Result<String, Fault> {
    let mut pieces = entry.text.split('$');
    let mut path = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // As in SPICE, the longest symbol that fits is taken, whatever follows it.
        let mut splits = (1..=MAX_SYMBOL_BYTES).rev().filter_map(|at| piece.split_at_checked(at));
        let found = splits.find_map(|(symbol, rest)| Some((symbols.get(symbol)?, rest)));
        let (value, rest) = found.ok_or_else(|| {
            let symbol = excerpt(piece.split(['/', '\\']).next().unwrap_or_default());
            entry.fault(format!("${symbol} is not in PATH_SYMBOLS and PATH_VALUES"))
        })?;
        path.extend([&value.text, rest]);
        if path.len() > MAX_PATH_BYTES {
            return Err(entry.fault("this path is too long"));
        }
    }
    // A meta-kernel written on Windows has backslashes.
    Ok(path.replace('\\', "/"))
}
