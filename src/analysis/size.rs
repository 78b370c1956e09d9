//! Sizing: the value of one field at which a term, such as `days<=90`, just holds.
//!
//! Each trial solves the mission at one value, starting from the nearest that has an answer. The
//! next value is the secant's root of the term's excess, over the logarithm of the value, where a
//! power law is a straight line. Bisection takes over where that fails, or where the term has no
//! figure. The answer is a trial at which the term holds after a full search.

use serde::{Deserialize, Serialize};

use super::case::Case;
use super::error::AnalysisError;
use super::points::{Finding, Next, Points, Standing, Trial};
use crate::mission::{AnyMission, Axis, AxisValue, Definition, Grid, Override};
use crate::solution::WarmStart;
use crate::solve::Scope;
use crate::text::excerpt;

/// The share of itself within which the value is found.
const TOLERANCE: f64 = 1e-3;
/// Enough to bisect a range of a thousand to one twice over.
const MAX_TRIALS: usize = 40;
/// A secant's step shorter than this many tolerances should land within one, so its trial is the
/// one that searches in full.
const LAST_STEP: f64 = 8.0;
/// The least distance, in tolerances, between two trials whose slope is believed. The cost ripples
/// as revolutions are gained and lost.
const LEAST_BASELINE: f64 = 3.0;
/// How much steeper the excess is taken to be near its root than over a longer stretch, at most.
const BENDING: f64 = 1.5;
/// With no slope to go by, the second trial is this share of the range from the first.
const PROBE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sizing {
    /// The path of the field.
    pub field: String,
    pub low: f64,
    pub high: f64,
    /// The term, as a filter has it.
    pub term: String,
    /// The value to try first.
    first: f64,
    /// The estimated slope of the excess there, over [`Self::place`].
    slope: Option<f64>,
}

/// What a sizing does after its trials so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decision {
    Try { value: f64, searches: bool },
    Conclude(Conclusion),
}

/// How a sizing ends. Each number is a trial's, from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Conclusion {
    /// The term just holds at this trial.
    Found(usize),
    /// The term holds at both ends of the range, or at neither.
    Throughout { holds: bool, ends: [usize; 2] },
    /// The trials have run out.
    Unsettled,
}

/// The excess as a straight line over [`Sizing::place`].
struct Secant {
    /// The place at which it is zero.
    root: f64,
    slope: f64,
    /// The size of a slope that is safe to judge an answer by. Two trials of different families
    /// would make the line far too steep.
    least_slope: f64,
}

impl Sizing {
    /// `vary` is `path=LOW..HIGH`. `estimate` gives the term's excess for a mission without solving
    /// it, if it can.
    pub fn lay_out(
        mission: &Definition,
        vary: &str,
        term: &str,
        estimate: impl Fn(&AnyMission) -> Option<f64>,
    ) -> Result<(Self, Grid), AnalysisError> {
        let given: Override = vary.parse()?;
        let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        let range = given.value().split_once("..").filter(|(_, high)| !high.starts_with('.'));
        let range =
            range.and_then(|(low, high)| number(low).zip(number(high.trim_start_matches('='))));
        let Some((a, b)) = range.filter(|(a, b)| a != b && (a - b).is_finite()) else {
            return Err(AnalysisError::Refused(format!(
                "`{}` is no range of numbers; write FIELD=LOW..HIGH, as in spacecraft.thrust_n=0.2..2",
                excerpt(vary)
            )));
        };
        let (field, term) = (given.path().to_owned(), term.trim().to_owned());
        let (low, high) = (a.min(b), a.max(b));
        let mut sizing = Self { field, low, high, term, first: low, slope: None };
        let at = |value| AnyMission::new(mission.with(&[Override::new(given.path(), value)])?);
        let ends = [at(low)?, at(high)?];

        let [from, to] = [low, high].map(|value| sizing.place(value));
        let own = mission.fields().into_iter().find(|(path, _)| *path == sizing.field);
        let own = own.and_then(|(_, text)| number(&text)).filter(|it| (low..=high).contains(it));
        let middle = sizing.value(from.midpoint(to));
        // A field that takes only whole numbers is refused here.
        at(middle)?;
        sizing.first = own.unwrap_or(middle);
        if let [Some(a), Some(b)] = ends.each_ref().map(estimate)
            && (b - a).abs() > TOLERANCE
        {
            let slope = (b - a) / (to - from);
            (sizing.first, sizing.slope) = (sizing.value(from - a / slope), Some(slope));
        }
        // The values of the trials are not known yet, so the axis only counts them.
        let values = vec![AxisValue::from(sizing.first); MAX_TRIALS];
        let grid = Axis { path: sizing.field.clone(), values }.into();
        Ok((sizing, grid))
    }

