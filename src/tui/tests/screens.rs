//! What every screen looks like, at any size and in any theme.

use proptest::prelude::*;
use ratatui::style::{Color, Modifier};

use super::*;
use crate::report::{Page, Paper, Quantity};

/// Every screen and dialog, and the keys that lead to it.
const SCENES: [(&str, &str); 51] = [
    ("missions", ""),
    ("missions_invalid", "j"),
    ("launch", "s"),
    ("launch_refused", "s\t\t0\n"),
    ("sweep", "v"),
    ("front", "f"),
    ("margin", "2m"),
    ("size", "z"),
    ("runs", "2 "),
    ("runs_filtered", "2/weak"),
    ("runs_unreadable", "2⇟"),
    ("delete", "2  d"),
    ("export", "2e"),
    ("sort", "2o"),
    ("filter_refused", "2/thrust=7"),
    ("completion", "s\t\t\t\t\tto.a"),
    ("help_search", "2jj\n?"),
    ("run_window", "2\n←←\n.>>["),
    ("compare_paths", "2  c←←\n"),
    ("help", "2?"),
    ("run_live", "2jj\n"),
    ("run_killed", "2jjj\n"),
    ("run_summary", "2\n"),
    ("run_decision", "2\n\t"),
    ("family_menu", "2\n\t\t\tf"),
    ("run_families", "2\n\t\t\t"),
    ("run_trace", "2\n\t\t\t\t"),
    ("run_trace_time", "2\n\t\t\t\t⇟"),
    ("run_trace_live", "2jj\n\t\t"),
    ("run_elements", "2\n\t\t\t\t\t\t"),
    ("run_elements_ascii", "a2\n\t\t\t\t\t\t⇟"),
    ("run_thrust", "2\n←←←"),
    ("run_zoomed", "2\n←←←j\n→>>>++"),
    ("run_synodic", "2\n←←"),
    ("run_inertial", "2\n←"),
    ("report_overview", "2t"),
    ("report_budget", "2t\t"),
    ("report_eclipses", "2\nt\t\t"),
    ("report_attitude", "2t\t\t\t"),
    ("report_radiation", "2t←←←"),
    ("report_traffic", "2t←←"),
    ("report_ground", "2t←"),
    ("report_export", "2te"),
    ("compare_figures", "2   c"),
    ("compare_decisions", "2  c\t"),
    ("compare_convergence", "2  c\t\t"),
    ("compare_elements", "2  c\t\t\t\t."),
    ("studies", "3"),
    ("study_map", "3\njjjj"),
    ("study_curves", "3\nmyp"),
    ("study_dates", "3j\n"),
];

#[test]
fn every_screen_at_80_by_24() {
    for (name, keys) in SCENES {
        insta::assert_snapshot!(name, Workbench::new(80, 24).after(keys).screen());
    }
}

#[test]
fn a_large_terminal_shows_more_at_once() {
    for (name, keys) in [("large_runs", "2"), ("large_elements", "2\n\t\t\t\t\t\t")] {
        insta::assert_snapshot!(name, Workbench::new(160, 50).after(keys).screen());
    }
}

#[test]
fn an_itinerary_is_launched_and_its_budget_followed_at_80_by_24() {
    let mut workbench = Workbench::empty(80, 24);
    let tug = crate::mission::Bundled::find("tug-round-trip").unwrap();
    workbench.tell(News::Missions(vec![MissionFile::bundled(&tug)]));
    insta::assert_snapshot!("itinerary_launch", workbench.after("s").screen());

    let mut workbench = Workbench::empty(80, 24);
    workbench.tell(News::Studies(Ok((vec![fixtures::itinerary(&RUNS[0].run)], Vec::new()))));
    let workbench = workbench.after("3\n");
    insta::assert_snapshot!("itinerary_budget", workbench.screen());
    assert!(workbench.after("m").screen().contains("Flight time (days) so far"));
}

#[test]
fn a_batch_of_seeds_is_one_line_until_it_is_unfolded() {
    let workbench = Workbench::new(80, 24).with(seeds()).after("2⇞");
    insta::assert_snapshot!("runs_folded", workbench.screen());
    insta::assert_snapshot!("runs_unfolded", workbench.after("\n").screen());
}

#[test]
fn the_columns_stand_still_as_the_list_scrolls() {
    let many = (0..40).map(|number| {
        let mut run = RUNS[0].run.clone();
        run.id = format!("a{number:05}");
        run.label = (number == 39).then(|| "a label that is the longest".to_owned());
        run
    });
    let mut workbench = Workbench::new(80, 24).with(many.collect()).after("2⇞");
    let headings = |workbench: &Workbench| workbench.screen().lines().nth(2).unwrap().to_owned();
    let first = headings(&workbench);
    for _ in 0..4 {
        workbench.press("⇟");
        assert_eq!(headings(&workbench), first);
    }
}

#[test]
fn six_runs_are_compared_on_one_screen() {
    let run = |thrust: u32| {
        let change = format!("spacecraft.thrust_n={thrust}");
        fixtures::loaded_run(
            "a1b2c3",
            Status::Converged,
            1_050.0 / f64::from(thrust),
            1,
            &[&change],
        )
    };
    let runs: Vec<_> = (5..=10).map(run).collect();
    let mut workbench = Workbench::new(80, 24).after("2  c");
    let subject = workbench.model.subject().unwrap();
    workbench.tell(News::Pages(subject, Ok(report::comparison_pages(&Vec::from_iter(&runs)))));
    insta::assert_snapshot!("compare_six", workbench.screen());
}

