//! A trajectory turned into columns of numbers, ready to plot.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::centres::recentred;
use super::plot::{Timeline, Values};
use super::{Regime, steering};
use crate::analysis::Journey;
use crate::astro::{Body, DAY_S, Epoch, State, Synodic, Window, local_axes};
use crate::cartesian::ForceKind;
use crate::dynamics::Model;
use crate::ephemeris::{Kernels, SUN_NAIF_ID};
use crate::mission::{Anchor, Mission};
use crate::nodes::SolveError;
use crate::solution::{Eclipse, Sample, Solution, Trajectory};

/// A smaller force is not plotted, as it would only stretch the scale. It is a hundredth of sunlight's.
const FAINTEST_KM_S2: f64 = 1e-12;

/// Beyond this distance from the Earth, the Sun shapes a path more than the Moon does.
const FAR_KM: f64 = 600_000.0;

/// Columns of x, y and z.
pub(super) type Places = [Values; 3];

/// The part of a flight about one centre.
#[derive(Clone, Debug)]
pub(super) struct Leg {
    pub centre: Body,
    /// The time of each sample, in days since departure.
    pub days: Values,
    /// The turns that are flown from departure up to each sample.
    pub revolutions: Values,
    pub p_km: Values,
    /// The semi-major axis. It is NaN, a gap in the plot, where the orbit is open or nearly so.
    pub a_km: Values,
    pub e: Values,
    pub i_deg: Values,
    /// The node is NaN where the orbit is equatorial.
    pub raan_deg: Values,
    /// The argument of periapsis is NaN where the orbit is circular.
    pub argp_deg: Values,
    pub altitude_km: Values,
    pub periapsis_altitude_km: Values,
    /// The apoapsis is NaN wherever `a_km` is.
    pub apoapsis_altitude_km: Values,
    pub mass_kg: Values,
    /// The position about the leg's centre, in J2000 axes.
    pub position_km: Places,
    pub regimes: Vec<Regime>,
}

#[derive(Clone, Debug)]
pub(crate) struct Flight {
    pub(super) legs: Vec<Leg>,
    pub(super) timeline: Timeline,
    /// The thrust's angles, α and β, are NaN in a coast.
    pub(super) alpha_deg: Values,
    pub(super) beta_deg: Values,
    pub(super) throttle: Values,
    /// The switching function is NaN throughout, unless the objective is least propellant.
    pub(super) switching: Values,
    pub(super) thrust_n: Values,
    pub(super) sunlight_percent: Values,
    /// The size of each force that the model has. It is NaN where the force is next to nothing.
    pub(super) forces_m_s2: Vec<(ForceKind, Values)>,
    /// The body, the day on which its shadow is entered, and the minutes spent in it.
    pub(super) eclipses: Vec<(Body, f64, f64)>,
    /// The path in the rotating frame; `None` if the kernels do not hold the Moon at those dates.
    pub(super) synodic: Option<SynodicPath>,
    /// `None` unless the flight goes far out.
    pub(super) sun_earth: Option<SunEarthPath>,
    /// The steering through single revolutions.
    pub(super) orbits: Vec<steering::Orbit>,
}

/// Paths about the Earth, in axes that turn with it: x away from the Sun, and z along the Earth's
/// orbital momentum.
#[derive(Clone, Debug)]
pub(super) struct SunEarthPath {
    pub position_km: Places,
    pub moon_km: Places,
}