    /// Where a value lies along the search: its logarithm, if the range is above zero.
    fn place(&self, value: f64) -> f64 {
        if self.low > 0.0 { value.ln() } else { value }
    }

    /// The value of the range that is nearest to a place, with few enough digits to be typed back.
    fn value(&self, place: f64) -> f64 {
        let exact = if self.low > 0.0 { place.exp() } else { place };
        format!("{exact:.6e}").parse().unwrap_or(exact).clamp(self.low, self.high)
    }

    /// The tolerance at a value, as a distance between places.
    fn tolerance(&self, value: f64) -> f64 {
        let least = TOLERANCE * (self.high - self.low);
        TOLERANCE * if self.low > 0.0 { 1.0 } else { value.abs().max(least) }
    }

    fn apart(&self, a: f64, b: f64) -> f64 {
        (self.place(a) - self.place(b)).abs() / self.tolerance(a)
    }

    /// What follows these trials.
    pub fn decide(&self, trials: &[Trial]) -> Decision {
        match self.choose(trials) {
            Decision::Try { .. } if trials.len() >= MAX_TRIALS => {
                Decision::Conclude(Conclusion::Unsettled)
            }
            decision => decision,
        }
    }

    fn choose(&self, trials: &[Trial]) -> Decision {
        // A later trial at one value takes the place of an earlier.
        let stands = |&(number, trial): &(usize, &Trial)| {
            trials[number + 1..].iter().all(|later| later.value != trial.value)
        };
        let mut standing = Vec::from_iter(trials.iter().enumerate().filter(stands));
        standing.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let Some(last) = trials.last() else {
            return Decision::Try { value: self.first, searches: true };
        };
        let secant = self.secant(&standing);
        let root = secant.as_ref().map(|secant| (secant.root, secant.slope));
        let aim = |(root, slope): (f64, f64)| {
            // Short of the root by a part of the tolerance, so that the term holds there.
            let value = self.value(root - slope.signum() * 0.4 * self.tolerance(self.value(root)));
            Decision::Try { value, searches: self.apart(value, last.value) < LAST_STEP }
        };
        let settle = |(number, trial): (usize, &Trial)| match trial.was_searched {
            true => Decision::Conclude(Conclusion::Found(number)),
            false => Decision::Try { value: trial.value, searches: true },
        };
        if let Some(secant) = &secant
            && let Finding::Excess(excess @ ..=0.0) = last.finding
            && excess.abs() <= secant.least_slope * self.tolerance(last.value)
        {
            return settle((trials.len() - 1, last));
        }
        let changes =
            standing.windows(2).filter(|it| it[0].1.finding.holds() != it[1].1.finding.holds());
        let Some(&[below, above]) = changes.max_by_key(|it| it[0].0.max(it[1].0)) else {
            return self.outwards(&standing, root.map(aim));
        };
        let (holding, failing) =
            if below.1.finding.holds() { (below, above) } else { (above, below) };
        // A full search may have found a better family than the failing trial started from.
        let is_stale = failing.0 < holding.0
            && holding.1.was_searched
            && failing.1.finding != Finding::NoTransfer;
        let is_closed = self.apart(holding.1.value, failing.1.value) <= 1.0;
        let is_inside = |value| below.1.value < value && value < above.1.value;
        // The secant creeps up on a jump from one side.
        let creeps = trials.len() > 4
            && trials.iter().rev().take(3).all(|it| it.finding.holds() == last.finding.holds());
        match root.map(aim) {
            Some(aimed @ Decision::Try { value, .. })
                if is_inside(value) && !is_closed && !creeps =>
            {
                aimed
            }
            _ if is_stale && (is_closed || root.is_some()) => {
                Decision::Try { value: failing.1.value, searches: false }
            }
            _ if is_closed => settle(holding),
            _ => {
                let middle = self.place(below.1.value).midpoint(self.place(above.1.value));
                Decision::Try { value: self.value(middle), searches: false }
            }
        }
    }

