//! The race's choices, among families that are made up and never flown.

use super::*;
use crate::nodes::Decision;
use crate::solution::{Candidate, Cause};
use crate::solve::settings::Settings;
use crate::solve::staged::family::Finding;
use crate::testing::mission;
use crate::transfer::{Guess, Transfer, Unknown};

/// A race for `gateway-to-llo`, whose search has found captures with these costs and epochs.
fn with_captures(found: &[(f64, f64)], test: impl FnOnce(Context, Race)) {
    let transfer = Transfer::new(mission("gateway-to-llo", &[]).problem()).unwrap();
    let mut settings = Settings::default();
    settings.race.entries = 12;
    Context::aside(&transfer, &settings, |context| {
        let (surrogate, mut race) = (Surrogate::all(context, 0)[0], Race::default());
        for &(cost, epoch_s) in found {
            let mut guess = Guess::blank(&transfer.problem);
            (guess[Unknown::Epoch], guess[Unknown::Duration]) = (epoch_s, cost);
            guess[Unknown::Steering(0)] = 1.0;
            let origin = Origin::Search(Finding { cost, was_culled: false, follows: None });
            race.enter(context, Family::new(origin, surrogate, Goal::FASTEST, guess));
        }
        test(context, race);
    });
}

fn next(context: Context, race: &Race) -> Option<(Stage, Vec<u32>)> {
    let (stage, families) = race.next(context)?;
    Some((stage, families.iter().map(|family| family.number).collect()))
}

/// Has a family run so many heats in all, and end the last with this figure.
fn run(race: &mut Race, number: usize, heats: usize, figure: Figure) {
    let mut family = Family { stage: Stage::Continuation, ..race.families[number].clone() };
    family.figures.resize(heats, figure);
    race.update(Family { cost: figure.cost, ..family });
}

fn settle(context: Context, race: &mut Race, number: usize, cost: f64) {
    let figure = Figure { cost, width: 0.0, is_settled: true };
    run(race, number, context.settings.race.heats.len(), figure);
}

fn fail(race: &mut Race, number: usize, stage: Stage) {
    let state = State::Failed(Cause::EndConditions.into());
    race.update(Family { stage, state, ..race.families[number].clone() });
}

fn verify(context: Context, race: &mut Race, number: usize, verdict: Verdict) {
    let family = race.families[number].clone();
    let decision: Decision = family.decision(context).unwrap();
    let judged = Some(Candidate { verdict, ..Candidate::unfinished(decision) });
    race.update(Family { stage: Stage::Verify, judged, ..family });
}

#[test]
fn only_captures_within_the_search_s_error_start() {
    with_captures(&[(100.0, 0.0), (102.0, 2e5), (104.0, 4e5)], |context, race| {
        assert_eq!(next(context, &race), Some((Stage::Continuation, vec![0, 1])));
    });
}

#[test]
fn a_heat_has_places_for_the_cheapest_and_one_that_fails_makes_room() {
    let found = Vec::from_iter((0..8).map(|i| (100.0 + 0.3 * f64::from(i), 2e5 * f64::from(i))));
    with_captures(&found, |context, mut race| {
        let (heats, places) = (&context.settings.race.heats, context.settings.race.heats[4].places);
        for (number, cost) in (0..8).zip((0..8).rev()) {
            let figure = Figure { cost: 100.0 + f64::from(cost), width: 0.0, is_settled: false };
            run(&mut race, number, heats.len() - 1, figure);
        }
        let cheapest = Vec::from_iter(8 - places as u32..8);
        assert_eq!(next(context, &race), Some((Stage::Continuation, cheapest)));
        fail(&mut race, 7, Stage::Continuation);
        assert_eq!(next(context, &race).unwrap().1[0], 7 - places as u32);
    });
}

#[test]
fn a_smooth_minimum_goes_on_only_while_it_is_under_the_cost_of_a_sharper_one() {
    with_captures(&[(100.0, 0.0), (101.0, 2e5), (102.0, 4e5)], |context, mut race| {
        settle(context, &mut race, 0, 50.0);
        for (number, cost) in [(1, 10.0), (2, 51.0)] {
            run(&mut race, number, 2, Figure { cost, width: 1.0, is_settled: true });
        }
        assert_eq!(next(context, &race), Some((Stage::Continuation, vec![1])));
    });
}

