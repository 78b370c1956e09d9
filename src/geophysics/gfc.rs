//! Reads a gravity field in ICGEM's format: a header of keywords, and then a line for each term.

use crate::astro::Body;
use crate::text::{ReadCause, ReadError, excerpt};

/// No term of the Earth's or the Moon's field comes near this.
const LARGEST_TERM: f64 = 0.01;
/// The share by which a file's μ and radius may differ from the body's.
const SAME_BODY: f64 = 0.01;

/// A field as its file gives it.
#[derive(Debug, PartialEq)]
pub(super) struct Coefficients {
    pub name: String,
    pub mu_km3_s2: f64,
    pub radius_km: f64,
    /// C̄_nm and S̄_nm, by n and then by m.
    pub by_degree: Vec<Vec<[f64; 2]>>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum GfcError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("it has no `end_of_head`, so it is not an ICGEM file")]
    NoHead,
    #[error("its header has no `{0}`")]
    NoKeyword(&'static str),
    #[error("line {line}: `{keyword}` is {value}, which is not the {body}'s in SI units")]
    OtherBody { line: usize, keyword: &'static str, value: String, body: Body },
    #[error("line {line}: its terms are not fully normalised")]
    Unnormalised { line: usize },
    #[error("line {line}: `{text}` is not a term")]
    Term { line: usize, text: String },
    #[error("line {line}: the term of degree {n} and order {m} is given twice")]
    Twice { line: usize, n: usize, m: usize },
    #[error("it has no term of degree {n} and order {m}")]
    Missing { n: usize, m: usize },
}

impl GfcError {
    pub fn help(&self) -> &'static str {
        match self {
            Self::Read(ReadError { cause: ReadCause::TooLarge { .. }, .. }) => {
                "keep only its header and the degrees that you need"
            }
            Self::Read(_) | Self::NoHead => "name a `.gfc` file, unpacked",
            Self::NoKeyword(_) => "add it before `end_of_head`",
            Self::OtherBody { .. } => "name a field of that body, in m^3/s^2 and m",
            Self::Unnormalised { .. } => "name a file with `norm fully_normalized`",
            Self::Term { .. } => "write `gfc DEGREE ORDER C S`, with C and S fully normalised",
            Self::Twice { .. } => "keep one; of a field that changes with time, keep one span",
            Self::Missing { .. } => {
                "ask for a lower degree, or fetch the file again if it is cut short"
            }
        }
    }
}

/// The field up to `degree`. One that changes with time is taken at its reference epoch.
pub(super) fn parse(text: &str, body: Body, degree: usize) -> Result<Coefficients, GfcError> {
    let mut lines = (1..).zip(text.lines());
    let header = Header::read(&mut lines)?;
    if let Some((line, norm)) = header.norm
        && !norm.eq_ignore_ascii_case("fully_normalized")
    {
        return Err(GfcError::Unnormalised { line });
    }
    let constant = |given: Option<(usize, &str)>, keyword, unit: f64, nominal: f64| {
        let (line, word) = given.ok_or(GfcError::NoKeyword(keyword))?;
        let value = number(word).map(|value| value / unit);
        (value.filter(|value| (value / nominal - 1.0).abs() < SAME_BODY))
            .ok_or_else(|| GfcError::OtherBody { line, keyword, value: excerpt(word), body })
    };
    Ok(Coefficients {
        name: header.name.map_or_else(|| "a field with no name".into(), |(_, name)| excerpt(name)),
        mu_km3_s2: constant(header.mu, "earth_gravity_constant", 1e9, body.mu_km3_s2())?,
        radius_km: constant(header.radius, "radius", 1e3, body.radius_km())?,
        by_degree: terms(lines, degree)?,
    })
}

