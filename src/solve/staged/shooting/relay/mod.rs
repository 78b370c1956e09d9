//! Takes a guess that Newton's method cannot use downhill to one that it can.
//!
//! The flight is cut into [`legs`] at [`gate`]s. Missing the far orbit has a price, which the method
//! of multipliers moves until the miss is gone.

mod cutting;
mod gate;
mod legs;
mod unbroken;

use std::f64::consts::TAU;

use self::legs::Care::{self, Fine, Rough};
use self::legs::Pricing::{self, Newton, Plain};
use self::legs::{Relay, SWEEP};
use super::{CHAOTIC, Form, Shooting, Shot, TOO_SENSITIVE};
use crate::optimize::{Descent, Path};
use crate::propagate::{Failure, Trail};

struct Stage {
    /// The miss that costs as much as it saves.
    slack: f64,
    /// A descent ends when a step would gain less than this.
    gain: f64,
    /// The stage is repeated until the miss is less than this.
    miss: f64,
    /// Those of one bout.
    steps: u32,
    care: Care,
    pricing: Pricing,
}

const ANY: f64 = f64::INFINITY;
const ROUGH: Stage =
    Stage { slack: 0.0, gain: 0.0, miss: ANY, steps: BOUT, care: Rough, pricing: Plain };
const TO_HYBRID: [Stage; 5] = [
    Stage { slack: 0.1, gain: 1e-4, ..ROUGH },
    Stage { slack: 0.05, gain: 1e-5, ..ROUGH },
    Stage { slack: 0.02, gain: 1e-6, ..ROUGH },
    Stage { slack: 0.01, gain: 1e-8, care: Fine, ..ROUGH },
    Stage { slack: 1e-3, gain: 1e-15, care: Fine, ..ROUGH },
];
const THROUGH_SHADOW: [Stage; 5] = [
    Stage { slack: 0.02, gain: 1e-4, ..ROUGH },
    Stage { slack: 2e-3, gain: 1e-5, ..ROUGH },
    Stage { slack: 1e-3, gain: 1e-6, ..ROUGH },
    Stage { slack: 5e-4, gain: 1e-7, miss: 3e-6, pricing: Newton, ..ROUGH },
    Stage { slack: 5e-4, gain: 1e-10, miss: 5e-8, care: Fine, pricing: Newton, ..ROUGH },
];
/// A smooth spiral's time hardly depends on its last longitude, and a descent would creep along it.
/// Newton's method goes by the slope there, so it takes over early.
const IN_SUNLIGHT: [Stage; 4] = [
    Stage { slack: 0.02, gain: 1e-4, ..ROUGH },
    Stage { slack: 2e-3, gain: 1e-5, ..ROUGH },
    Stage { slack: 1e-3, gain: 1e-6, ..ROUGH },
    Stage { slack: 5e-4, gain: 1e-10, steps: 4, care: Fine, ..ROUGH },
];
/// The steps after which the flight is cut afresh, since a gate may have drifted into a close pass.
const BOUT: u32 = 30;
const MOST_BOUTS: u32 = 30;
const MOST_REPEATS: u32 = 8;
/// A pass this far underground, in lunar radii, will not rise again.
const BURIED: f64 = -0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve::staged) enum Halt {
    /// The guess cannot be cut into legs.
    Unsuited,
    Failed(&'static str),
}

const LOST: Halt = Halt::Failed("the descent found no minimum");

/// A descent under way.
struct Race<'a> {
    relay: Relay<'a>,
    path: Path,
    /// The price of the far orbit's size, as the guess had it.
    fair_price: f64,
    /// Those that ended without arriving, and those of them that were stuck.
    bouts: u32,
    stuck: u32,
}

impl Shooting<'_> {
    /// A flight of this system's form that all but meets its conditions. The guess is a hybrid,
    /// and `trail` is its exact part as it was found, perhaps under rougher forces.
    pub fn descend(&self, trail: Trail) -> Result<Shot, Halt> {
        let stages: &[Stage] = match (self.form, self.course.has_shadow()) {
            (Form::Hybrid, _) => &TO_HYBRID,
            (Form::Exact, true) => &THROUGH_SHADOW,
            (Form::Exact, false) => &IN_SUNLIGHT,
        };
        let (relay, path) = Relay::start(self, trail, &stages[0]).ok_or(Halt::Unsuited)?;
        let mut race = Race { fair_price: relay.prices[0], relay, path, bouts: 0, stuck: 0 };
        for stage in stages {
            race.relay.slack = stage.slack;
            if std::mem::replace(&mut race.relay.care, stage.care) != stage.care {
                race.path = race.path.reflown(&race.relay).ok_or(LOST)?;
            }
            for _ in 0..MOST_REPEATS {
                race.run(stage)?;
                if race.relay.misses(&race.path.end).norm() < stage.miss {
                    break;
                }
            }
        }
        race.relay.unbroken(&race.path)
    }
}

impl Race<'_> {
    /// Descends until it arrives, and then moves the prices.
    fn run(&mut self, stage: &Stage) -> Result<(), Halt> {
        loop {
            self.hop();
            let cost = self.path.cost(&self.relay);
            let descent = self.path.descend(&self.relay, stage.gain, stage.steps);
            let idled = self.relay.shooting.form == Form::Exact
                && descent == Descent::Unfinished
                && cost - self.path.cost(&self.relay) < 1e-6;
            if descent == Descent::Arrived || idled {
                self.relay.reprice(&self.path, stage.pricing);
                return Ok(());
            }
            self.relay.reprice(&self.path, Plain);
            self.regroup(descent)?;
        }
    }

    /// Gives up, or cuts the flight afresh.
    fn regroup(&mut self, descent: Descent) -> Result<(), Halt> {
        self.bouts += 1;
        self.stuck += u32::from(descent == Descent::Stuck);
        let (log, lowest) = self.relay.log(&self.path).ok_or(LOST)?;
        if lowest < BURIED {
            return Err(Halt::Failed(Failure::Impact.reason()));
        }
        if self.bouts > 2 && self.path.sensitivity() > Some(30.0 * TOO_SENSITIVE) {
            return Err(Halt::Failed(CHAOTIC));
        }
        if self.bouts == MOST_BOUTS || self.stuck == 3 {
            return Err(LOST);
        }
        let bar = self.path.cost(&self.relay) + if descent == Descent::Stuck { 0.05 } else { 2e-4 };
        let recut = self.relay.recut(&log, &self.path);
        if let Some(recut) = recut.filter(|(relay, path)| path.cost(relay) < bar) {
            (self.relay, self.path) = recut;
        }
        Ok(())
    }

    /// Ends an exact flight some whole turns sooner or later, where no slope would lead.
    fn hop(&mut self) {
        if self.relay.shooting.form == Form::Hybrid {
            return;
        }
        // The number of turns can hardly be cut. A flight that has too few is all but singular.
        if self.relay.prices[0] / self.fair_price > 1.6
            && let Some(longer) = self.swept(TAU)
        {
            (self.path, self.relay.prices[0]) = (longer, self.fair_price);
        } else if self.relay.slack >= 1e-3 {
            for way in [TAU, -TAU] {
                while let Some(other) = self.swept(way)
                    && other.cost(&self.relay) < self.path.cost(&self.relay)
                {
                    self.path = other;
                }
            }
        }
    }

    fn swept(&self, further: f64) -> Option<Path> {
        let mut path = self.path.clone();
        path.joints.last_mut()?.control[SWEEP] += further;
        path.reflown(&self.relay)
    }
}
