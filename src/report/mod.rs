//! Tables and plots as text. The commands print them, and the workbench frames the same ones.

mod compare;
mod dossier;
mod flight;
mod layout;
mod listing;
mod pages;
mod panel;
mod plot;
mod search;
mod solution;
mod study;
mod trajectory;

pub(crate) use compare::{comparison, comparison_pages};
pub(crate) use dossier::Dossier;
pub(crate) use flight::Flight;
pub(crate) use layout::{Column, Glyphs, Line, Table, Tone, number};
pub(crate) use listing::{brief_standing, run_name, run_table, settings, standing, status_word};
pub(crate) use pages::{answer, everything, run_pages};
pub(crate) use panel::{Block, Content, PLOT_WIDTH, Page, Panel, Paper};
pub(crate) use plot::{Shape, View};
pub(crate) use search::stage_name;
pub(crate) use study::{
    Quantity, StudyPlot, point_table, study, study_name, study_standing, study_table,
};
