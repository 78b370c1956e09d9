//! What keys do to the selected mission.

use super::{ask, forms, refuse, show};
use crate::report::{Block, Panel};
use crate::runs::Item;
use crate::tui::job::Job;
use crate::tui::keys::{MissionAction, Step};
use crate::tui::layout;
use crate::tui::message::Effect;
use crate::tui::model::{Check, Dialog, Model, Screen, Subject};

pub(super) fn act(model: &mut Model, action: MissionAction) -> Option<Effect> {
    use MissionAction::*;
    if action == New {
        return ask(model, forms::new_mission());
    }
    let file = model.missions.selected()?.clone();
    match (action, &file.check, &file.path) {
        (Solve, Check::Valid(mission), _) if mission.definition.is_itinerary() => {
            ask(model, forms::itinerary(&file.name, mission))
        }
        (Front, Check::Valid(mission), _) if mission.definition.is_itinerary() => {
            refuse(model, "A front is of one transfer; v sweeps an itinerary's objective.")
        }
        (Size, Check::Valid(mission), _) => ask(model, forms::size(&file.name, mission)),
        (Solve, Check::Valid(mission), _) => ask(model, forms::launch(&file.name, mission)),
        (Sweep, Check::Valid(_), _) => ask(model, forms::sweep(&model.missions)?),
        (Front, Check::Valid(mission), _) => ask(model, forms::front(&file.name, mission)),
        (Solve | Sweep | Front | Size, Check::Pending, _) => {
            refuse(model, format!("{} is still being checked; try again in a moment.", file.name))
        }
        (Solve | Sweep | Front | Size, Check::Invalid(_), _) => {
            refuse(model, format!("{} is invalid; e edits it.", file.name))
        }
        (Edit, _, Some(path)) => Some(Effect::Edit(path.clone())),
        (Edit, _, None) => {
            ask(model, forms::copy_mission("Edit a copy of this bundled mission", &file))
        }
        (Copy | New, ..) => ask(model, forms::copy_mission("Copy the mission", &file)),
        (Rename, _, path) => ask(model, forms::rename_mission(&file.name, path.clone()?)),
        (Delete, _, path) => {
            let title = file.title();
            let lines = [
                format!("Move mission {} ({title}) to the trash? u brings it back.", file.name),
                "Its runs stay, each with its own copy of it.".to_owned(),
            ];
            let panel = Panel::text("Delete", lines.map(|line| Block::Prose(line.into())).into());
            show(model, Dialog::text(panel, Some(Job::Delete(vec![Item::mission(path.as_ref()?)]))))
        }
        (Best, ..) => match file.best {
            Some((id, _)) => {
                model.open(Screen::board(Subject::Run(id)));
                None
            }
            None => refuse(model, "No run of this mission has converged yet; s starts one."),
        },
        (Scroll(pages), ..) => {
            let [_, area] = layout::list_and_details(model.size, model.missions.list.shown.len());
            let scroll = &mut model.missions.scroll;
            *scroll = layout::scrolled(&file.details(), area, *scroll, Step::Pages(pages));
            None
        }
    }
}