/// The values of the keywords that matter, each with the number of its line.
#[derive(Default)]
struct Header<'a> {
    name: Option<(usize, &'a str)>,
    mu: Option<(usize, &'a str)>,
    radius: Option<(usize, &'a str)>,
    norm: Option<(usize, &'a str)>,
}

impl<'a> Header<'a> {
    /// Free text may come first, so the last use of a keyword counts.
    fn read(lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Self, GfcError> {
        let mut header = Self::default();
        for (line, text) in lines {
            let mut words = text.split_whitespace();
            let keyword = words.next().unwrap_or_default().to_ascii_lowercase();
            let value = words.next().map(|value| (line, value));
            match keyword.as_str() {
                "begin_of_head" => header = Self::default(),
                "modelname" => header.name = value,
                "earth_gravity_constant" | "gravity_constant" => header.mu = value,
                "radius" => header.radius = value,
                "norm" => header.norm = value,
                _ if keyword.starts_with("end_of_head") => return Ok(header),
                _ => {}
            }
        }
        Err(GfcError::NoHead)
    }
}

fn terms<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    degree: usize,
) -> Result<Vec<Vec<[f64; 2]>>, GfcError> {
    let mut found = Vec::from_iter((0..=degree).map(|n| vec![(n < 2).then_some([0.0; 2]); n + 1]));
    for (line, text) in lines {
        let broken = || GfcError::Term { line, text: excerpt(text.trim()) };
        let mut words = text.split_whitespace();
        match words.next() {
            Some("gfc" | "gfct") => {}
            None | Some("trnd" | "dot" | "acos" | "asin") => continue,
            Some(_) => return Err(broken()),
        }
        let mut index = || words.next()?.parse::<usize>().ok();
        let (n, m) = index().zip(index()).filter(|(n, m)| m <= n).ok_or_else(broken)?;
        if (2..=degree).contains(&n) {
            let mut value = || number(words.next()?).filter(|value| value.abs() < LARGEST_TERM);
            let (c, s) = value().zip(value()).ok_or_else(broken)?;
            if found[n][m].replace([c, s]).is_some() {
                return Err(GfcError::Twice { line, n, m });
            }
        }
    }
    let whole = |(n, row): (usize, Vec<Option<[f64; 2]>>)| {
        row.into_iter()
            .enumerate()
            .map(|(m, term)| term.ok_or(GfcError::Missing { n, m }))
            .collect()
    };
    found.into_iter().enumerate().map(whole).collect()
}

/// Reads Fortran's `1.0D-06` too.
fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    const FILE: &str = "The radius of this model is the usual one.\r\n\
        radius and mass are given below\r\nbegin_of_head ====\r\nmodelname Small\r\n\
        earth_gravity_constant 0.3986004415D+15\r\nradius 0.63781363E+07\r\nnorm fully_normalized\r\n\
        key L M C S\r\nend_of_head=====\r\ngfc 0 0 1.0d0 0.0d0\r\n\
        gfct 2 0 -4.8e-4 0 1e-13 0 20050101\r\ntrnd 2 0 1e-11 0\r\n\r\n\
        gfc\t2 2 2.4D-06 -1.4d-06\r\ngfc 2 1 0 0\r\ngfc 3 0 9.6e-7 0\r\n";

    #[test]
    fn it_reads_free_text_fortran_numbers_and_terms_in_any_order() {
        let read = parse(FILE, Body::Earth, 2).unwrap();
        assert_eq!((read.name.as_str(), read.mu_km3_s2), ("Small", 398_600.441_5));
        assert_eq!(read.by_degree[2], [[-4.8e-4, 0.0], [0.0, 0.0], [2.4e-6, -1.4e-6]]);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (from, to, said) in [
            ("end_of_head", "", "not an ICGEM file"),
            ("radius 0.6", "0.6", "header has no `radius`"),
            ("E+07", "E+04", "line 6: `radius` is 0.63781363E+04, which is not the Earth's"),
            ("fully_normalized", "unnormalized", "line 7: its terms are not fully"),
            ("2.4D-06", "NaN", "line 14:"),
            ("2.4D-06", "2.4", "line 14:"),
            ("gfc 2 1", "gfc 2 3", "line 15: `gfc 2 3 0 0` is not a term"),
            ("gfc 2 1", "gfc 2 2", "line 15: the term of degree 2 and order 2 is given twice"),
            ("gfc 2 1 0 0", "", "no term of degree 2 and order 1"),
        ] {
            let error = parse(&FILE.replace(from, to), Body::Earth, 2).unwrap_err().to_string();
            assert!(error.contains(said), "{error}");
        }
        assert!(matches!(parse(FILE, Body::Earth, 3), Err(GfcError::Missing { n: 3, m: 1 })));
        assert!(matches!(parse(FILE, Body::Moon, 2), Err(GfcError::OtherBody { line: 5, .. })));
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_damaged_file_gives_a_plain_error_or_a_sound_field(
            edits in prop::collection::vec((0..FILE.len(), 0..4_usize, "[-+.0-9deinfa \n\u{1b}é]{0,20}"), 1..4),
        ) {
            let mut bytes = FILE.as_bytes().to_vec();
            for (at, cut, new) in edits {
                let at = at.min(bytes.len());
                bytes.splice(at..(at + cut).min(bytes.len()), new.bytes());
            }
            match parse(&String::from_utf8_lossy(&bytes), Body::Earth, 2) {
                Ok(read) => {
                    prop_assert!(read.by_degree.concat().concat().iter().all(|it| it.abs() < 0.01));
                    prop_assert!((read.radius_km - 6378.0).abs() < 70.0);
                    prop_assert!(!read.name.contains(char::is_control));
                }
                Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
            }
        }
    }
}
