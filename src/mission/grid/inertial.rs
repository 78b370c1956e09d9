//! The slip of moving a launch to another date while its plane stays fixed in space.

use super::Grid;
use crate::mission::Definition;
use crate::mission::schema::{self, WINDOWS};

impl Grid {
    /// A remark if the grid varies the epoch of a state about the Earth that does not turn with it.
    pub fn remark(&self, base: &Definition) -> Option<String> {
        let varies = |path: &str| self.axes.iter().any(|axis| axis.path == path);
        let first = base.with(&self.point(0)).ok()?;
        let from = schema::root(&first.root).get("from")?;
        let (path, state) = if from.name() == "Coasting" {
            ("from.0", from.items().into_iter().next()?)
        } else {
            ("from", from)
        };
        let is_dated_by_window = state.get("epoch").is_none() && WINDOWS.into_iter().any(varies);
        (varies(&format!("{path}.epoch")) || is_dated_by_window).then_some(())?;
        state.get("body")?.choice(&[("Earth", ())]).ok()?;
        let is_earth_fixed =
            state.get("frame").is_some_and(|it| it.choice(&[("EarthFixed", ())]).is_ok());
        let mend = match state.choice(&[("State", true), ("Elements", false)]).ok()? {
            true if !is_earth_fixed => "`frame: EarthFixed`",
            false if state.get("node_longitude_deg").or(state.get("ltan")).is_none() => {
                "`node_longitude_deg`"
            }
            _ => return None,
        };
        Some(format!(
            "`from` is inertial, so its node does not turn with the Earth as its epoch is varied; \
             for a launcher's injection, give {mend}"
        ))
    }
}
