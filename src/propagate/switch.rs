//! Locating the switches of the engine, so that steps end on them.
//!
//! The engine is held through a step, so one that passes a switch is still smooth, and the next
//! goes back. A short burn can hide within a step, so the peaks between two points count too.

use super::monitor::Monitor;

/// The longest step in s beside a switch. A step must not hold two peaks of the switching function,
/// which has two a revolution, and under J₂ as many as six small ones.
const NEAR_STEP: f64 = 0.25;
/// The longest step far from a switch.
const FAR_STEP: f64 = 0.9;

/// What the next switch asks of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Advice {
    /// The engine is in the wrong state, and no switch is near to account for it.
    Correct,
    /// The switch is within Euler's method of here.
    Switch,
    /// No further than this, which may be backward.
    Step(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Switch {
    pub running: bool,
    /// The margin, signed so that it rises through zero at the next switch.
    now: Monitor,
    curvature: f64,
    /// The largest rate of late.
    swing: f64,
    /// The step back to the last point at which the engine was surely in the right state.
    sound: Option<f64>,
    /// The step back to a peak that may reach zero.
    peak: Option<f64>,
}

impl Switch {
    pub const NEW: Self = Self {
        running: true,
        now: Monitor::ZERO,
        curvature: 0.0,
        swing: 0.0,
        sound: None,
        peak: None,
    };

    /// `margin` is positive where the engine should run, and `step` led here.
    #[inline(always)]
    pub fn observe(&mut self, margin: Monitor, step: f64) {
        let (before, sign) = (self.now, if self.running { -1.0 } else { 1.0 });
        let now = Monitor { value: sign * margin.value, rate: sign * margin.rate };
        self.now = now;
        if step != 0.0 {
            // From the cubic through both points. Over a tiny step that would be all rounding.
            if step.abs() > 1e-3 {
                let slope = (now.value - before.value) / step;
                self.curvature = (2.0 * before.rate + 4.0 * now.rate - 6.0 * slope) / step;
            }
            self.swing = now.rate.abs().max(self.swing * (1.0 - 0.3 * step.abs()));
            self.sound = self.sound.map(|back| back - step);
            let passed = step > 1e-3 && before.rate > 0.0 && now.rate < 0.0 && now.value <= 0.0;
            self.peak = if passed { doubtful_peak(before, now, step) } else { None };
        }
        if now.value <= 0.0 && self.peak.is_none() {
            self.sound = Some(0.0);
        }
    }

    #[inline(always)]
    pub fn advice(&self, landing_margin: f64) -> Advice {
        let Monitor { value, rate } = self.now;
        // No state of the engine is right at a point that is not a number. A step from there stalls.
        if value.is_nan() {
            return Advice::Step(NEAR_STEP);
        }
        let Some(sound) = self.sound else { return Advice::Correct };
        if value.abs() < landing_margin * rate {
            return Advice::Switch;
        }
        if let Some(back) = self.peak {
            return Advice::Step(back);
        }
        let root = -2.0 * value / (rate + (rate * rate - 2.0 * self.curvature * value).sqrt());
        if value <= 0.0 {
            // Where a switch is within reach, the steps must see every ripple.
            let swing = rate.abs().max(self.curvature.abs()).max(self.swing);
            let most = (-value / swing * 0.5).clamp(NEAR_STEP, FAR_STEP);
            Advice::Step(if root > 0.0 { root.min(most) } else { most })
        } else if sound > -landing_margin {
            // The engine has just switched, and may be a rounding short of where it should have.
            if rate < 0.0 { Advice::Step(0.3 * NEAR_STEP) } else { Advice::Correct }
        } else {
            Advice::Step(if (0.98 * sound..0.0).contains(&root) { root } else { 0.5 * sound })
        }
    }

    /// The step to the switch, by the tangent. Beside a peak that says little.
    pub fn remainder(&self) -> f64 {
        let step = -self.now.value / self.now.rate;
        if self.now.rate > 0.0 { step.clamp(-0.05, 0.05) } else { 0.0 }
    }

    pub fn flip(&mut self) {
        (self.running, self.curvature) = (!self.running, -self.curvature);
        (self.sound, self.peak) = (Some(0.0), None);
    }
}

/// The step back to a peak between two points, unless the cubic through them surely stays negative.
fn doubtful_peak(before: Monitor, now: Monitor, step: f64) -> Option<f64> {
    let negated = |monitor: Monitor| Monitor { value: -monitor.value, rate: -monitor.rate };
    let height = -negated(now).least_since(negated(before), step);
    let share = before.rate / (before.rate - now.rate);
    let doubt = (share * (1.0 - share)).powi(2) * (before.rate - now.rate) * step.powi(3);
    let inside = share.min(1.0 - share) * step > 1e-4;
    (height + doubt > 0.0 && inside).then_some((share - 1.0) * step)
}
