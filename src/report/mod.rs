//! Tables and plots. The commands print them, the workbench frames them, and figures hold them.

mod assessment;
mod attitude_limits;
mod centres;
mod compare;
pub(crate) mod families;
mod figure;
mod flight;
mod glossary;
mod group;
mod layout;
mod listing;
mod loaded_run;
mod naming;
mod pages;
mod panel;
pub(crate) mod plot;
mod race;
mod regime;
mod search;
mod solution;
mod standing;
mod steering;
mod study;
pub(crate) mod trace;
mod trajectory;

pub(crate) use assessment::{Report, Stations};
pub(crate) use attitude_limits::worst_steering;
pub(crate) use compare::{comparison, comparison_pages};
pub(crate) use figure::{Figure, FigureError};
pub(crate) use flight::Flight;
pub(crate) use glossary::glossary;
pub(crate) use group::Group;
pub(crate) use layout::{Column, Glyphs, Line, Table, Tone, number};
pub(crate) use listing::{RunColumns, affected_runs, run_table};
pub(crate) use loaded_run::LoadedRun;
pub(crate) use naming::{gap_warning, items, run_name};
pub(crate) use pages::{answer, everything, run_pages};
pub(crate) use panel::{Block, Content, PLOT_WIDTH, Page, Panel, Paper};
pub(crate) use plot::{End, Shape, View};
use regime::Regime;
pub(crate) use standing::{
    banner, brief_standing, ending, needs_effort, next_step, settings, standing,
};
pub(crate) use study::{
    Quantity, StudyPlot, point_table, study, study_name, study_standing, study_table,
};
