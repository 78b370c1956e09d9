//! Vector tables from JPL Horizons: plain, labelled or CSV, and as its API wraps them in JSON.

use super::context::Context;
use super::json;
use super::line::{self, Fault, Line, lines};
use super::table::{self, Table};
use crate::astro::{AU_KM, DAY_S, Epoch, EpochReader, State, TimeScale};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::names::{CENTRES, centre_id, squashed};
use crate::ephemeris::stretch::Stretch;

/// The part of the header that describes the table lies within this many lines of it.
const HEADER_LINES: usize = 60;

/// The lines before the table, last first, and the mark that starts it.
struct Header<'a> {
    lines: Vec<Line<'a>>,
    start: Line<'a>,
}

pub(super) fn parse(text: &str, context: &mut Context) -> Result<Vec<Stretch>, Fault> {
    #[derive(serde::Deserialize)]
    struct Answer {
        result: String,
    }
    let answer = text.trim_start().starts_with('{').then(|| serde_json::from_str::<Answer>(text));
    let answer =
        answer.transpose().map_err(|error| json::fault(&error, "an answer from Horizons"))?;
    let text = answer.as_ref().map_or(text, |answer| &answer.result);

    let mut lines = lines(text).peekable();
    let header = Header::read(&mut lines)
        .ok_or_else(|| line::last(text).fault("the file ends with no line $$SOE before a table"))?;
    context.expect_object(&header.target_names());
    let columns = header.columns()?;
    let mut table = Table::new(header.centre()?, header.frame()?);
    let (km, per_s) = header.units()?;
    let mut reader = EpochReader::on(header.scale()?);
    while let Some(row) = lines.next() {
        if row.starts_with("$$EOE") {
            return table.into_stretches();
        }
        let (epoch, state) = match columns {
            Some(first) => {
                let mut cells = row.text.split(',').map(|cell| row.part(cell));
                let state = table::state(row, cells.clone().skip(first).take(6))?;
                (epoch(row, cells.next(), cells.next(), &mut reader)?, state)
            }
            None => {
                let mut halves = row.text.split('=').map(|half| row.part(half));
                let epoch = epoch(row, halves.next(), halves.next(), &mut reader)?;
                let is_part = |next: &Line| !next.text.contains("A.D.") && !next.starts_with("$$");
                let rest: Vec<_> = std::iter::from_fn(|| lines.next_if(is_part)).take(99).collect();
                (epoch, table::state(row, rest.into_iter().flat_map(numbers).take(6))?)
            }
        };
        let (position_km, velocity_km_s) =
            (state.position_km * km, state.velocity_km_s * km * per_s);
        table.push(row, epoch, State { position_km, velocity_km_s })?;
    }
    Err(line::last(text).fault("the file breaks off before $$EOE"))
}

/// A row's epoch, from the calendar date, which is exact at round steps, or else the Julian one.
fn epoch(
    row: Line,
    julian: Option<Line>,
    calendar: Option<Line>,
    reader: &mut EpochReader,
) -> Result<Epoch, Fault> {
    let date = [calendar, julian].into_iter().flatten().find(|cell| cell.starts_with("A.D."));
    let text = match date {
        Some(date) => date.words().take(3).map(|word| word.text).collect::<Vec<_>>().join(" "),
        None => format!("JD {}", julian.unwrap_or(row).text),
    };
    row.part(&text).epoch(reader)
}

