//! The schedule's choices, among families that are made up and never flown.

use super::*;
use crate::solve::search::Surrogate;
use crate::solve::settings::Settings;
use crate::solve::staged::family::Finding;
use crate::testing::mission;
use crate::transfer::{Goal, Guess, Transfer, Unknown};

/// A schedule for `gateway-to-llo`, whose search has found captures with these costs and epochs.
fn with_captures(found: &[(f64, f64)], test: impl FnOnce(Context, Schedule)) {
    let transfer = Transfer::new(mission("gateway-to-llo", &[]).problem()).unwrap();
    Context::aside(&transfer, &Settings::default(), |context| {
        let (surrogate, mut schedule) = (Surrogate::all(context, 0)[0], Schedule::default());
        for &(cost, epoch_s) in found {
            let mut guess = Guess::blank(&transfer.problem);
            (guess[Unknown::Epoch], guess[Unknown::Duration]) = (epoch_s, cost);
            guess[Unknown::Steering(0)] = 1.0;
            let family = Family::new(surrogate.label(), surrogate, Goal::FASTEST, guess);
            let finding = Some(Finding { cost, was_culled: false });
            schedule.adopt(context, Family { finding, ..family });
        }
        test(context, schedule);
    });
}

fn next(context: Context, schedule: &Schedule) -> Option<(Stage, Vec<u32>)> {
    let (stage, families) = schedule.next(context)?;
    Some((stage, families.iter().map(|family| family.number).collect()))
}

/// Ends a family's stage, at this cost or else with a failure.
fn end(schedule: &mut Schedule, number: usize, stage: Stage, cost: Option<f64>) {
    let mut family = Family { stage, ..schedule.families[number].clone() };
    family.state = cost.map_or(State::Failed(Cause::EndConditions.into()), |_| State::Passed);
    family.cost = cost.unwrap_or(family.cost);
    schedule.update(family);
}

#[test]
fn only_captures_within_the_search_s_error_are_continued() {
    with_captures(&[(100.0, 0.0), (102.0, 2e5), (104.0, 4e5)], |context, schedule| {
        assert_eq!(next(context, &schedule), Some((Stage::Continuation, vec![0, 1])));
    });
}

#[test]
fn a_large_gain_on_the_search_widens_the_shortlist_and_earns_another_round() {
    with_captures(&[(100.0, 0.0), (100.5, 2e5), (104.0, 4e5)], |context, mut schedule| {
        end(&mut schedule, 0, Stage::Continuation, Some(98.0));
        assert_eq!(next(context, &schedule), Some((Stage::Continuation, vec![1, 2])));
        end(&mut schedule, 0, Stage::Verify, Some(98.0));
        assert_eq!(schedule.retries(context), 1);
        end(&mut schedule, 0, Stage::Verify, Some(99.9));
        assert_eq!(schedule.retries(context), 0);
    });
}

#[test]
fn a_family_in_a_better_one_s_basin_waits_until_that_fails() {
    with_captures(&[(100.0, 0.0), (101.0, 5e4)], |context, mut schedule| {
        assert_eq!(next(context, &schedule), Some((Stage::Continuation, vec![0])));
        end(&mut schedule, 0, Stage::Continuation, None);
        assert_eq!(next(context, &schedule), Some((Stage::Continuation, vec![1])));
    });
}

#[test]
fn the_cheapest_is_finished_and_verified_and_a_dearer_one_only_if_that_fails() {
    with_captures(&[(100.0, 0.0), (100.5, 2e5)], |context, mut schedule| {
        end(&mut schedule, 0, Stage::Continuation, Some(100.9));
        end(&mut schedule, 1, Stage::Continuation, Some(100.1));
        assert_eq!(next(context, &schedule), Some((Stage::Finish, vec![1])));
        end(&mut schedule, 1, Stage::Finish, Some(100.1));
        assert_eq!(next(context, &schedule), Some((Stage::Verify, vec![1])));

        let mut failed = schedule.clone();
        end(&mut failed, 1, Stage::Verify, None);
        assert_eq!(next(context, &failed), Some((Stage::Finish, vec![0])));
        assert_eq!(failed.retries(context), context.settings.schedule.retries);

        end(&mut schedule, 1, Stage::Verify, Some(100.1));
        assert_eq!((next(context, &schedule), schedule.answer().unwrap().number), (None, 1));
    });
}

#[test]
fn two_families_that_come_to_one_extremal_count_once() {
    with_captures(&[(100.0, 0.0), (101.0, 5e3), (100.0, 1e3)], |_, mut schedule| {
        assert_eq!(schedule.families.len(), 2);
        end(&mut schedule, 0, Stage::Continuation, Some(99.0));
        end(&mut schedule, 1, Stage::Continuation, Some(99.1));
        assert_eq!(schedule.families[1].state, State::Duplicate);
        assert_eq!(schedule.by_usefulness().len(), 1);
    });
}
