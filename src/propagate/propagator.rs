//! The settings of a batch of flights, and what they make of a single point.

use std::sync::atomic::{AtomicBool, AtomicU64};

use fearless_simd::Level;

use super::centre_change::change_centre;
use super::field::Field;
use super::timetable::{AVERAGED_COAST_S, Averaging, BRIEF_COAST_S, Timetable};
use super::{Launch, Precision, Regime, Sphere};
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Epoch, State};
use crate::dynamics::{
    Aim, Bearings, Centre, Cones, Detail, Flow, Forces, Model, Operations, PhasePoint, Place,
    Shadow, Sight, Site, Sky, Throttle, Vec3, primer,
};
use crate::ephemeris::Tables;

/// The angle over which the corners of any cones are rounded for an average. The nodes of the sum
/// are about this far apart, and it would jump as a corner crossed one.
const AVERAGED_ROUNDING_RAD: f64 = 0.2;
/// An exact flight rounds the cones' corners over this many radians times the root of its tolerance,
/// since the error of a rounding goes as the square of its angle.
const ROUNDING_PER_ROOT_TOLERANCE: f64 = 20.0;

#[derive(Clone, Copy)]
pub(crate) struct Propagator<'a> {
    pub model: &'a Model,
    pub forces: Forces,
    pub operations: Option<&'a Operations>,
    /// Takes a routine that counts from the far end by its duty cycle. While that date is still
    /// moving by whole periods, the coasts would slide through the flight and make its cost ripple.
    pub averages_far_routine: bool,
    pub regime: Regime,
    /// The ephemeris, which must be there if the forces need the sky.
    pub tables: Option<&'a Tables>,
    /// A flight about the other body changes centre to this one.
    pub far_body: Body,
    pub sphere: Sphere,
    pub precision: Precision,
    pub tolerance: f64,
    /// The longest step in s, which is about an angle in radians.
    pub max_step: f64,
    pub max_steps: u32,
    /// The canonical altitude under which a flight fails.
    pub floor: f64,
    /// Ends steps on the edges of shadows even where thrust ignores them.
    pub mark_eclipses: bool,
    pub cancel: &'a AtomicBool,
    /// Counts the work of its flights, in steps of one lane in single precision. Unlike their time,
    /// that is the same on every run.
    pub work: Option<&'a AtomicU64>,
    pub centres: [Centre; 2],
}

impl<'a> Propagator<'a> {
    /// Exact flight at full accuracy, on the best instruction set that the processor has.
    pub fn new(
        model: &'a Model,
        centres: [Centre; 2],
        forces: Forces,
        tables: Option<&'a Tables>,
        far_body: Body,
    ) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            model,
            forces,
            operations: None,
            averages_far_routine: false,
            regime: Regime::Exact,
            tables,
            far_body,
            sphere: Sphere::Entered,
            precision: Precision::Double(Level::new()),
            tolerance: 1e-11,
            max_step: 2.0,
            max_steps: 20_000_000,
            floor: model.min_altitude_km / LENGTH_KM,
            mark_eclipses: false,

