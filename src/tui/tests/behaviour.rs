//! What keys do, and which jobs they ask for.

use crossterm::event::KeyModifiers;

use super::*;
use crate::export::Format;
use crate::runs::Item;
use crate::solution::Cause;
use crate::tui::job::{Destination, Done, Exported, Job, StudyRequest};
use crate::tui::model::{Check, Row};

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
    let id = |line| match runs.row(line).unwrap() {
        Row::Run(run) => run.id.as_str(),
        Row::Group(id, _) => id,
        Row::Unreadable(folder) => &folder.id,
    };
    (0..runs.count()).map(id).collect()
}

/// The ids or names that a job acts on.
fn hit(job: Job) -> String {
    let names: Vec<_> = match job {
        Job::Delete(items) => items.iter().map(|item| item.name().to_owned()).collect(),
        Job::Stop(runs)
        | Job::Resume(runs, _)
        | Job::Label(runs, _)
        | Job::Export(Exported::Runs(runs), _) => runs.into_iter().map(|run| run.id).collect(),
        other => panic!("{other:?}"),
    };
    names.join(" ")
}

#[test]
fn the_launch_dialog_sends_its_defaults_or_what_was_typed() {
    let sent = |keys| {
        let Job::Launch { request, seeds } = job_of(keys) else { panic!() };
        let launch = request.launch;
        let changes: Vec<_> = launch.overrides.iter().map(ToString::to_string).collect();
        (changes.join(" "), seeds, launch.threads)
    };
    assert_eq!(sent("s\n"), ("solver.method=staged solver.effort=1 solver.seed=1".into(), 1, None));
    let typed = "solver.method=published solver.effort=2.5 solver.seed=7 to.altitude_km=500";
    assert_eq!(sent("s→\t2.5\t4\t7\t2\tto.altitude_km=500\n"), (typed.into(), 4, Some(2)));
}

#[test]
fn a_mission_that_is_being_checked_can_be_read_and_is_solved_once_it_is_valid() {
    let mut workbench = Workbench::new(80, 24);
    let mut files = MISSIONS.clone();
    files[0].check = Check::Pending;
    workbench.tell(News::Missions(files));
    workbench.press("s");
    let screen = workbench.screen();
    for words in ["checking…", "from: Gateway,", "tug is still being checked"] {
        assert!(screen.contains(words), "{screen}");
    }
    workbench.tell(News::Missions(MISSIONS.clone()));
    assert!(matches!(job(workbench.press("s\n")), Job::Launch { .. }));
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
    workbench.send(Message::Done(Ok(Done::Started(vec![RUNS[2].run.clone()]))));
    assert!(workbench.screen().contains("[Search]"));
    let mut ended = listing();
    ended.runs[2].state.status = Status::Converged;
    let effect = workbench.tell(News::Runs(Ok(ended.clone())));
    assert!(
        matches!(effect, Some(Effect::Announce(words)) if words.starts_with("converged, 146.0"))
    );
    assert!(workbench.screen().contains("[Summary]"));
    assert!(workbench.tell(News::Runs(Ok(ended))).is_none());
}

#[test]
fn an_unconverged_run_shows_its_cause_and_a_key_that_suits_it() {
    let banner = |cause| {
        let mut listing = listing();
        (listing.runs[0].state.status, listing.runs[0].state.cause) =
            (Status::Unconverged, Some(cause));
        let mut workbench = Workbench::new(80, 24).after("2\n");
        workbench.tell(News::Runs(Ok(listing)));
        workbench.screen().lines().nth(2).unwrap().trim().to_owned()
    };
    assert_eq!(banner(Cause::Propellant), "w retries with changes: the propellant runs out");
    assert!(banner(Cause::NoFlight).starts_with("r searches further: no flight"));
}

#[test]
fn any_family_can_be_finished() {
    assert!(
        matches!(job_of("2\n\t\t\tfjj\n"), Job::Finish { from, family: 3 } if from.id == "a1b2c3")
    );
}

