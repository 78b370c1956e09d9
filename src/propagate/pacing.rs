//! The step that accuracy allows, kept for every lane at once.

use super::Regime;
use super::rules::Rules;
use crate::dynamics::Lanes;

/// The step in s that an arc begins with.
pub(super) const FIRST_STEP: f64 = 0.15;
/// The share of the step that would just meet the tolerance which is tried.
const SAFETY: f64 = 0.85;

/// What each lane has learnt from its steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pacing<L = f64> {
    /// The step that accuracy allows.
    pub allowed: L,
    /// The last step that stood on this arc.
    pub last_step: L,
    /// How far back the last forward step began, which is before any event that it passed.
    pub bracket: L,
    /// The steps that have been tried, and the switches of the engine.
    pub steps: L,
    /// The mean of about the last hundred steps that were tried.
    pub mean_step: L,
    /// The step that would just have met the tolerance, when one was last tried in full.
    ideal: L,
}

impl Pacing {
    /// At the start of an arc, after this many steps.
    pub const fn after(steps: f64) -> Self {
        Self {
            allowed: FIRST_STEP,
            last_step: 0.0,
            bracket: 0.0,
            steps,
            mean_step: FIRST_STEP,
            ideal: 0.0,
        }
    }
}

impl<L: Lanes> Pacing<L> {
    pub fn zero(zero: L) -> Self {
        Self {
            allowed: zero,
            last_step: zero,
            bracket: zero,
            steps: zero,
            mean_step: zero,
            ideal: zero,
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Pacing {
        Pacing {
            allowed: self.allowed.get(lane),
            last_step: self.last_step.get(lane),
            bracket: self.bracket.get(lane),
            steps: self.steps.get(lane),
            mean_step: self.mean_step.get(lane),
            ideal: self.ideal.get(lane),
        }
    }

    pub fn set(&mut self, lane: usize, own: &Pacing) {
        self.allowed.set(lane, own.allowed);
        self.last_step.set(lane, own.last_step);
        self.bracket.set(lane, own.bracket);
        self.steps.set(lane, own.steps);
        self.mean_step.set(lane, own.mean_step);
        self.ideal.set(lane, own.ideal);
    }

    /// The longest step that accuracy and the tables allow, where dτ/ds is `pace`.
    #[inline(always)]
    pub fn longest(&self, pace: L, rules: &Rules) -> L {
        let of_tables = pace.splat(rules.max_step_time) / pace;
        self.allowed.min(pace.splat(rules.max_step)).min(of_tables)
    }

    /// Learns from steps that could have been `slack` times as long, in the lanes where `tried` is
    /// one. Gives one where the step stands, and zero elsewhere.
    #[inline(always)]
    pub fn judge(&mut self, tried: L, length: L, slack: L, regime: Regime) -> L {
        let (zero, one, size) = (slack.splat(0.0), slack.splat(1.0), length.abs());
        // A slack that is not a number counts as none.
        let slack = zero.if_below(slack, slack, zero);
        let accepted = slack.if_below(one, zero, tried);
        let (ideal, growth) = (size * slack, if regime == Regime::Averaged { 5.0 } else { 3.0 });
        // On the way into a close pass each step must be shorter than the last. So a fall in the
        // ideal step is taken to go on (Gustafsson, 1994), or every second one would be refused.
        let trend = zero.if_below(accepted, one.min(ideal / self.ideal).max(one * 0.5), one);
        let suggested = size * (slack * trend * SAFETY).max(one * 0.2).min(one * growth);
        // A step cut short for an event says little about how long one may be.
        let cut_short = size.if_below(self.allowed * 0.7, accepted, zero);
        let allowed = zero.if_below(cut_short, self.allowed.max(suggested), suggested);
        let bracket = zero.if_below(length, length, self.bracket + length);
        *self = Self {
            allowed: zero.if_below(tried, allowed, self.allowed),
            last_step: zero.if_below(accepted, length, self.last_step),
            bracket: zero.if_below(accepted, bracket, self.bracket),
            steps: self.steps + tried,
            mean_step: zero.if_below(tried, self.mean_step * 0.99 + size * 0.01, self.mean_step),
            ideal: zero.if_below(accepted - cut_short, ideal, self.ideal),
        };
        accepted
    }
}