#[test]
fn a_family_in_a_better_one_s_basin_waits_until_that_fails_or_needs_confirming() {
    with_captures(&[(100.0, 0.0), (101.0, 5e4)], |context, mut race| {
        assert_eq!(next(context, &race), Some((Stage::Continuation, vec![0])));
        let mut failed = race.clone();
        fail(&mut failed, 0, Stage::Continuation);
        assert_eq!(next(context, &failed), Some((Stage::Continuation, vec![1])));

        settle(context, &mut race, 0, 99.0);
        assert_eq!(next(context, &race), Some((Stage::Continuation, vec![1])));
    });
}

#[test]
fn the_cheapest_is_finished_and_verified_and_a_dearer_one_only_if_that_fails() {
    with_captures(&[(100.0, 0.0), (100.5, 2e5)], |context, mut race| {
        settle(context, &mut race, 0, 100.9);
        settle(context, &mut race, 1, 100.1);
        assert_eq!(next(context, &race), Some((Stage::Finish, vec![1])));
        race.families[1].stage = Stage::Finish;
        assert_eq!(next(context, &race), Some((Stage::Verify, vec![1])));

        let mut failed = race.clone();
        fail(&mut failed, 1, Stage::Verify);
        assert_eq!(next(context, &failed), Some((Stage::Finish, vec![0])));
        assert_eq!(failed.retries_left(context), context.settings.race.retries);

        verify(context, &mut race, 1, Verdict::Converged);
        assert_eq!((next(context, &race), race.answer().unwrap().number), (None, 1));
    });
}

#[test]
fn the_answer_is_the_cheapest_that_can_be_flown_and_a_minimum_wins_only_a_tie() {
    for (cost, answer) in [(99.0, 1), (99.9999, 0)] {
        with_captures(&[(100.0, 0.0), (100.5, 2e5)], |context, mut race| {
            settle(context, &mut race, 0, 100.0);
            settle(context, &mut race, 1, cost);
            verify(context, &mut race, 0, Verdict::Converged);
            verify(context, &mut race, 1, Verdict::failed(Cause::NotShownMinimal, ""));
            assert_eq!(race.answer().unwrap().number, answer);
        });
    }
}

#[test]
fn guesses_that_come_to_one_extremal_count_for_it_and_a_lone_one_earns_another_round() {
    let found = [(100.0, 0.0), (101.0, 5e3), (100.0, 1e3), (102.0, 4e5)];
    with_captures(&found, |context, mut race| {
        assert_eq!(race.families.len(), 3);
        settle(context, &mut race, 0, 99.0);
        settle(context, &mut race, 1, 99.1);
        assert_eq!(race.families[1].state, State::SameAs(0));
        verify(context, &mut race, 0, Verdict::Converged);
        assert_eq!((race.found_by(context, &race.families[0]), race.retries_left(context)), (3, 0));

        settle(context, &mut race, 2, 98.0);
        verify(context, &mut race, 2, Verdict::Converged);
        assert_eq!((race.found_by(context, &race.families[2]), race.retries_left(context)), (1, 1));
        race.work = 2 * context.settings.race.most_work as u64;
        assert_eq!(race.retries_left(context), 0);
    });
}

#[test]
fn of_two_families_at_one_extremal_the_cheaper_goes_on() {
    with_captures(&[(100.0, 0.0), (101.0, 5e3)], |context, mut race| {
        settle(context, &mut race, 0, 99.1);
        settle(context, &mut race, 1, 99.0);
        assert_eq!(race.families[0].state, State::SameAs(1));
        assert_eq!(next(context, &race), Some((Stage::Finish, vec![1])));
    });
}

#[test]
fn once_a_finish_has_failed_the_next_round_allows_less_time_and_longer_families_drop_out() {
    with_captures(&[(100.0, 0.0), (100.5, 2e5)], |context, mut race| {
        race.goal = Goal::least_propellant((10.0, 120.0));
        settle(context, &mut race, 0, 50.0);
        settle(context, &mut race, 1, 51.0);
        fail(&mut race, 0, Stage::Finish);
        assert_eq!(next(context, &race), Some((Stage::Finish, vec![1])));

        race.begin_round(context, 2);
        let longest = context.settings.race.shorter_share * 100.0;
        assert_eq!(race.goal_of_round().flight_time, Some((10.0, longest)));
        assert_eq!((next(context, &race), race.pace(context).best_cost), (None, f64::INFINITY));
    });
}