    /// The line through the latest trial that has an excess, and the latest before it that is far
    /// enough away.
    fn secant(&self, standing: &[(usize, &Trial)]) -> Option<Secant> {
        let mut latest_first = standing.to_vec();
        latest_first.sort_by_key(|&(number, _)| std::cmp::Reverse(number));
        let mut measured = latest_first.iter().filter_map(|(_, trial)| match trial.finding {
            Finding::Excess(excess) => Some((trial.value, excess)),
            Finding::NoTransfer | Finding::Transfer { .. } => None,
        });
        let (value, excess) = measured.next()?;
        let others = measured.filter(|other| self.apart(value, other.0) >= LEAST_BASELINE);
        let slopes =
            others.map(|other| (other.1 - excess) / (self.place(other.0) - self.place(value)));
        let slopes = Vec::from_iter(slopes.chain(self.slope).filter(|slope| slope.is_normal()));
        let slope = *slopes.first()?;
        let least_slope =
            slopes.iter().fold(slope.abs(), |least, it| least.min(BENDING * it.abs()));
        Some(Secant { root: self.place(value) - excess / slope, slope, least_slope })
    }

    /// What follows trials that all hold, or all fail: the one that is `aimed` at if it is new, and
    /// then the ends of the range.
    fn outwards(&self, standing: &[(usize, &Trial)], aimed: Option<Decision>) -> Decision {
        let at = |value: f64| standing.iter().find(|(_, trial)| trial.value == value);
        match (aimed, standing) {
            (Some(aimed @ Decision::Try { value, .. }), _)
                if at(value).is_none() && standing.len() < 6 =>
            {
                aimed
            }
            (None, [(_, Trial { value, finding: Finding::Excess(_), .. })]) => {
                let [from, here, to] = [self.low, *value, self.high].map(|value| self.place(value));
                let step = (PROBE * (to - from)).copysign(from.midpoint(to) - here);
                Decision::Try { value: self.value(here + step), searches: false }
            }
            _ => match (at(self.low), at(self.high)) {
                (Some(low), Some(high)) => {
                    let (holds, ends) = (low.1.finding.holds(), [low.0, high.0]);
                    Decision::Conclude(Conclusion::Throughout { holds, ends })
                }
                (low, _) => {
                    let value = if low.is_none() { self.low } else { self.high };
                    Decision::Try { value, searches: true }
                }
            },
        }
    }

