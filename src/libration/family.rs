//! Finds a member of a family, by pseudo-arclength continuation from where the family begins.

use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use nalgebra::Vector3;

use super::PeriodicOrbit;
use super::equations::potential_slopes;
use crate::astro::{Body, DAY_S};
use crate::ephemeris::Circular;
use crate::parallel::lock;

/// The tolerance on the crossing of a member that is only passed, in canonical units.
const ROUGH: f64 = 1e-6;
/// The tolerance on the crossing of the member that is sought.
const EXACT: f64 = 1e-12;
/// The amplitude of the first member of a family that grows from nothing: about 400 km.
const FIRST_AMPLITUDE: f64 = 1e-3;
/// The range of a step's length along a family, in the crossing's x, z and ẏ.
const STEPS: RangeInclusive<f64> = 1e-5..=0.2;
/// The step's length is controlled so that the corrector moves the crossing by about this much.
const CORRECTION: f64 = 1e-3;
/// A value within this share of the small end's was likely meant for a small orbit. The days of
/// JPL's catalogue differ from ours by 2.1%.
const NEAR_SMALL_END: f64 = 0.03;
const MAX_MEMBERS: usize = 400;
/// Members that come nearer the Earth than this are orbits of the Earth, and end the family.
const EARTH_CLEARANCE_KM: f64 = 100_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    L1,
    L2,
}

/// The side of the Moon's orbital plane on which a halo orbit reaches further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    North,
    South,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Halo(Point, Branch),
    Lyapunov(Point),
    DistantRetrograde,
}

/// What a member is chosen by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    PeriodDays,
    PeriluneRadiusKm,
    AmplitudeKm,
    Jacobi,
}

/// The orbit that a value of a measure picks from a family.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub orbit: PeriodicOrbit,
    pub ambiguity: Option<Ambiguity>,
}

/// A reason to think that another member was meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ambiguity {
    /// The value just misses that of the family's smallest member, and is met only after the
    /// measure has turned back, far along the family.
    PastSmallEnd { small_end: f64 },
    /// A later member, which has this perilune, has the same Jacobi constant. Catalogues list both.
    SharedJacobi { perilune_radius_km: f64 },
}

/// Why a family gives no orbit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NoMember {
    /// The value is outside this range, which the family's members span.
    Outside(RangeInclusive<f64>),
    Diverged,
}

impl Measure {
    fn of(self, orbit: &PeriodicOrbit) -> f64 {
        match self {
            Self::PeriodDays => orbit.period_s() / DAY_S,
            Self::PeriluneRadiusKm => orbit.closest_km(Body::Moon),
            Self::AmplitudeKm => orbit.amplitude_km(),
            Self::Jacobi => orbit.jacobi(),
        }
    }
}

impl Family {
    /// The first member, counting from the family's smallest, whose measure has this value.
    pub fn member(
        self,
        system: &Circular,
        measure: Measure,
        value: f64,
    ) -> Result<Member, NoMember> {
        type Request = (Family, Circular, Measure, f64);
        // A search takes a tenth of a second, and each point of a study asks for the same orbits.
        static RECENT: Mutex<VecDeque<(Request, Member)>> = Mutex::new(VecDeque::new());
        const KEPT: usize = 32;
        let recent = || lock(&RECENT);
        let request = (self, *system, measure, value);
        if let Some((_, member)) = recent().iter().find(|(earlier, _)| *earlier == request) {
            return Ok(member.clone());
        }
        let member = self.search(system, measure, value)?;
        let mut recent = recent();
        recent.push_front((request, member.clone()));
        recent.truncate(KEPT);
        Ok(member)
    }

    fn search(self, system: &Circular, measure: Measure, value: f64) -> Result<Member, NoMember> {
        let mut passed = Vec::new();
        let members = self.members(system).ok_or(NoMember::Diverged)?;
        let mut members = members.inspect(|orbit| passed.push(measure.of(orbit)));
        let excess = |orbit: &PeriodicOrbit| measure.of(orbit) - value;
        let Some((before, after)) = bracket(&mut members, excess) else {
            passed.sort_by(f64::total_cmp);
            let (least, most) = passed.first().zip(passed.last()).ok_or(NoMember::Diverged)?;
            return Err(NoMember::Outside(*least..=*most));
        };
        let orbit = root(before, after.clone(), excess).ok_or(NoMember::Diverged)?;
        let ambiguity = if measure == Measure::Jacobi {
            let twin = bracket(std::iter::once(after).chain(members), excess);
            let twin = twin.and_then(|(before, after)| root(before, after, excess));
            twin.map(|twin| Ambiguity::SharedJacobi {
                perilune_radius_km: twin.closest_km(Body::Moon),
            })
        } else {
            let (small_end, miss) = (passed[0], |at: usize| (passed[at] - value).abs());
            let has_turned_back = passed.len() > 2 && miss(1) > miss(0);
            (has_turned_back && miss(0) < NEAR_SMALL_END * small_end)
                .then_some(Ambiguity::PastSmallEnd { small_end })
        };
        Ok(Member { orbit, ambiguity })
    }

