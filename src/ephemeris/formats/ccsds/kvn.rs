//! Key-value notation.

use super::{Block, Field, Item};
use crate::ephemeris::formats::line::{Fault, Line, lines};

pub(super) fn scan<'a>(
    text: &'a str,
    visit: impl FnMut(Item<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    lines(text).filter(|line| !line.starts_with("COMMENT")).map(item).try_for_each(visit)
}

fn item(line: Line<'_>) -> Item<'_> {
    if line.text.starts_with(|c: char| c.is_ascii_digit()) {
        return Item::Row(line);
    }
    let Some((key, value)) = line.text.split_once('=') else {
        let marks = [
            ("META_START", Item::Open(Block::Metadata, line)),
            ("META_STOP", Item::Close(Block::Metadata)),
            ("COVARIANCE_START", Item::Open(Block::Covariance, line)),
            ("COVARIANCE_STOP", Item::Close(Block::Covariance)),
            ("TRAJ_START", Item::Open(Block::Trajectory, line)),
            ("TRAJ_STOP", Item::Close(Block::Trajectory)),
        ];
        return marks
            .into_iter()
            .find(|(mark, _)| line.is(mark))
            .map_or(Item::Row(line), |it| it.1);
    };
    if line.starts_with("CCSDS_") {
        return Item::Version(line.part(value));
    }
    // A number may have its unit after it, in brackets. A name may hold brackets of its own.
    let with_unit = value.strip_suffix(']').and_then(|rest| rest.split_once('['));
    let with_unit = with_unit.filter(|(number, _)| line.part(number).number().is_ok());
    let (value, unit) = with_unit.map_or((value, None), |(value, unit)| (value, Some(unit)));
    Item::Field(Field { key: key.trim(), value: line.part(value), unit, is_escaped: false })
}
