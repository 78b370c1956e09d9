//! What a lane is to do next. Neighbours in formation all carry out the first one's plan.

use super::Failure;
use super::eclipse::Outlook;

/// An event that is met where its monitor rises through zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Stop,
    CentreChange,
    /// The edge of a forced coast.
    Limit,
}

/// How far a step goes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reach {
    Fixed(f64),
    /// To an event, which each lane measures for itself.
    Towards(Event),
    /// This share of the way to a shadow's edge, which the lane that planned it had so far off.
    Edge {
        edge: usize,
        share: f64,
        distance: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Plan {
    Step {
        reach: Reach,
        bend: f64,
    },
    Arrive,
    ChangeCentre,
    /// Go over from Cartesian coordinates to elements.
    Settle,
    /// Switch the engine, at a switch that is all but here.
    Switch,
    /// Switch the engine just here, as it is in the wrong state.
    Correct,
    /// Cross the edge of a forced coast that is all but here.
    Cross,
    Fail(Failure),
}

/// A step being planned, which each thing ahead may shorten in turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Draft {
    /// The step in s, for the lane that plans it.
    pub length: f64,
    pub reach: Reach,
    /// As in [`Stride`](super::batch::Stride).
    pub bend: f64,
}

impl Draft {
    #[inline(always)]
    pub fn fixed(length: f64, bend: f64) -> Self {
        Self { length, reach: Reach::Fixed(length), bend }
    }

    /// The step shortened so as to cross no edge of a shadow, and bent where it starts or ends on
    /// one. `unevenness` is [`Monitors::unevenness`](super::events::Monitors::unevenness).
    #[inline(always)]
    pub fn among_shadows(self, outlook: &Outlook, unevenness: f64) -> Self {
        let Outlook { on_edge, in_penumbra, next: (edge, distance), grazing } = *outlook;
        let towards = |share: f64, bend: f64| match grazing {
            true => Self::fixed(share * distance, bend),
            false => Self {
                length: share * distance,
                reach: Reach::Edge { edge, share, distance },
                bend,
            },
        };
        let share = match (in_penumbra, on_edge) {
            (true, true) => 0.5,
            (true, false) => 1.0,
            // Fall short by more than the forecast can be wrong.
            (false, _) => 1.0 - ((0.03 + 0.5 * unevenness) * distance).min(0.4),
        };
        let open = if on_edge { Self::fixed(0.6 * self.length, 1.0) } else { self };
        if share * distance < open.length {
            towards(share, if in_penumbra && !on_edge { -1.0 } else { open.bend })
        } else if in_penumbra && distance < 2.0 * open.length {
            towards(0.5, open.bend)
        } else {
            open
        }
    }
}
