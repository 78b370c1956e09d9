//! ν: the share of its first thrust that the engine can give.
//!
//! ```text
//! ν = running × exp(rate (τ − departure)) × light
//! ```
//!
//! The integrator sets `running` at each switch and each edge of a forced coast, and holds it
//! through a step. The second factor is ageing. The light is the visible share of the Sun's disc:
//! the present share, or the least of the last few minutes if the engine must wait to restart.

use super::Light;
use crate::dynamics::perturbation::{Properties, SkyUse, Symmetry};
use crate::dynamics::{Centre, Lanes, Model, Place, Site, Sky, Vec3};

/// How thrust fades behind a body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shadow {
    Ignored,
    /// With the share of the Sun's disc that the Earth and the Moon leave in view.
    Conical,
    /// Across a band wide and smooth enough to average over, behind the centre alone.
    Blurred,
}

impl Shadow {
    pub(in crate::dynamics) fn of(model: &Model) -> Self {
        if model.shadow { Self::Conical } else { Self::Ignored }
    }

    /// A shadow asks as much of the solver as a force that comes from the Sun.
    pub(in crate::dynamics) fn properties(self) -> Properties {
        match self {
            Self::Ignored => Properties::NONE,
            _ => Properties { sky: SkyUse::Sun, symmetry: Symmetry::None, ..Properties::NONE },
        }
    }
}

/// The light that the engine follows.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Lighting {
    Constant,
    /// The present light, in the conical geometry.
    Present,
    /// [`Light::blurred`], with the shadow widened for this wait.
    Blurred {
        wait: f64,
    },
    /// The least light over this much of the past, which a [`Lookback`](super::Lookback) finds.
    Recalled {
        wait: f64,
    },
}

/// A thrust that goes as exp(rate (τ − departure)).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ageing<L = f64> {
    pub rate: L,
    pub departure: L,
}

/// What limits each lane's engine along its flight.
pub(crate) struct Availability<L> {
    /// One where the engine runs and zero where it is off, or a duty cycle that averages the two.
    pub running: L,
    /// `None` until some lane ages.
    ageing: Option<Ageing<L>>,
    lighting: Lighting,
}

impl<L: Lanes> Availability<L> {
    /// A new engine that runs, in the lanes of `like`. It waits so long after each eclipse.
    pub fn new(like: L, shadow: Shadow, wait: f64) -> Self {
        let lighting = match shadow {
            Shadow::Ignored => Lighting::Constant,
            Shadow::Conical if wait > 0.0 => Lighting::Recalled { wait },
            Shadow::Conical => Lighting::Present,
            Shadow::Blurred => Lighting::Blurred { wait },
        };
        Self { running: like.splat(1.0), ageing: None, lighting }
    }

    pub fn set_ageing(&mut self, lane: usize, ageing: Option<Ageing>) {
        if ageing.is_some() || self.ageing.is_some() {
            let (zero, own) = (self.running.splat(0.0), ageing.unwrap_or_default());
            let all = self.ageing.get_or_insert(Ageing { rate: zero, departure: zero });
            all.rate.set(lane, own.rate);
            all.departure.set(lane, own.departure);
        }
    }

    #[inline(always)]
    pub fn ages(&self) -> bool {
        self.ageing.is_some()
    }

    /// How far into the past the light must be recalled, if at all.
    #[inline(always)]
    pub fn recall(&self) -> Option<f64> {
        match self.lighting {
            Lighting::Recalled { wait } => Some(wait),
            _ => None,
        }
    }

    /// The engine's supply at the τ given. `recalled` is the light that [`Self::recall`] asks for,
    /// whose gradient the caller adds to the costates' rates.
    #[inline(always)]
    pub fn at(&self, time: L, recalled: Option<L>) -> Supply<L> {
        let mut power = self.running;
        if let Some(Ageing { rate, departure }) = self.ageing {
            power = power * ((time - departure) * rate).exp();
        }
        if let Some(light) = recalled {
            power = power * light;
        }
        Supply { power, lighting: self.lighting }
    }
}

/// The availability at one instant: `power` times a light that depends on the position.
#[derive(Clone, Copy)]
pub(crate) struct Supply<L> {
    pub power: L,
    lighting: Lighting,
}

impl Supply<f64> {
    /// This supply in every lane of `like`.
    #[inline(always)]
    pub fn splat<L: Lanes>(self, like: L) -> Supply<L> {
        Supply { power: like.splat(self.power), lighting: self.lighting }
    }
}

impl<L: Lanes> Supply<L> {
    /// The light at a position, in the axes of `sky`. A blurred shadow belongs to a bound orbit,
    /// and so casts none here.
    #[inline(always)]
    pub fn light(&self, position: Vec3<L>, centre: &Centre<L>, sky: &Sky<L>) -> Light<L> {
        match self.lighting {
            Lighting::Present => Light::conical(position, centre, sky),
            _ => Light::full(self.power),
        }
    }

    /// The light at a place on an orbit, with `sky` in its local axes. A blurred shadow also
    /// depends on p other than through the position, and gives that derivative too.
    #[inline(always)]
    pub fn light_on_orbit(
        &self,
        place: &Place<L>,
        centre: &Centre<L>,
        sky: &Sky<L>,
    ) -> (Light<L>, Option<L>) {
        if let Lighting::Blurred { wait } = self.lighting {
            let (light, by_p) = Light::blurred(place, centre, sky.sun, wait);
            return (light, Some(by_p));
        }
        (self.light(place.position(), centre, sky), None)
    }
}