    /// What to do at a point, which is a trial or one transfer of a trial.
    pub(super) fn case(&self, points: Points, index: usize) -> Next {
        let (each, trials) = (points.grid.points_a_setting(), (points.trials)());
        let Some(before) = trials.get(..index / each) else {
            // Only a solve that is going on can lead here.
            let mut unended = (trials.len() * each..index).map(points.standing);
            let is_due = matches!(self.decide(&trials), Decision::Try { .. })
                && matches!(
                    unended.find(|it| !matches!(it, Standing::Finished(_))),
                    Some(Standing::Pending) | None
                );
            return if is_due { Next::Wait } else { Next::Skip };
        };
        let Decision::Try { value, searches } = self.decide(before) else { return Next::Skip };
        let mut neighbours = Vec::from_iter(before.iter().enumerate().rev());
        neighbours
            .sort_by(|a, b| self.apart(value, a.1.value).total_cmp(&self.apart(value, b.1.value)));
        // After a full search, its family is the one to follow.
        if let Some(last) = before.last().filter(|last| last.was_searched && last.finding.holds()) {
            neighbours.insert(0, (before.len() - 1, last));
        }
        let answers =
            neighbours.iter().filter_map(|(number, _)| points.best(number * each + index % each));
        // The neighbour's fastest transfer is that of another mission.
        let start = answers
            .filter(|it| it.flyable())
            .map(|it| WarmStart { fastest: None, ..it.warm_start() });
        let warm_starts =
            points.warm_starts.iter().cloned().chain(start.take(1)).collect::<Vec<_>>();
        let scope = if searches || warm_starts.is_empty() {
            Scope::Everywhere
        } else {
            Scope::WarmStartsFirst
        };
        Case::new(vec![Override::new(&self.field, AxisValue::from(value).text)], warm_starts, scope)
            .into()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Sizes over 1 to 100, where `solve` gives the finding at a value, searched or not. Once a
    /// search has been made anywhere but at first, later trials follow its family.
    fn size(slope: Option<f64>, solve: impl Fn(f64, bool) -> Finding) -> (Conclusion, Vec<Trial>) {
        let (field, term) = Default::default();
        let sizing = Sizing { field, low: 1.0, high: 100.0, term, first: 10.0, slope };
        let mut trials = Vec::<Trial>::new();
        loop {
            match sizing.decide(&trials) {
                Decision::Conclude(conclusion) => return (conclusion, trials),
                Decision::Try { value, searches } => {
                    let mut searched =
                        trials.iter().map(|it| it.was_searched).chain([searches]).skip(1);
                    let finding = solve(value, searched.any(|it| it));
                    trials.push(Trial { value, was_searched: searches, finding });
                }
            }
        }
    }

    fn found((conclusion, trials): (Conclusion, Vec<Trial>)) -> (f64, usize) {
        let Conclusion::Found(number) = conclusion else {
            panic!("{conclusion:?} after {trials:?}")
        };
        assert!(trials[number].was_searched && trials[number].finding.holds());
        (trials[number].value, trials.len())
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2_000))]

        #[test]
        fn a_bent_power_law_takes_a_few_trials(root in 5.0..20.0, power in 0.7..1.3, falls: bool) {
            let sign = if falls { -1.0 } else { 1.0 };
            let figure = |value: f64| value.powf(sign * power) + 0.1 * f64::powf(root, sign * power);
            let excess = |value, _| Finding::Excess((figure(value) / figure(root)).ln());
            let (value, trials) = found(size(Some(sign), excess));
            prop_assert!((value / root - 1.0).abs() <= 1.01e-3 && trials <= 5, "{value} in {trials}");
            prop_assert!((found(size(None, excess)).0 / root - 1.0).abs() <= 1.01e-3);
        }

        #[test]
        fn an_edge_is_found_where_the_figure_jumps_or_transfers_end(edge in 1.5..90.0_f64, kind in 0..3) {
            let (value, _) = found(size(None, |value, _| match (kind, value <= edge) {
                (0, holds) => Finding::Excess(0.1 * (value / edge).ln() + if holds { -0.2 } else { 0.3 }),
                (1, true) => Finding::Excess(0.1 * (value / edge).ln() - 0.2),
                (_, true) => Finding::Transfer { holds: true },
                (_, false) => Finding::NoTransfer,
            }));
            prop_assert!((0.999..=1.0).contains(&(value / edge)), "{value}");
        }

        #[test]
        fn a_better_family_from_the_full_search_moves_the_answer(root in 3.0..30.0_f64, gain in 0.005..0.1_f64) {
            // The first trial searches too, and would be the answer if the term just held there.
            prop_assume!(((root / 10.0).ln() + gain).abs() > 2e-3);
            let (value, _) = found(size(Some(-1.1), |value, is_better| {
                Finding::Excess((root / value).ln() + if is_better { 0.0 } else { gain })
            }));
            prop_assert!((value / root - 1.0).abs() <= 2e-3, "{value}");
        }
    }

    #[test]
    fn a_range_with_no_such_value_ends_with_both_its_ends() {
        for (root, always) in [(0.5, true), (200.0, false)] {
            let (conclusion, trials) =
                size(Some(-1.0), |value, _| Finding::Excess(f64::ln(root / value)));
            let Conclusion::Throughout { holds, ends } = conclusion else { panic!("{trials:?}") };
            assert_eq!(
                (holds, ends.map(|it| trials[it].value), trials.len()),
                (always, [1.0, 100.0], 3)
            );
        }
    }
}