#[derive(Clone, Debug)]
pub(super) struct SynodicPath {
    pub position_km: Places,
    /// Where the Earth is when the spacecraft is closest to it.
    pub earth_km: Vector3<f64>,
    /// What the transfer leaves or meets, by name, and its path around that time.
    pub track: Option<(&'static str, Places)>,
}

impl Flight {
    pub fn fly(mission: &Mission, solution: &Solution) -> Result<Self, SolveError> {
        /// The span over which an end's orbit is drawn: a little over one revolution of Gateway.
        const TRACK_S: f64 = 7.2 * DAY_S;
        const TRACK_STEPS: u32 = 1_200;
        let problem = mission.problem();
        let is_met = problem.far.rendezvous().is_some();
        let at_gateway =
            mission.definition().fields().iter().any(|(path, value)| {
                (path == "to" || path == "from" && !is_met) && value == "Gateway"
            });
        let name = match (at_gateway, is_met) {
            (true, _) => "Gateway",
            (false, true) => "target",
            (false, false) => "fixed end",
        };
        let trajectory = Trajectory::fly(problem, &solution.decision, &solution.nodes)?;
        let problem = trajectory.flown_problem();
        let met = problem.far.rendezvous().map(|it| (&it.track, solution.arrival()));
        let moving_end = match &problem.anchor {
            Anchor::Track(track) if !is_met => Some((track, solution.decision.epoch)),
            _ => met,
        };
        let track = Vec::from_iter(moving_end.into_iter().flat_map(|(track, epoch)| {
            (0..=TRACK_STEPS)
                .map(move |step| epoch + (f64::from(step) / f64::from(TRACK_STEPS) - 0.5) * TRACK_S)
                .filter_map(|at| Some((at, track.state(Body::Moon, at).ok()?.position_km)))
        }));
        let moon = |epoch| problem.kernels.state(Body::Moon.naif_id(), Body::Earth, epoch).ok();
        let (samples, forced) = (trajectory.samples(), trajectory.forced_coasts());
        let shown = |&km_s2: &f64| if km_s2 > FAINTEST_KM_S2 { 1e3 * km_s2 } else { f64::NAN };
        let forces = trajectory.forces_km_s2(&samples).into_iter();
        Ok(Self {
            forces_m_s2: forces.map(|(kind, sizes)| (kind, column(&sizes, shown))).collect(),
            sun_earth: SunEarthPath::new(&samples, &problem.kernels),
            ..Self::new(
                &recentred(&samples, problem),
                trajectory.eclipses(),
                &forced,
                (name, &track),
                moon,
            )
        })
    }

    /// The whole flight of an itinerary.
    pub fn of_journey(journey: &Journey) -> Self {
        let trajectories = || journey.legs.iter().map(|leg| &leg.trajectory);
        let eclipses = Vec::from_iter(trajectories().flat_map(Trajectory::eclipses).copied());
        let forced = Vec::from_iter(trajectories().flat_map(Trajectory::forced_coasts));
        let (problem, samples) = (journey.legs[0].mission.problem(), journey.samples());
        let kernels = &problem.kernels;
        let moon = |epoch| kernels.state(Body::Moon.naif_id(), Body::Earth, epoch).ok();
        Self {
            sun_earth: SunEarthPath::new(&samples, kernels),
            ..Self::new(&recentred(&samples, problem), &eclipses, &forced, ("", &[]), moon)
        }
    }

