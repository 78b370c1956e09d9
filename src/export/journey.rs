//! The whole flight of an itinerary, in the formats that hold one transfer's.

use super::records;
use super::{ExportError, Format, Options, burns, csv, oem, picture, spk};
use crate::analysis::{Journey, Leg};
use crate::report::Figure;
use crate::runs::StudyTable;

/// The bytes of the file, and what the user should know before they rely on it.
pub(super) fn bytes(
    table: &StudyTable,
    options: &Options,
) -> Result<(Vec<u8>, Vec<String>), ExportError> {
    let ((journey, mut warnings), mut bytes) = (table.journey()?, Vec::new());
    options.check(journey.span.length_s())?;
    let name = &table.study.plan.record.mission;
    let written = match options.format {
        Format::Csv => {
            let rows = journey.legs.iter().flat_map(|leg| rows(leg, options.step_s));
            csv::write(&csv::without_repeats(rows), &mut bytes)
        }
        Format::Burns => {
            let each = journey
                .legs
                .iter()
                .flat_map(|leg| burns::rows(&leg.trajectory, leg.trajectory.span().end));
            burns::write(&burns::renumbered(each), &mut bytes)
        }
        Format::Oem => {
            let arcs = arcs(&journey, options)?;
            warnings.extend(records::coarseness(&arcs, oem::miss_km));
            let header = oem::Header::new(&table.study.id, name, options.dialect, &warnings);
            oem::write(&header, &arcs, &mut bytes)
        }
        Format::Spk => {
            let arcs = arcs(&journey, options)?;
            warnings.extend(records::coarseness(&arcs, spk::miss_km));
            spk::write(name, options.naif_id, &arcs, &mut bytes)
        }
        format @ (Format::Svg | Format::Png) => {
            let figure = Figure::of_journey(table, &journey, options.plot.as_deref())?;
            return Ok((picture(&figure, format)?, warnings));
        }
        format @ (Format::Json | Format::Ron) => return Err(ExportError::NotForStudy(format)),
    };
    written.map_err(|cause| ExportError::Write { path: table.study.folder(), cause })?;
    Ok((bytes, warnings))
}

fn rows(leg: &Leg, step_s: Option<f64>) -> Vec<csv::Row> {
    let (problem, stay) = (leg.mission.problem(), leg.stay_samples(step_s));
    let stay = stay.iter().map(|sample| csv::Row::new(sample, &problem.kernels));
    stay.chain(csv::rows(&leg.trajectory, problem, step_s)).collect()
}

fn arcs(journey: &Journey, options: &Options) -> Result<Vec<records::Arc>, ExportError> {
    let centres =
        journey.legs.iter().flat_map(|leg| leg.trajectory.arcs()).map(|(centre, _)| centre);
    let (centres, mut arcs) = (Vec::from_iter(centres), Vec::new());
    for leg in &journey.legs {
        let kernels = &leg.mission.problem().kernels;
        if kernels.circular().is_some() {
            return Err(ExportError::Circular(options.format));
        }
        let file =
            records::File { kernels, options, centres: &centres, departure: journey.span.start };
        if let Some((centre, span)) = leg.stay {
            arcs.push(file.arc(centre, span, |epoch| leg.staying(epoch))?);
        }
        arcs.extend(file.arcs(&leg.trajectory)?);
    }
    if arcs.is_empty() { Err(ExportError::TooShort) } else { Ok(arcs) }
}
