//! The parts of a mission that are read from other files: its kernels, and some ends.

use std::path::Path;

use super::end::End;
use super::orbit;
use crate::astro::Body;
use crate::ephemeris::{Choices, File, Kernels, Kind, Track};
use crate::mission::MissionError;
use crate::mission::field::Field;

const MAX_KERNELS: usize = 32;
/// The fields of an end that is read from a file of states.
const STATE_FIELDS: &[&str] = &["path", "name", "axes"];
const AXES: &[(&str, Body)] = &[("EarthEquator", Body::Earth), ("MoonEquator", Body::Moon)];

pub(super) fn kernels(mission: &Field<'_>) -> Result<Kernels, MissionError> {
    let items: Vec<_> = mission.get("kernels").iter().flat_map(Field::items).collect();
    if let Some(excess) = items.get(MAX_KERNELS) {
        let cause = format!("there are {} kernels, over the limit of {MAX_KERNELS}", items.len());
        return Err(excess.error(cause, "name only those that the mission needs"));
    }
    let mut files = Vec::new();
    for item in &items {
        files.extend(File::of_kernel(Path::new(item.text()?)).map_err(|it| item.error(it, ""))?);
    }
    Ok(Kernels::bundled().map_err(|error| mission.error(error, ""))?.overridden_by(files))
}

pub(super) fn spk(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    field.expect_fields(&["id", "name"])?;
    field.exclude("id", &["name"])?;
    let (naif_id, given) = match field.get("name") {
        Some(name) => (kernels.id_of(name.text()?).map_err(|error| name.error(error, ""))?, name),
        None => {
            let id = field.require("id", "-60000")?;
            (id.integer(-i32::MAX + 1..=i32::MAX)?, id)
        }
    };
    if matches!(naif_id, 0..=10 | 301 | 399) {
        let help = format!("give a spacecraft's id, or write an orbit: {}", orbit::EXAMPLE);
        return Err(given.refuse("which is a natural body or a barycentre", help));
    }
    Ok(End::Moving { name: format!("SPK body {naif_id}"), track: Track::spk(kernels, naif_id) })
}

/// A table of states in any format. A file that holds one state alone is pinned at its epoch.
pub(super) fn table(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    field.expect_fields(STATE_FIELDS)?;
    let (name, track) = object(field, kernels, Kind::Table, "\"station.oem\"")?;
    if track.is_one_state() { pinned(field, track) } else { Ok(End::Moving { name, track }) }
}

/// A TLE or an OMM.
pub(super) fn element_sets(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    field.expect_fields(&["path", "lines", "name", "id"])?;
    field.exclude("lines", &["path", "name", "id"])?;
    field.exclude("id", &["name"])?;
    let (name, track) = match field.get("lines") {
        Some(lines) => {
            let texts = lines.items().iter().map(Field::text).collect::<Result<Vec<_>, _>>()?;
            let track = Track::tle(kernels, &texts.join("\n")).map_err(|it| lines.error(it, ""))?;
            ("the object of a TLE".to_owned(), track)
        }
        None => object(field, kernels, Kind::Elements, "\"station.tle\"")?,
    };
    Ok(End::Moving { name: format!("{name}, by SGP4 (WGS 72, improved mode)"), track })
}

pub(super) fn opm(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    field.expect_fields(STATE_FIELDS)?;
    let (_, track) = object(field, kernels, Kind::State, "\"injection.opm\"")?;
    pinned(field, track)
}

/// The end that a file's single state makes.
fn pinned(field: &Field<'_>, track: Track) -> Result<End, MissionError> {
    let (epoch, body) = track.beginning().ok_or_else(|| field.error("it holds no state", ""))?;
    let state = track.state(body, epoch).map_err(|error| field.error(error, ""))?;
    Ok(End::State { body, epoch: Some(epoch), state, source: Some(track) })
}

/// The object of the file at `path`, in words and as a track. A missing `path` is
/// asked for with `example`.
fn object(
    field: &Field<'_>,
    kernels: &Kernels,
    kind: Kind,
    example: &str,
) -> Result<(String, Track), MissionError> {
    let path = field.require("path", example)?.text()?;
    let id = field.optional("id", |id| id.integer(1..=999_999_999_u32))?.map(|id| id.to_string());
    let wanted = field.optional("name", Field::text)?.or(id.as_deref());
    let equator = field.optional("axes", |axes| axes.choice(AXES))?;
    let track = Track::file(kernels, Path::new(path), kind, Choices { object: wanted, equator });
    let name = format!("{} of {path}", wanted.unwrap_or("the object"));
    Ok((name, track.map_err(|error| field.error(error, ""))?))
}