    /// `track` holds Moon-centred J2000 positions, and `moon` gives the Moon from the Earth.
    pub fn new(
        samples: &[Sample],
        eclipses: &[Eclipse],
        forced_coasts: &[Window],
        track: (&'static str, &[(Epoch, Vector3<f64>)]),
        moon: impl Fn(Epoch) -> Option<State>,
    ) -> Self {
        let departure = samples.first().map_or(Epoch::from_et_s(0.0), |first| first.epoch);
        let day = |epoch: Epoch| (epoch - departure) / DAY_S;
        let turns = revolutions(samples);
        let mut later_turns = turns.iter().copied();
        let legs = samples.chunk_by(|a, b| a.centre == b.centre).map(|samples| Leg {
            centre: samples[0].centre,
            days: column(samples, |s| day(s.epoch)),
            revolutions: later_turns.by_ref().take(samples.len()).collect(),
            p_km: column(samples, |s| s.elements.p_km),
            a_km: column(samples, closed_a_km),
            e: column(samples, |s| s.elements.e),
            i_deg: column(samples, |s| s.elements.i_deg),
            raan_deg: least_wrapped(column(samples, |s| s.elements.node_deg().unwrap_or(f64::NAN))),
            argp_deg: least_wrapped(column(samples, |s| {
                s.elements.meaningful_angles_deg()[1].unwrap_or(f64::NAN)
            })),
            periapsis_altitude_km: column(samples, |s| {
                s.elements.p_km / (1.0 + s.elements.e) - s.centre.radius_km()
            }),
            apoapsis_altitude_km: column(samples, |s| {
                closed_a_km(s) * (1.0 + s.elements.e) - s.centre.radius_km()
            }),
            altitude_km: column(samples, |s| position(s).norm() - s.centre.radius_km()),
            mass_kg: column(samples, |s| s.mass_kg),
            position_km: [0, 1, 2].map(|k| column(samples, |s| s.position_km[k])),
            regimes: samples.iter().map(|s| Regime::of(s, forced_coasts)).collect(),
        });
        let eclipse = |e: &Eclipse| (e.body, day(e.span.start), e.span.length_s() / 60.0);
        let steered = |s: &Sample, degrees| if s.throttle > 0.0 { degrees } else { f64::NAN };
        Self {
            legs: legs.collect(),
            timeline: Timeline {
                departure,
                days: column(samples, |s| day(s.epoch)),
                revolutions: turns.clone(),
            },
            alpha_deg: least_wrapped(column(samples, |s| steered(s, s.alpha_deg))),
            beta_deg: column(samples, |s| steered(s, s.beta_deg)),
            throttle: column(samples, |s| s.throttle),
            switching: column(samples, |s| s.switching.unwrap_or(f64::NAN)),
            thrust_n: column(samples, |s| s.thrust_n),
            sunlight_percent: column(samples, |s| 100.0 * s.sunlight),
            forces_m_s2: Vec::new(),
            eclipses: eclipses.iter().map(eclipse).collect(),
            synodic: SynodicPath::new(samples, track, moon),
            sun_earth: None,
            orbits: steering::orbits(samples, &turns),
        }
    }

    /// Whether the engine runs at each sample and, if not, why.
    pub(super) fn regimes(&self) -> Vec<Regime> {
        self.legs.iter().flat_map(|leg| leg.regimes.iter().copied()).collect()
    }
}

impl SynodicPath {
    fn new(
        samples: &[Sample],
        (name, track): (&'static str, &[(Epoch, Vector3<f64>)]),
        moon: impl Fn(Epoch) -> Option<State>,
    ) -> Option<Self> {
        let place = |epoch, centre, km| Some(Synodic::new(&moon(epoch)?).position_km(centre, km));
        let path = samples.iter().map(|s| place(s.epoch, s.centre, position(s)));
        let track: Vec<_> =
            track.iter().filter_map(|&(at, km)| place(at, Body::Moon, km)).collect();
        let about_earth = samples.iter().filter(|sample| sample.centre == Body::Earth);
        let closest = about_earth.min_by(|a, b| position(a).norm().total_cmp(&position(b).norm()));
        Some(Self {
            position_km: columns(path.collect::<Option<_>>()?),
            earth_km: place(closest.or(samples.first())?.epoch, Body::Earth, Vector3::zeros())?,
            track: (!track.is_empty()).then(|| (name, columns(track))),
        })
    }
}

impl SunEarthPath {
    fn new(samples: &[Sample], kernels: &Kernels) -> Option<Self> {
        let from_earth_km = |naif_id, epoch| kernels.state(naif_id, Body::Earth, epoch).ok();
        let own_km = |it: &Sample| {
            Some(position(it) + from_earth_km(it.centre.naif_id(), it.epoch)?.position_km)
        };
        // Only a sample that is far from its own centre can be far from the Earth.
        let mut outer = samples.iter().filter(|it| position(it).norm() > FAR_KM / 4.0);
        let is_far = outer.any(|it| own_km(it).is_some_and(|km| km.norm() > FAR_KM));
        (is_far && kernels.circular().is_none()).then_some(())?;
        let places = |it: &Sample| {
            let sun = from_earth_km(SUN_NAIF_ID, it.epoch)?;
            let earth = State { position_km: -sun.position_km, velocity_km_s: -sun.velocity_km_s };
            let (axes, moon) = (local_axes(&earth), from_earth_km(Body::Moon.naif_id(), it.epoch)?);
            Some((axes * own_km(it)?, axes * moon.position_km))
        };
        let (own, moon) = samples.iter().map(places).collect::<Option<(Vec<_>, Vec<_>)>>()?;
        Some(Self { position_km: columns(own), moon_km: columns(moon) })
    }
}

impl Leg {
    /// Whether it is mostly so near its centre that its apsides describe it.
    pub fn is_bound(&self) -> bool {
        let bound = self.a_km.iter().filter(|&&a_km| a_km < Model::safely_bound_km(self.centre));
        2 * bound.count() > self.a_km.len()
    }
}

fn columns(points: Vec<Vector3<f64>>) -> Places {
    [0, 1, 2].map(|k| column(&points, |point| point[k]))
}

fn closed_a_km(sample: &Sample) -> f64 {
    if sample.elements.e < 0.995 { sample.elements.a_km() } else { f64::NAN }
}

/// The angle swept since departure, in turns.
fn revolutions(samples: &[Sample]) -> Values {
    let pairs = samples.first().into_iter().chain(samples).zip(samples);
    let sweep = |turns: &mut f64, (before, now): (&Sample, &Sample)| {
        if before.centre == now.centre {
            *turns += position(before).angle(&position(now)) / TAU;
        }
        Some(*turns)
    };
    pairs.scan(0.0, sweep).collect()
}

/// Angles from 0° to 360°, or from -180° to 180° if they then wrap less often.
fn least_wrapped(degrees: Values) -> Values {
    let tears =
        |angles: &Values| angles.windows(2).filter(|it| (it[1] - it[0]).abs() > 180.0).count();
    let centred = column(&degrees, |angle| (angle + 180.0) % 360.0 - 180.0);
    if tears(&centred) < tears(&degrees) { centred } else { degrees }
}

fn position(sample: &Sample) -> Vector3<f64> {
    sample.position_km.into()
}

fn column<T>(rows: &[T], figure: impl Fn(&T) -> f64) -> Values {
    rows.iter().map(figure).collect()
}

#[test]
fn only_a_far_flight_is_shown_in_axes_that_keep_the_sun_at_the_left() {
    let mission = Mission::load("gateway-to-llo").unwrap();
    let (problem, kernels) = (mission.problem(), &mission.problem().kernels);
    let sunward = |km: f64| {
        [0.0, 100.0].map(|days| {
            let epoch = problem.window.start + days * DAY_S;
            let sun = kernels.state(SUN_NAIF_ID, Body::Earth, epoch).unwrap();
            let state = State { position_km: sun.position_km.normalize() * km, ..sun };
            Sample::unpowered(problem, epoch, Body::Earth, state)
        })
    };
    assert!(SunEarthPath::new(&sunward(4e5), kernels).is_none());
    let [x, y, z] = SunEarthPath::new(&sunward(1e6), kernels).unwrap().position_km;
    assert!((0..2).all(|k| (x[k] + 1e6).abs() + y[k].abs() + z[k].abs() < 1e-3));
}

#[test]
fn an_angle_that_hovers_about_zero_is_plotted_in_one_piece() {
    assert_eq!(*least_wrapped([1.0, 359.0, 2.0].into()), [1.0, -1.0, 2.0]);
    assert_eq!(*least_wrapped([170.0, 190.0, 350.0].into()), [170.0, 190.0, 350.0]);
    assert_eq!(*least_wrapped([340.0, 350.0].into()), [340.0, 350.0]);
}
