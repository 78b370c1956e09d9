//! What keys do, and which jobs they ask for.

use crossterm::event::KeyModifiers;

use super::*;
use crate::export::Format;
use crate::runs::Status;
use crate::tui::message::{Done, Job};

fn job(effect: Option<Effect>) -> Job {
    match effect {
        Some(Effect::Job(job)) => *job,
        other => panic!("{other:?} is no job"),
    }
}

fn job_of(keys: &str) -> Job {
    job(Workbench::new(80, 24).press(keys))
}

fn listed(workbench: &Workbench) -> Vec<&str> {
    let runs = &workbench.model.runs;
    (0..runs.count()).map(|place| runs.row(place).unwrap().id()).collect()
}

#[test]
fn the_launch_dialog_sends_its_defaults_or_what_was_typed() {
    let sent = |keys| {
        let Job::Launch { launch, seeds, .. } = job_of(keys) else { panic!() };
        let changes: Vec<_> = launch.overrides.iter().map(ToString::to_string).collect();
        (changes.join(" "), seeds, launch.threads)
    };
    assert_eq!(sent("s\n"), ("solver.method=staged solver.effort=1 solver.seed=1".into(), 1, None));
    let typed = "solver.method=published solver.effort=2.5 solver.seed=7 to.altitude_km=500";
    assert_eq!(sent("s→\t2.5\t4\t7\t2\tto.altitude_km=500\n"), (typed.into(), 4, Some(2)));
}

#[test]
fn a_refused_dialog_keeps_its_text_and_a_busy_one_is_not_sent_twice() {
    let mut workbench = Workbench::new(80, 24);
    job(workbench.press("2i/far/away.json\n"));
    assert!(workbench.press("\n").is_none());
    workbench.send(Message::Done(Err("no such file".into())));
    let screen = workbench.screen();
    assert!(screen.contains("/far/away.json") && screen.contains("no such file"), "{screen}");
}

#[test]
fn a_new_run_opens_on_its_search_and_turns_to_its_summary_when_it_ends() {
    let mut workbench = Workbench::empty(80, 24).after("s\n");
    workbench.send(Message::Done(Ok(Done::Started(vec![DOSSIERS[2].run.clone()]))));
    assert!(workbench.screen().contains("[Search]"));
    let mut ended = listing();
    ended.runs[2].state.status = Status::Converged;
    workbench.tell(News::Runs(Ok(ended)));
    assert!(workbench.screen().contains("[Summary]"));
}

#[test]
fn only_y_deletes_and_never_a_run_at_work() {
    assert!(matches!(job_of("2jdy"), Job::DeleteRun(id) if id == "b4d5e6"));
    assert!(matches!(job_of("2⇟dy"), Job::DeleteRun(id) if id == "e00000"));
    assert!(matches!(job_of("3jdy"), Job::DeleteStudy(id) if id == "s4c5d6"));
    for keys in ["2d\n", "2dn", "2dd", "2jjdy"] {
        assert!(Workbench::new(80, 24).press(keys).is_none(), "{keys}");
    }
}

#[test]
fn r_resumes_an_unfinished_run_and_extends_a_finished_one() {
    assert!(matches!(job_of("2jjjr"), Job::Resume(run) if run.id == "d0e1f2"));
    assert!(matches!(job_of("2r\n"), Job::Extend(_, 2.0)));
    assert!(matches!(job_of("2jjx"), Job::Stop(run) if run.id == "c7f8a9"));
}

#[test]
fn an_export_takes_its_ending_from_the_format_or_its_format_from_the_ending() {
    let sent = |keys| {
        let Job::Export(_, to) = job_of(keys) else { panic!() };
        (to.format, to.path.display().to_string())
    };
    assert_eq!(sent("2e\n"), (Format::Csv, "tug-a1b2c3.csv".into()));
    assert_eq!(sent("2eo\n"), (Format::Oem, "tug-a1b2c3.oem".into()));
    assert_eq!(sent("2e\tbest.json\n"), (Format::Json, "best.json".into()));
}

#[test]
fn an_unsolved_run_never_heads_the_list_by_flight_time() {
    let workbench = Workbench::new(80, 24).after("2o");
    assert_eq!(listed(&workbench), ["a1b2c3", "b4d5e6", "c7f8a9", "d0e1f2", "e00000"]);
    assert_eq!(listed(&workbench.after("O/TUG conv\n")), ["b4d5e6", "a1b2c3"]);
}

#[test]
fn the_selection_stays_on_its_run_when_the_list_changes() {
    let mut workbench = Workbench::new(80, 24).after("2 j");
    let mut fewer = listing();
    fewer.runs.remove(0);
    workbench.tell(News::Runs(Ok(fewer)));
    assert_eq!(workbench.model.run().unwrap().id, "c7f8a9");
    assert!(workbench.model.runs.marks.is_empty());
}

#[test]
fn esc_and_a_key_that_arrive_together_both_count() {
    let mut workbench = Workbench::new(80, 24).after("2\n");
    workbench.send(Message::Key(KeyEvent::new(KeyCode::Char('j'), KeyModifiers::ALT)));
    assert!(workbench.screen().contains("2 of 5"));
}

#[test]
fn pasted_text_is_never_taken_for_keys() {
    let mut workbench = Workbench::new(80, 24).after("2");
    assert!(workbench.send(Message::Paste("dyq".into())).is_none());
    workbench.press("l");
    workbench.send(Message::Paste("a\x1b[2J\nb".into()));
    assert!(matches!(job(workbench.press("\n")), Job::Label(_, label) if label == "a[2Jb"));
}

#[test]
fn a_label_cannot_reach_the_terminal_as_a_command() {
    let mut workbench = Workbench::new(80, 24).after("2");
    let mut listing = listing();
    listing.runs[0].label = Some("\x1b]0;title\x07\u{202e}".into());
    workbench.tell(News::Runs(Ok(listing)));
    assert!(!workbench.screen().contains(['\x1b', '\x07', '\u{202e}']));
}

#[test]
fn down_alone_reaches_every_panel_of_a_page() {
    let mut workbench = Workbench::new(80, 24).after("2\n\t\t");
    let seen: String = (0..40).map(|_| (workbench.press("↓"), workbench.screen()).1).collect();
    for part in
        ["By generation", "By island", "By continuation stage", "Best flight time", "  5   1000"]
    {
        assert!(seen.contains(part), "{part}");
    }
}

#[test]
fn a_study_opens_a_point_and_comes_back_to_it() {
    let workbench = Workbench::new(80, 24).after("3\njj\n");
    assert!(workbench.screen().contains("[Summary]"));
    assert!(workbench.after("⎋").screen().contains("3 of 12"));
}