/// The numbers of a line such as `X =-6.5E+07 Y = 8.6E+07`.
fn numbers(line: Line<'_>) -> impl Iterator<Item = Line<'_>> {
    let words = line.text.split(|c: char| c == '=' || c.is_whitespace());
    words
        .filter(|word| !word.bytes().all(|byte| byte.is_ascii_uppercase()))
        .map(move |it| line.part(it))
}

impl<'a> Header<'a> {
    fn read(lines: &mut impl Iterator<Item = Line<'a>>) -> Option<Self> {
        let mut before = std::collections::VecDeque::new();
        loop {
            let line = lines.next()?;
            if line.starts_with("$$SOE") {
                return Some(Self { lines: before.into(), start: line });
            }
            before.push_front(line);
            before.truncate(HEADER_LINES);
        }
    }

    fn find(&self, label: &str) -> Option<Line<'a>> {
        let line = self.lines.iter().find(|line| line.starts_with(label))?;
        let value = line.text.split_once(':')?.1;
        Some(line.part(value.split_once('{').map_or(value, |(value, _source)| value)))
    }

    fn need(&self, label: &str) -> Result<Line<'a>, Fault> {
        self.find(label).ok_or_else(|| {
            self.start.fault(format!("the table has no \"{label}\"; save it with its whole header"))
        })
    }

    /// What the table calls its object: the whole of `Orion (spacecraft) (-1023)`, the name up to
    /// each bracket, and what each pair of brackets holds.
    fn target_names(&self) -> Vec<&'a str> {
        const MAX_BRACKETS: usize = 8;
        let Some(Line { text, .. }) = self.find("Target body name") else { return Vec::new() };
        let parts = text.match_indices('(').take(MAX_BRACKETS).flat_map(|(at, _)| {
            [text[..at].trim(), text[at + 1..].split(')').next().unwrap_or_default()]
        });
        std::iter::once(text).chain(parts).collect()
    }

    /// The titles of the columns, last line first.
    fn titles(&self) -> impl Iterator<Item = Line<'a>> {
        self.lines.iter().copied().take_while(|line| !line.text.contains(" : "))
    }

    /// For a CSV table, the number of the first column of the state.
    fn columns(&self) -> Result<Option<usize>, Fault> {
        let has =
            |title| self.titles().any(|line| line.text.split([' ', ',']).any(|it| it == title));
        if !has("X") || !has("VX") {
            let problem = "this table has no positions and velocities; ask Horizons for a vector \
                           table of type 2 or 3";
            return Err(self.start.fault(problem));
        }
        if let Some(kind) = self.find("Output type").filter(|kind| !kind.starts_with("GEOMETRIC")) {
            return Err(kind.unsupported("output type", "geometric states (VEC_CORR=NONE)"));
        }
        let csv = self.titles().find(|line| line.text.contains(','));
        Ok(csv.and_then(|line| line.text.split(',').position(|title| title.trim() == "X")))
    }

    fn centre(&self) -> Result<i32, Fault> {
        let is_centre = |site: &Line| site.is("BODY CENTER") || site.is("GEOCENTRIC");
        if let Some(site) = self.find("Center-site name").filter(|site| !is_centre(site)) {
            return Err(site.unsupported("site", "a body's centre, such as 500@399"));
        }
        let name = self.need("Center body name")?;
        let id = name.text.trim_end_matches(')').rsplit('(').next().unwrap_or_default();
        centre_id(id).ok_or_else(|| name.unsupported("centre", CENTRES))
    }

    fn frame(&self) -> Result<Frame, Fault> {
        // Until 2020 the plane had a line of its own.
        let (name, plane) = (self.need("Reference frame")?, self.find("Coordinate syst"));
        let plane_name = plane.map(|plane| squashed(plane.text)).unwrap_or_default();
        match squashed(name.text).as_str() {
            "ECLIPTICOFJ20000" => Ok(Frame::ecliptic()),
            "ICRF" | "ICRFJ20000" if plane_name.starts_with("ECLIPTIC") => Ok(Frame::ecliptic()),
            "ICRF" | "ICRFJ20000" => match plane {
                Some(plane) if !plane_name.starts_with("EARTHMEANEQUATORANDEQUINOX") => Err(plane),
                _ => Ok(Frame::J2000),
            },
            _ => Err(name),
        }
        .map_err(|line| line.unsupported("frame", "the ICRF, on its equator or the ecliptic"))
    }

    /// The table's unit of length in km, and how many of its unit of time make a second.
    fn units(&self) -> Result<(f64, f64), Fault> {
        let units = self.need("Output units")?;
        match units.text.split([',', ' ']).next().unwrap_or_default() {
            "KM-S" => Ok((1.0, 1.0)),
            "KM-D" => Ok((1.0, 1.0 / DAY_S)),
            "AU-D" => Ok((AU_KM, 1.0 / DAY_S)),
            _ => Err(units.unsupported("unit", "KM-S, KM-D or AU-D")),
        }
    }

    fn scale(&self) -> Result<TimeScale, Fault> {
        let title = self.titles().find_map(|line| line.text.strip_prefix("JD"));
        let name = match title {
            Some(title) => title.split([' ', ',']).next(),
            None => self.need("Start time")?.text.rsplit(' ').next(),
        };
        // Horizons once called TDB "coordinate time".
        let scale = name.and_then(|name| TimeScale::named(if name == "CT" { "TDB" } else { name }));
        scale.ok_or_else(|| self.start.fault("the table names no time scale; ask for TDB"))
    }
}