#[test]
fn a_notice_covers_no_border_and_goes_by_itself() {
    let mut workbench = Workbench::new(80, 24).after("2");
    let before = workbench.screen();
    workbench.send(Message::Done(Ok(Done::Said("Started.".into()))));
    let screen = workbench.screen();
    assert!(screen.lines().take(23).eq(before.lines().take(23)) && screen.ends_with("Started.\n"));
    (0..4).for_each(|_| _ = workbench.send(Message::Tick));
    assert_eq!(workbench.screen(), before);
}

#[test]
fn a_live_runs_figures_are_of_one_trajectory() {
    let mut listing = listing();
    listing.runs[2].state.flight_time_s = Some(325.0 * crate::astro::DAY_S);
    let mut workbench = Workbench::new(80, 24).after("2");
    workbench.tell(News::Runs(Ok(listing)));
    let screen = workbench.screen();
    let row = screen.lines().find(|line| line.contains("c7f8a9")).unwrap();
    assert!(row.contains("~325.000") && !row.contains("3066"), "{row}");
}

#[test]
fn keys_act_on_the_marks_and_never_on_the_run_after_them() {
    assert_eq!(hit(job_of("2  dy")), "a1b2c3 b4d5e6");
    assert_eq!(hit(job_of("2  lx\n")), "a1b2c3 b4d5e6");
    assert_eq!(hit(job_of("2  e\n")), "a1b2c3 b4d5e6");
    assert_eq!(hit(job_of("2*xy")), "c7f8a9");
    assert_eq!(hit(job_of("2*ry")), "d0e1f2");
    assert_eq!(hit(job_of("2/!running\n*dy")), "a1b2c3 b4d5e6 d0e1f2");
    // An open run is acted on by itself.
    assert_eq!(hit(job_of("2 \ndy")), "b4d5e6");
    assert_eq!(hit(job_of("2 Udy")), "b4d5e6");
    assert!(matches!(job_of("u"), Job::Restore));
}

#[test]
fn a_folded_group_is_marked_whole_and_filtered_by_its_runs() {
    let grouped = || Workbench::new(80, 24).with(seeds());
    assert_eq!(hit(job(grouped().press("2⇞ dy"))), "f00001 f00002 f00003 f00004 f00005");
    assert_eq!(listed(&grouped().after("2/seed>3 conv\nz")), ["f00004"]);
    assert_eq!(listed(&grouped().after("2/seed>3 !d0\nz")), ["fa11ed", "f00004", "f00005"]);
}

#[test]
fn a_filter_on_a_mission_field_passes_nothing_until_the_missions_are_read() {
    let mut workbench = Workbench::new(80, 24);
    workbench.model.runs.list.awaits_settings = true;
    workbench.press("2/thrust_n=7");
    assert!(listed(&workbench).is_empty() && workbench.screen().contains("still being read"));
    workbench.tell(News::Settings);
    assert_eq!(listed(&workbench), ["b4d5e6"]);
}

#[test]
fn tab_completes_a_fields_name_and_vary_starts_from_the_mission() {
    let Job::StartStudy(StudyRequest::Sweep { vary, .. }, None) = job_of("v\tincl\t30,60\n") else {
        panic!()
    };
    assert_eq!(vary, ["spacecraft.thrust_n=5.9,7.3545,8.8", "to.inclination_deg=30,60"]);
    assert!(Workbench::new(80, 24).after("v\tincl\t").screen().contains("Now 51.6."));
}

#[test]
fn a_front_starts_from_a_mission_and_a_margin_from_a_converged_run() {
    let Job::StartStudy(StudyRequest::Front { up_to, points, .. }, None) = job_of("f1.5\n") else {
        panic!()
    };
    assert_eq!((up_to, points), (1.5, 10));
    for keys in ["2m\t8\t→\n", "2\nm\t8\t→\n"] {
        let Job::StartStudy(StudyRequest::Margin { run, outage_days, points, .. }, Some(_)) =
            job_of(keys)
        else {
            panic!()
        };
        assert_eq!((run.id.as_str(), outage_days, points), ("a1b2c3", 2.0, 8));
    }
    assert!(Workbench::new(80, 24).after("2jjm").model.dialog.is_none());
}