/// The differences and the main figures of a comparison of runs with these labels and changes.
fn compared(runs: &[(Option<&str>, &[&str])]) -> String {
    let run = |&(label, changes): &(Option<&str>, &[&str])| {
        let mut loaded = fixtures::loaded_run("a1b2c3", Status::Converged, 144.0, 1, changes);
        loaded.run.label = label.map(String::from);
        loaded
    };
    let runs: Vec<_> = runs.iter().map(run).collect();
    let pages = report::comparison_pages(&Vec::from_iter(&runs));
    Paper { width: 80, glyphs: Glyphs::Unicode }.print(&pages[0].panels[..2])
}

#[test]
fn a_sweeps_points_are_headed_by_what_it_varies() {
    let (five, six) = ("spacecraft.thrust_n=5", "spacecraft.thrust_n=6");
    let labelled =
        compared(&[(Some("weak"), &[five]), (Some("weak"), &[six]), (Some("base"), &[])]);
    for heading in ["A weak thrust_n=5 ", "B weak thrust_n=6 ", "C base "] {
        assert!(labelled.contains(heading), "{labelled}");
    }
    // Three fields do not fit with their names, and the last two alone do not tell these apart.
    let low = ["to.altitude_km=500", "spacecraft.mass_kg=14000", "spacecraft.thrust_n=5.25"];
    let three = compared(&[(None, &low), (None, &low[1..]), (None, &[])]);
    for heading in ["A 500, 14000, 5.25 ", "B 463, 14000, 5.25 ", "C 463, 15000, 7.3545 "] {
        assert!(three.contains(heading), "{three}");
    }
}

#[test]
fn an_epoch_is_one_value_however_it_is_spelt() {
    let windows = |first: &str, second: &str| {
        let [first, second] = [first, second].map(|epoch| format!("window=\"{epoch}\""));
        compared(&[(None, &[&first]), (None, &[&second])])
    };
    for same in ["2025-05-24 12:00 UTC", "2025-05-24T12:00:00Z", "2025-05-24 12:00:37 TAI"] {
        assert!(windows("2025-05-24 12:00", same).contains("the missions are the same"), "{same}");
    }
    assert!(windows("2025-05-24 12:00", "2025-05-24 12:00 TDB").contains("window"));
}

#[test]
fn an_empty_workspace_says_what_to_press() {
    assert!(Workbench::empty(80, 24).after("2").screen().contains("choose a mission and press s"));
    assert!(Workbench::empty(80, 24).after("3").screen().contains("Press n"));
}

#[test]
fn the_last_tab_keeps_its_bracket_in_a_narrow_terminal() {
    assert!(Workbench::empty(34, 10).after("3").screen().contains("[3 Studies]"));
}

#[test]
fn the_commands_print_the_same_panels() {
    let paper = Paper { width: 80, glyphs: Glyphs::Ascii };
    let shown = paper.print(&report::everything(&RUNS[0]));
    let trace = RUNS[0].trace.as_ref().unwrap().as_ref();
    let traced = paper.print(&report::trace::with_heading(&RUNS[0].run, trace));
    for page in report::run_pages(&RUNS[0]) {
        let text = if page.name == Page::TRACE { &traced } else { &shown };
        page.panels.iter().for_each(|it| assert!(text.contains(&it.title), "{}", it.title));
    }
    insta::assert_snapshot!("trace", traced);
    let compared = paper.print(&report::comparison(&[&RUNS[0], &RUNS[1]]));
    let study =
        paper.print(&report::study(&STUDIES[0], &STUDIES[0].points, Some(Quantity::Propellant)));
    assert!(
        [shown, traced, compared, study]
            .iter()
            .all(|text| text.is_ascii() && text.lines().all(|line| line.len() <= 80))
    );
    insta::assert_snapshot!("answer", paper.print(&report::answer(&RUNS[0])));
}

#[test]
fn every_screen_draws_at_every_size_in_seven_bits_and_offers_a_way_out() {
    for (name, keys) in SCENES {
        let mut workbench = Workbench::new(80, 24).after(keys);
        workbench.model.glyphs = Glyphs::Ascii;
        for width in [0, 1, 29, 30, 41, 79, 140, 250] {
            for height in [0, 1, 7, 8, 13, 40] {
                workbench.send(Message::Resized(width, height));
                let screen = workbench.screen();
                assert!(screen.is_ascii() && !screen.contains("NaN"), "{name}:\n{screen}");
                let exits = ["q quit", "Esc", "n no"];
                let legible = width >= 29 && height >= 1;
                assert!(
                    !legible || exits.iter().any(|exit| screen.contains(exit)),
                    "{name}:\n{screen}"
                );
            }
        }
    }
}

#[test]
fn without_colour_the_selection_still_stands_out() {
    for (name, keys) in SCENES {
        let buffer = Workbench::new(80, 24).after(keys).buffer(Theme::Plain);
        assert!(
            buffer.content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)),
            "{name}"
        );
    }
    let buffer = Workbench::new(80, 24).after("2j").buffer(Theme::Plain);
    let reversed = (2..8).filter(|&y| buffer[(10, y)].modifier.contains(Modifier::REVERSED));
    assert_eq!(reversed.collect::<Vec<_>>(), [4]);
}

proptest! {
    #![proptest_config(crate::testing::seeded(40))]

    #[test]
    fn no_run_of_keys_panics(
        keys in "[123\n\n\t⎋⌫←→↑↓⇟ a-pr-z?/+.,<>*\\[\\]!=HJKLOU0é月-]{40}", width in 20..170u16, height in 5..55u16,
    ) {
        let mut workbench = Workbench::new(width, height);
        for key in keys.chars() {
            workbench.press(&key.to_string());
            prop_assert!(!workbench.screen().contains("NaN"));
        }
    }
}