    fn members(self, system: &Circular) -> Option<Members> {
        let (guess, along) = match self {
            Self::Lyapunov(point) => point.linear_oscillation(system),
            Self::Halo(point, branch) => {
                // Halo orbits branch off where a Lyapunov orbit still closes when lifted a little.
                let lifted_miss = |orbit: &PeriodicOrbit| orbit.derivative[(5, 2)];
                let (before, after) = bracket(Self::Lyapunov(point).members(system)?, lifted_miss)?;
                let up = Vector3::y() * if branch == Branch::North { 1.0 } else { -1.0 };
                (root(before, after, lifted_miss)?.crossing + up * FIRST_AMPLITUDE, up)
            }
            Self::DistantRetrograde => {
                // A circle just over the Moon's surface.
                let radius = 1.01 * Body::Moon.radius_km() / system.length_km;
                let speed = (system.mu / radius).sqrt() + radius;
                (Vector3::new(system.position(Body::Moon).x - radius, 0.0, speed), -Vector3::x())
            }
        };
        let next = Some(PeriodicOrbit::correct(system, guess, &along, ROUGH)?);
        Some(Members { next, along, step: 10.0 * FIRST_AMPLITUDE, count: 0 })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Halo(point, Branch::North) => write!(f, "northern {point:?} halo orbit"),
            Self::Halo(point, Branch::South) => write!(f, "southern {point:?} halo orbit"),
            Self::Lyapunov(point) => write!(f, "{point:?} Lyapunov orbit"),
            Self::DistantRetrograde => f.write_str("distant retrograde orbit"),
        }
    }
}

impl Point {
    /// The crossing of a small planar orbit about the point, and the direction away from the Moon.
    fn linear_oscillation(self, system: &Circular) -> (Vector3<f64>, Vector3<f64>) {
        let outward = if self == Self::L1 { -1.0 } else { 1.0 };
        let slopes = |x: f64| potential_slopes(system, Vector3::x() * x);
        let hill = system.position(Body::Moon).x + outward * (system.mu / 3.0).cbrt();
        let x = (0..8).fold(hill, |x, _| x - slopes(x).0.x / slopes(x).1.m11);
        let (xx, yy) = (slopes(x).1.m11, slopes(x).1.m22);
        let b = 2.0 - (xx + yy) / 2.0;
        let frequency_squared = b + (b * b - xx * yy).sqrt();
        let offset = outward * FIRST_AMPLITUDE / 4.0;
        let speed = -offset * (frequency_squared + xx) / 2.0;
        (Vector3::new(x + offset, 0.0, speed), Vector3::x() * outward)
    }
}

/// Members in order of size, until they touch the Moon or come near the Earth.
struct Members {
    next: Option<PeriodicOrbit>,
    /// Roughly the way that the crossing is moving.
    along: Vector3<f64>,
    step: f64,
    count: usize,
}

impl Members {
    fn after(&mut self, last: &PeriodicOrbit) -> Option<PeriodicOrbit> {
        self.along = last.tangent() * last.tangent().dot(&self.along).signum();
        while self.step >= *STEPS.start() {
            let guess = last.crossing + self.along * self.step;
            let found = PeriodicOrbit::correct(&last.system, guess, &self.along, ROUGH);
            let correction = |orbit: &PeriodicOrbit| (orbit.crossing - guess).norm();
            // A long correction, or a leap in the period, has landed on another family.
            let is_kin = |orbit: &PeriodicOrbit| {
                correction(orbit) < 0.3 * self.step
                    && (orbit.period_s() / last.period_s()).ln().abs() < 0.4
            };
            if let Some(orbit) = found.filter(is_kin) {
                let growth = (CORRECTION / correction(&orbit)).sqrt().clamp(0.5, 2.0);
                self.step = (self.step * growth).min(*STEPS.end());
                return Some(orbit);
            }
            self.step /= 2.0;
        }
        None
    }
}

impl Iterator for Members {
    type Item = PeriodicOrbit;

    fn next(&mut self) -> Option<PeriodicOrbit> {
        let clearance_km = |orbit: &PeriodicOrbit| {
            let over_the_moon_km = orbit.closest_km(Body::Moon) - Body::Moon.radius_km();
            over_the_moon_km.min(orbit.closest_km(Body::Earth) - EARTH_CLEARANCE_KM)
        };
        let member = self.next.take()?;
        self.count += 1;
        if self.count < MAX_MEMBERS && clearance_km(&member) > 1.0 {
            self.next = self.after(&member).and_then(|next| match clearance_km(&next) {
                0.0.. => Some(next),
                _ => root(member.clone(), next, clearance_km),
            });
        }
        Some(member)
    }
}

/// The first two neighbours between which a function changes sign.
fn bracket(
    mut members: impl Iterator<Item = PeriodicOrbit>,
    f: impl Fn(&PeriodicOrbit) -> f64,
) -> Option<(PeriodicOrbit, PeriodicOrbit)> {
    let mut before = members.next()?;
    for after in members {
        if f(&before) * f(&after) <= 0.0 {
            return Some((before, after));
        }
        before = after;
    }
    None
}

/// The member between two at which a function is zero, by the Illinois method along their chord.
fn root(
    before: PeriodicOrbit,
    after: PeriodicOrbit,
    f: impl Fn(&PeriodicOrbit) -> f64,
) -> Option<PeriodicOrbit> {
    const MAX_ITERATIONS: usize = 40;
    const SETTLED: f64 = 1e-11;
    let along = (after.crossing - before.crossing).normalize();
    let (mut kept, mut last) = ((before.crossing, f(&before)), (after.crossing, f(&after)));
    for _ in 0..MAX_ITERATIONS {
        let guess = last.0.lerp(&kept.0, last.1 / (last.1 - kept.1));
        let orbit = PeriodicOrbit::correct(&before.system, guess, &along, EXACT)?;
        let value = f(&orbit);
        if value == 0.0 || (orbit.crossing - last.0).norm() < SETTLED {
            return Some(orbit);
        }
        kept = if value * last.1 < 0.0 { last } else { (kept.0, kept.1 / 2.0) };
        last = (orbit.crossing, value);
    }
    None
}