#[test]
fn the_arrows_walk_a_map_and_a_one_field_study_offers_no_map() {
    let selected = |keys| Workbench::new(80, 24).after(keys).model.list().unwrap().selected();
    assert_eq!(
        ["3\n→→↓", "3\n←↑", "3\nf→", "3\n/thrust_n!=6\n→"].map(selected),
        [7, 0, 1, 6].map(Some)
    );
    let help = Workbench::new(80, 60).after("3j\n?").screen();
    assert!(!help.contains("map") && !help.contains("varied field"), "{help}");
}

#[test]
fn only_y_deletes_and_never_a_run_at_work() {
    assert_eq!(["2jdy", "2⇟dy", "jdy"].map(job_of).map(hit), ["b4d5e6", "e00000", "typo"]);
    assert!(
        matches!(job_of("3jdy"), Job::Delete(items) if items == [Item::Study("s4c5d6".into())])
    );
    for keys in ["2d\n", "2dn", "2dd", "2jjdy", "2   dy", "dy"] {
        assert!(Workbench::new(80, 24).press(keys).is_none(), "{keys}");
    }
}

#[test]
fn r_resumes_an_unfinished_run_and_extends_a_finished_one() {
    assert!(matches!(job_of("2jjjr"), Job::Resume(runs, _) if runs[0].id == "d0e1f2"));
    assert!(matches!(job_of("2r\n"), Job::Resume(_, changes) if changes.effort == Some(2.0)));
    assert!(matches!(job_of("2jjjR3\n"), Job::Resume(_, changes) if changes.threads == Some(3)));
    assert!(matches!(job_of("3lnew\n"), Job::LabelStudy(_, label) if label == "new"));
    assert_eq!(hit(job_of("2jjx")), "c7f8a9");
}

#[test]
fn an_export_takes_its_ending_from_the_format_or_its_format_from_the_ending() {
    let sent = |keys| {
        let Job::Export(_, to) = job_of(keys) else { panic!() };
        (to.options.format, to.path.display().to_string())
    };
    assert_eq!(sent("2e\n"), (Format::Csv, "tug-a1b2c3.csv".into()));
    assert_eq!(sent("2eo\n"), (Format::Oem, "tug-a1b2c3.oem".into()));
    assert_eq!(sent("2e\tbest.json\n"), (Format::Json, "best.json".into()));
    assert_eq!(sent("2e\tat-7.5\n"), (Format::Csv, "at-7.5.csv".into()));
    assert!(
        Workbench::new(80, 24).after("2eo\tx.txt\n").screen().contains("`.txt` is not the ending")
    );
}

#[test]
fn the_export_dialog_has_the_commands_flags_and_e_on_a_plot_exports_that() {
    let Job::Export(_, Destination { options, .. }) = job_of("2e\t\t\t600\n") else { panic!() };
    assert_eq!(options.step_s, Some(600.0));
    let Job::Export(Exported::Figure(figure), to) = job_of("2\n←←e\n") else { panic!() };
    assert_eq!((figure.panels[0].name, to.options.format), ("synodic-xy", Format::Svg));
}

#[test]
fn an_unsolved_run_never_heads_the_list_by_flight_time() {
    let workbench = Workbench::new(80, 24).after("2oj\n");
    assert_eq!(listed(&workbench), ["a1b2c3", "b4d5e6", "c7f8a9", "d0e1f2", "e00000"]);
    assert_eq!(listed(&workbench.after("O/TUG conv\n")), ["b4d5e6", "a1b2c3"]);
    assert_eq!(listed(&Workbench::new(80, 24).after("2/thrust_n=7\n")), ["b4d5e6"]);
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
    let seen: String = (0..60).map(|_| (workbench.press("↓"), workbench.screen()).1).collect();
    for part in ["Generations", "Populations", "Refinements", "Best flight time", " 1000 "] {
        assert!(seen.contains(part), "{part}");
    }
}

#[test]
fn a_study_opens_a_point_and_comes_back_to_it() {
    let workbench = Workbench::new(80, 24).after("3\njj\n");
    assert!(workbench.screen().contains("[Summary]"));
    assert!(workbench.after("⎋").screen().contains("3 of 12"));
}
