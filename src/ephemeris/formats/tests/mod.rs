mod elements;
mod frames;
mod kernels;
mod ocm;
mod oem;
mod starlink;
mod tables;

use std::sync::LazyLock;

use proptest::prelude::*;

use super::*;
use crate::astro::{Body, Epoch, State, Window};
use crate::ephemeris::segment::components;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Track};
use crate::testing::seeded;

fn tdb(minutes: u32) -> Epoch {
    "2025-05-27 TDB".parse::<Epoch>().unwrap() + 60.0 * f64::from(minutes)
}

fn gateway(centre: Body, epoch: Epoch) -> State {
    Kernels::bundled().unwrap().state(GATEWAY_NAIF_ID, centre, epoch).unwrap()
}

fn read(
    bytes: impl AsRef<[u8]>,
    kind: Kind,
    object: Option<&str>,
) -> Result<Track, EphemerisError> {
    read_with(bytes, kind, Choices { object, equator: None })
}

fn read_with(
    bytes: impl AsRef<[u8]>,
    kind: Kind,
    choices: Choices,
) -> Result<Track, EphemerisError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tug é.oem");
    std::fs::write(&path, bytes).unwrap();
    Track::file(&Kernels::bundled().unwrap(), &path, kind, choices)
}

/// The causes of a track's warnings, one a line.
fn warnings(track: &Track) -> String {
    track.caveats().iter().map(|caveat| format!("{}\n", caveat.cause)).collect()
}

/// A state's six components, in exact text.
fn row(state: State) -> String {
    components(&state).map(|part| format!("{part:e}")).join(" ")
}

/// Checks that each text is refused in words that name its file and include these.
fn refusals<const N: usize>(kind: Kind, cases: [(String, &str); N]) {
    for (text, expected) in cases {
        let error = read(text, kind, None).unwrap_err().to_string();
        assert!(error.contains("tug é.oem") && error.contains(expected), "{expected}: {error}");
    }
}

/// Key-value notation as XML: each keyword becomes an element, and the marks their tags.
fn xml(kvn: &str) -> String {
    let (head, body) = kvn.split_once('\n').unwrap();
    let root = head[6..9].to_lowercase();
    let element = |line: &str| match (line, line.split_once(" = ")) {
        (_, Some((key, value))) => match value.strip_suffix(']').and_then(|it| it.split_once(" ["))
        {
            Some((value, unit)) => format!("<{key} units=\"{unit}\">{value}</{key}>\n"),
            None => format!("<{key}>{value}</{key}>\n"),
        },
        ("META_START", _) => "<metadata>\n".into(),
        ("META_STOP", _) => "</metadata>\n".into(),
        ("COVARIANCE_START", _) => "<covarianceMatrix>\n".into(),
        ("COVARIANCE_STOP", _) => "</covarianceMatrix>\n".into(),
        ("TRAJ_START", _) => "<traj>\n".into(),
        ("TRAJ_STOP", _) => "</traj>\n".into(),
        _ if root == "ocm" && !line.starts_with(char::is_alphabetic) => {
            format!("<trajLine>{line}</trajLine>\n")
        }
        _ if line.starts_with("20") => {
            let keys = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"].into_iter();
            let parts = keys.zip(line.split(' ')).map(|(key, it)| format!("<{key}>{it}</{key}>"));
            format!("<stateVector>{}</stateVector>\n", parts.collect::<String>())
        }
        _ => format!("<COMMENT>{line} &amp;</COMMENT>\n"),
    };
    let body: String = body.lines().map(element).collect();
    format!("<?xml version=\"1.0\"?><{root} version=\"2.0\">\n{body}</{root}>\n")
}