            cancel: &NEVER,
            work: None,
            centres,
        }
    }

    pub fn centre(&self, body: Body) -> &Centre {
        &self.centres[body as usize]
    }

    /// The forces in the detail that the regime and the precision can use.
    pub(super) fn felt_forces(&self) -> Forces {
        let forces = match (self.precision, self.regime) {
            (Precision::Single(_), _) => self.forces.simplified(Detail::Coarse),
            (_, Regime::Averaged) => self.forces.simplified(Detail::Secular),
            _ => self.forces,
        };
        let rounded = |cones: Cones| match self.regime {
            Regime::Averaged => cones.rounded(AVERAGED_ROUNDING_RAD),
            _ => cones.rounded(
                (ROUNDING_PER_ROOT_TOLERANCE * self.tolerance.sqrt()).min(AVERAGED_ROUNDING_RAD),
            ),
        };
        Forces { pointing: forces.pointing.map(rounded), ..forces }
    }

    fn field(&self, epoch: Epoch, centre: Body, time: f64) -> Field<f64> {
        let mut field = Field::new(self.felt_forces(), self.regime, *self.centre(centre));
        if let Some(tables) = self.tables {
            field.ephemeris.load(0, tables, centre, epoch, time);
        }
        field
    }

    /// The visible share of the Sun's disc, whether or not the engine heeds it.
    pub fn sunlight(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> f64 {
        let constants = self.centre(centre);
        let place = Place::new(&point.x, constants.mu);
        let sky = place.local_sky(&self.sky(epoch, centre, point.time).0);
        Sight::of_both(place.position(), constants, &sky).iter().map(Sight::visible_share).product()
    }

    /// The share of its thrust that shadow, and the wait to restart after it, leave the engine.
    pub fn engines_light(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> f64 {
        if self.forces.shadow == Shadow::Ignored {
            return 1.0;
        }
        let (field, now) =
            (self.field(epoch, centre, point.time), self.sunlight(epoch, centre, point));
        let Some(wait) = field.availability.recall() else { return now };
        let place = Place::new(&point.x, field.centre.mu);
        let lookback = field.lookback(&point.to_vector(), Some(&place), wait);
        let [by_centre, by_other] = [0, 1].map(|body| lookback.vantage(body).sight.visible_share());
        now.min(by_centre * by_other)
    }

    /// The Hamiltonian and the rates at one point of a flight whose τ is zero at `epoch`.
    pub fn flow(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Flow {
        self.flow_of(&self.switched_field(epoch, centre, point), point)
    }

    fn flow_of(&self, field: &Field<f64>, point: &PhasePoint) -> Flow {
        #[cfg(target_arch = "x86_64")]
        if let Precision::Double(level) | Precision::Single(level) = self.precision {
            use crate::dynamics::Doubles;
            match (level.as_avx512(), level.as_avx2()) {
                (Some(simd), _) => return field.flow(point, Doubles::zero(simd)),
                (_, Some(simd)) => return field.flow(point, Doubles::zero(simd)),
                _ => {}
            }
        }
        field.flow(point, 0.0)
    }

    /// The point, with the costate of the longitude that gives it this Hamiltonian.
    pub fn with_hamiltonian(
        &self,
        epoch: Epoch,
        centre: Body,
        mut point: PhasePoint,
        hamiltonian: f64,
    ) -> PhasePoint {
        // H is all but linear in λ_L, so Newton's method leaves far less than the square of its step.
        let size = point.steering_squared();
        point.costate.L = 0.0;
        for _ in 0..4 {
            let flow = self.flow(epoch, centre, &point);
            let step = (hamiltonian - flow.hamiltonian) / flow.rates.x.L;
            point.costate.L += step;
            if step * step < 1e-14 * size {
                break;
            }
        }
        point
    }

    fn switched_field(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Field<f64> {
        let is_off = self.forces.throttle == Throttle::Switched
            && self.switching(epoch, centre, point) > 0.0;
        let mut field = self.field(epoch, centre, point.time);
        field.availability.running = f64::from(u8::from(!is_off));
        field
    }

    /// A launch's place among the operating limits, or `None` if there are none.
    pub(super) fn timetable(&self, launch: &Launch) -> Option<Timetable<'a>> {
        let operations = self.operations.filter(|operations| !operations.is_unlimited())?;
        let averaging = Averaging {
            up_to_s: match (self.regime, self.precision) {
                (Regime::Averaged, _) => AVERAGED_COAST_S,
                (_, Precision::Single(_)) => BRIEF_COAST_S,
                _ => 0.0,
            },
            of_far_routine: self.averages_far_routine,
        };
        Some(Timetable::new(operations, launch, self.forces.sign, averaging))
    }

    /// The Hamiltonian as a flight starts. Unlike [`Self::flow`], it heeds the operating limits.
    pub fn hamiltonian(&self, at: &Launch) -> f64 {
        let mut field = self.switched_field(at.epoch, at.centre, &at.point);
        if let Some(timetable) = self.timetable(at) {
            field.availability.running *= timetable.stretch.duty_cycle;
            field.availability.set_ageing(0, timetable.ageing());
        }
        self.flow_of(&field, &at.point).hamiltonian
    }

    /// V, the value of full thrust along the primer at a point, and ρ, the price of its propellant.
    pub fn value_and_price(&self, centre: Body, point: &PhasePoint) -> (f64, f64) {
        let primer = primer(point, &Place::new(&point.x, self.centre(centre).mu));
        self.forces.value_and_price(point, primer.norm())
    }

    /// The switching function, 1 − V/ρ, which is negative where thrust is worth its propellant.
    pub fn switching(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> f64 {
        let length = self.forces.useful_length(&self.bearings(epoch, centre, point));
        let (value, price) = self.forces.value_and_price(point, length);
        // Free propellant would make it infinite.
        1.0 - value / price.max(1e-3 * value.abs())
    }

    /// Where the engine points, in the radial, transverse and normal axes.
    pub fn aim(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Aim {
        self.forces.aim(&point.to_vector(), &self.bearings(epoch, centre, point))
    }

    fn bearings(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Bearings<f64> {
        let place = Place::new(&point.x, self.centre(centre).mu);
        // Only cones read the sky, which costs more than all the rest.
        let sky = match self.forces.pointing {
            Some(_) => place.local_sky(&self.sky(epoch, centre, point.time).0),
            None => Sky { other: Vec3::zero(0.0), sun: Vec3::zero(0.0), axes: None },
        };
        Bearings::new(&place, primer(point, &place), &sky, self.forces.sign)
    }

    /// The point about the other body.
    pub fn change_centre(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> PhasePoint {
        let (positions, velocities) = self.sky(epoch, centre, point.time);
        let other =
            State { position_km: positions.other.get(0), velocity_km_s: velocities.other.get(0) };
        change_centre(point, centre, other, self.model)
    }

    /// The positions and the velocities of the Sun and the other body, in the centre's axes.
    pub fn sky(&self, epoch: Epoch, centre: Body, time: f64) -> (Sky, Sky) {
        let ephemeris = self.field(epoch, centre, time).ephemeris;
        (ephemeris.positions(time), ephemeris.velocities(time))
    }
}
