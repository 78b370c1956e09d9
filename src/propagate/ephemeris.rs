//! Each lane's own patch of the ephemeris tables, laid out for vector arithmetic.

use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch};
use crate::dynamics::{Axes, Lanes, Sky, Vec3, sin_cos};
use crate::ephemeris::{TERMS, Tables};

pub(super) struct Ephemeris<L> {
    other: [Vec3<L>; TERMS],
    sun: [Vec3<L>; TERMS],
    /// The patch's own time when τ is zero.
    offset: L,
    sign: L,
    /// The τ between which each lane keeps its patch.
    span: [L; 2],
    /// False until a patch is loaded, so that a flight with no sky sums no polynomials.
    is_loaded: bool,
    /// Present if some force reads the centre's axes.
    turning: Option<Box<Turning<L>>>,
}

/// Each lane's copy of its patch's `turning`.
struct Turning<L> {
    pole: [Vec3<L>; TERMS],
    origin: [Vec3<L>; TERMS],
    rate: L,
}

impl<L: Lanes> Turning<L> {
    #[inline(always)]
    fn at(&self, t: L) -> Axes<L> {
        let (pole, origin) = (horner(&self.pole, t), horner(&self.origin, t));
        let (sin, cos) = sin_cos(self.rate * t);
        Axes { meridian: origin.mul_add(cos, pole.cross(origin) * sin), pole }
    }
}

impl<L: Lanes> Ephemeris<L> {
    const OTHER_TERMS: usize = if L::SINGLE { 9 } else { TERMS };
    /// The Sun is so far off that a kilometre does not matter.
    const SUN_TERMS: usize = if L::SINGLE { 3 } else { 9 };

    /// Both bodies stand far away until a patch is loaded.
    pub fn new(zero: L, sign: f64, with_axes: bool) -> Self {
        let mut terms = [Vec3::zero(zero); TERMS];
        terms[0].x = zero.splat(1e5);
        let (sign, span) = (zero.splat(sign), [zero; 2]);
        let turning =
            with_axes.then(|| Box::new(Turning { pole: terms, origin: terms, rate: zero }));
        Self { other: terms, sun: terms, offset: zero, sign, span, is_loaded: false, turning }
    }

    /// Gives a lane the patch for a step from the τ `time`, where τ is zero at `epoch`.
    pub fn load(&mut self, lane: usize, tables: &Tables, centre: Body, epoch: Epoch, time: f64) {
        let sign = self.sign.get(lane);
        let index = tables.index(epoch + sign * TIME_S * time);
        let patch = tables.patch(centre, index);
        let [first, last] = tables.served_s(index, epoch).map(|later_s| sign * later_s / TIME_S);
        self.span[0].set(lane, first.min(last));
        self.span[1].set(lane, first.max(last));
        self.is_loaded = true;
        for i in 0..Self::OTHER_TERMS {
            self.other[i].set(lane, &patch.other[i]);
        }
        for i in 0..Self::SUN_TERMS {
            self.sun[i].set(lane, &patch.sun[i]);
        }
        if let (Some(own), Some(turning)) = (&mut self.turning, &patch.turning) {
            for i in 0..TERMS {
                own.pole[i].set(lane, &turning.pole[i]);
                own.origin[i].set(lane, &turning.origin[i]);
            }
            own.rate.set(lane, turning.rate);
        }
        self.offset.set(lane, (epoch - patch.middle) / TIME_S);
    }

    /// A bit for each lane that needs another patch at these τ.
    #[inline(always)]
    pub fn outrun(&self, time: L) -> u32 {
        time.lanes_below(self.span[0]) | self.span[1].lanes_below(time)
    }

    #[inline(always)]
    pub fn positions(&self, time: L) -> Sky<L> {
        if !self.is_loaded {
            return Sky { other: self.other[0], sun: self.sun[0], axes: None };
        }
        let t = time.mul_add(self.sign, self.offset);
        Sky {
            other: horner(&self.other[..Self::OTHER_TERMS], t),
            sun: horner(&self.sun[..Self::SUN_TERMS], t),
            // No flight in single precision reads them, so its code does without.
            axes: match &self.turning {
                Some(turning) if !L::SINGLE => Some(turning.at(t)),
                _ => None,
            },
        }
    }

    #[inline(always)]
    pub fn velocities(&self, time: L) -> Sky<L> {
        if !self.is_loaded {
            return Sky { other: Vec3::zero(time), sun: Vec3::zero(time), axes: None };
        }
        let t = time.mul_add(self.sign, self.offset);
        Sky {
            other: slope(&self.other[..Self::OTHER_TERMS], t),
            sun: slope(&self.sun[..Self::SUN_TERMS], t),
            axes: None,
        }
    }
}

#[inline(always)]
fn horner<L: Lanes>(terms: &[Vec3<L>], t: L) -> Vec3<L> {
    let last = terms.len() - 1;
    let mut sum = terms[last];
    for i in (0..last).rev() {
        sum = sum.mul_add(t, terms[i]);
    }
    sum
}

#[inline(always)]
fn slope<L: Lanes>(terms: &[Vec3<L>], t: L) -> Vec3<L> {
    let last = terms.len() - 1;
    let (mut sum, mut slope) = (terms[last], terms[last]);
    for i in (1..last).rev() {
        sum = sum.mul_add(t, terms[i]);
        slope = slope.mul_add(t, sum);
    }
    slope
}