/// One sound file of each format and notation.
static SAMPLES: LazyLock<Vec<(Format, String)>> = LazyLock::new(|| {
    let [kvn, json, csv] = elements::omms();
    vec![
        (Format::Oem, oem::message()),
        (Format::Oem, xml(&oem::message())),
        (Format::Ocm, ocm::message()),
        (Format::Ocm, xml(&ocm::message())),
        (Format::Ocm, ocm::KEPLERIAN.into()),
        (Format::Starlink, starlink::ephemeris()),
        (Format::Opm, elements::OPM.into()),
        (Format::Opm, xml(elements::OPM)),
        (Format::Omm, xml(&kvn)),
        (Format::Omm, kvn),
        (Format::Omm, json),
        (Format::Omm, csv),
        (Format::Tle, elements::TLE.into()),
        (Format::Stk, tables::stk()),
        (Format::Horizons, tables::horizons(false)),
        (Format::Horizons, tables::horizons(true)),
        (Format::TextKernel, kernels::META.into()),
    ]
});

#[test]
fn a_file_is_known_by_its_content_and_a_wrong_wrapper_gets_the_right_one() {
    for (format, text) in SAMPLES.iter() {
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!([Format::of(text.as_bytes()), Format::of(&utf16)], [Some(*format); 2], "{text}");
        let wrong = if format.kind() == Kind::Table { Kind::State } else { Kind::Table };
        refusals(wrong, [(text.clone(), &format.introduction())]);
    }
    refusals(
        Kind::Table,
        [(elements::TLE.into(), "a TLE; make it an end of the mission with Tle(")],
    );
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(600_000_000).unwrap();
    for kind in [Kind::Table, Kind::Elements, Kind::State] {
        let error = File::of_object(file.path(), kind, Choices::default()).unwrap_err().to_string();
        assert!(error.contains("600 MB, over the limit of 128 MB"), "{error}");
    }
    assert!(File::of_kernel(file.path()).unwrap_err().to_string().contains("limit of 512 MB"));
}

#[test]
fn a_file_of_too_many_segments_is_refused() {
    let boundaries = "0\n".repeat(crate::ephemeris::segment::MAX_SEGMENTS);
    let text = tables::stk().replace("  0.0\n", &format!("0\n{boundaries}"));
    refusals(Kind::Table, [(text, "the segments pass the limit of 200000")]);
}

/// A place, a length to cut there, and what goes in.
fn edit() -> impl Strategy<Value = (f64, usize, String)> {
    let scrap = "[-+=.,:0-9eTé \n'\"<>/&$()\\[\\]{}\u{1b}]{0,4}|(META|TRAJ)_ST(ART|OP)\n|NaN|1e308|\\$\\$[SE]OE\n";
    (0.0..1.0, prop_oneof![0..3_usize, 0..40_usize, Just(9_999)], scrap)
}

proptest! {
    #![proptest_config(seeded(4_000))]

    #[test]
    fn a_mangled_file_gives_finite_states_or_an_inert_error(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec(edit(), 1..4),
    ) {
        let (format, mut text) = SAMPLES[sample].clone();
        for (place, cut, new) in edits {
            let from = text.floor_char_boundary((place * text.len() as f64) as usize);
            text.replace_range(from..text.floor_char_boundary(from + cut), &new);
        }
        let outcome = match format {
            Format::TextKernel => text_kernel::Variables::parse(&text)
                .and_then(|it| it.names().and(it.listed(Path::new("nowhere"))))
                .map(|_| Vec::new()),
            _ => format.parse(&text, Choices::default()).map(|parsed| parsed.stretches),
        };
        match outcome {
            Err(Fault { line, problem }) => {
                prop_assert!(line.is_none_or(|line| (1..=text.lines().count() + 1).contains(&line)));
                prop_assert!(!problem.contains(char::is_control), "{problem}");
            }
            Ok(stretches) => for stretch in stretches {
                prop_assert!(stretch.doubt(stretch.span, 4).is_none_or(|it| it.size().is_finite()));
                for state in stretch.span.evenly(3).filter_map(|at| stretch.state(at, "").ok()) {
                    prop_assert!((state.position_km + state.velocity_km_s).sum().is_finite());
                }
            },
        }
    }
}
