//! Reads a text file in whatever encoding its author's editor chose.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file that gave no text.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", super::safe(&path.to_string_lossy()))]
pub(crate) struct ReadError {
    pub path: PathBuf,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is larger than the limit of {} MB", *limit_bytes as f64 / 1e6)]
    TooLarge { limit_bytes: u64 },
    #[error("it holds binary data, not text")]
    Binary,
    #[error("it is a Git LFS pointer, not the file itself; run `git lfs pull` to fetch that")]
    LfsPointer,
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            io::ErrorKind::IsADirectory => Self::Folder,
            _ => Self::Io(error),
        }
    }
}

/// A file's text, with no byte-order mark and with every line ending in `\n`.
///
/// UTF-8 and UTF-16 are read as such, and anything else as Latin-1.
pub(crate) fn read(path: &Path, limit_bytes: u64) -> Result<String, ReadError> {
    read_bytes(path, limit_bytes)
        .and_then(decode)
        .map_err(|cause| ReadError { path: path.to_owned(), cause })
}

fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    let stated = fs::metadata(path)?.len();
    if stated <= limit_bytes {
        // A pipe or a device states no length, so the read is bounded too.
        File::open(path)?.take(limit_bytes + 1).read_to_end(&mut bytes)?;
    }
    if stated.max(bytes.len() as u64) > limit_bytes {
        return Err(Cause::TooLarge { limit_bytes });
    }
    Ok(bytes)
}

/// The text of a file's bytes, decoded as [`read`] describes.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, Cause> {
    // Our formats open in ASCII, so a zero byte there gives away UTF-16 that has no mark.
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(match bytes[..] {
        [(1..), 0, ..] => Some(UTF_16LE),
        [0, (1..), ..] => Some(UTF_16BE),
        _ => None,
    });
    let text = match marked {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| latin_1(error.as_bytes())),
    };
    if text.contains('\0') {
        Err(Cause::Binary)
    } else if text.starts_with("version https://git-lfs") {
        Err(Cause::LfsPointer)
    } else if text.contains('\r') {
        Ok(replace_in_place(replace_in_place(text, "\r\n", b'\n'), "\r", b'\n'))
    } else {
        Ok(text)
    }
}

/// Decodes a piece at a time, since encoding_rs sets aside three bytes for each that it is given.
fn latin_1(bytes: &[u8]) -> String {
    const PIECE_BYTES: usize = 1 << 16;
    let pieces = bytes.chunks(PIECE_BYTES);
    pieces.map(|piece| WINDOWS_1252.decode_without_bom_handling(piece).0).collect()
}

/// Puts one ASCII character for each `pattern`. `str::replace` would copy the text, which may be
/// a hundred megabytes.
pub(crate) fn replace_in_place(text: String, pattern: &str, ascii: u8) -> String {
    let (mut bytes, pattern) = (text.into_bytes(), pattern.as_bytes());
    let (mut read, mut written) = (0, 0);
    while let Some(&byte) = bytes.get(read) {
        let is_match = byte == pattern[0] && bytes[read..].starts_with(pattern);
        bytes[written] = if is_match { ascii } else { byte };
        read += if is_match { pattern.len() } else { 1 };
        written += 1;
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("whole characters were replaced by ASCII")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "// 90° café\nMission()\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        for bytes in [
            TEXT.into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            TEXT.chars().map(|c| c as u8).collect(),
            TEXT.replace('\n', "\r\n").into(),
            TEXT.replace('\n', "\r").into(),
        ] {
            assert_eq!(decode(bytes).unwrap(), TEXT);
        }
    }

    #[test]
    fn what_is_not_text_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let cause = |bytes: &[u8]| {
            let path = folder.path().join("file");
            fs::write(&path, bytes).unwrap();
            read(&path, 64).unwrap_err().cause
        };
        assert!(matches!(cause(b"DAF/SPK \0\0\0\0"), Cause::Binary));
        assert!(matches!(cause(b"version https://git-lfs.github.com/spec/v1"), Cause::LfsPointer));
        assert!(matches!(cause(&[b' '; 65]), Cause::TooLarge { .. }));
        assert!(matches!(read(folder.path(), 1 << 20).unwrap_err().cause, Cause::Folder));
        assert!(matches!(read(&folder.path().join("no"), 64).unwrap_err().cause, Cause::Missing));
        let endless = read(Path::new("/dev/zero"), 64).unwrap_err();
        assert!(matches!(endless.cause, Cause::TooLarge { .. }));
    }
}
