//! Numbers that hold one value for each of several trajectories.
//!
//! Code over [`Lanes`] must be inlined into [`Lanes::vectorize`] to be compiled for the processor's
//! instruction set. That is why it is all `#[inline(always)]` and loops where it might map.

mod dual;
mod lone;
mod quartet;
mod simd;
mod trigonometry;
mod vector;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use dual::Dual;
pub(crate) use lone::Lone;
pub(crate) use quartet::Quartet;
pub(crate) use simd::{Doubles, Singles};
pub(crate) use trigonometry::{arc, sin_cos};
pub(crate) use vector::Vec3;

/// Arithmetic on every lane at once. No lane's result depends on another's, but in [`Self::total`].
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Quartet: Quartet<Self>;
    const WIDTH: usize;
    /// Single precision, in which series are cut short.
    const SINGLE: bool;

    /// `value` in every lane. `self` only proves that the instruction set is there.
    fn splat(self, value: f64) -> Self;
    fn get(&self, lane: usize) -> f64;
    fn set(&mut self, lane: usize, value: f64);
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn max(self, other: Self) -> Self;
    fn round(self) -> Self;
    /// `then` in the lanes where `self < bound`, and `otherwise` in the rest.
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane in which `self < bound`.
    fn lanes_below(self, bound: Self) -> u32;
    /// Runs `work` compiled for this type's instruction set.
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    #[inline(always)]
    fn any_below(self, bound: Self) -> bool {
        self.lanes_below(bound) != 0
    }

    /// The sum over the lanes, in every lane.
    #[inline(always)]
    fn total(self) -> Self {
        let mut sum = self.get(0);
        for lane in 1..Self::WIDTH {
            sum += self.get(lane);
        }
        self.splat(sum)
    }

    /// The lesser value, or `self` if `other` is not a number.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        other.if_below(self, other, self)
    }

    /// Good to a few roundings within ±2, and to 1e-8 within ±15.
    #[inline(always)]
    fn exp(self) -> Self {
        let (sixteenth, mut sum) = (self * 0.0625, self.splat(1.0));
        for term in (1..=10).rev() {
            sum = sum * sixteenth * (1.0 / f64::from(term)) + 1.0;
        }
        for _ in 0..4 {
            sum = sum * sum;
        }
        sum
    }

    /// The polynomial with these coefficients, by rising powers. The even and the odd powers are
    /// summed apart, which halves the chain of operations that must wait for each other.
    #[inline(always)]
    fn polynomial(self, coefficients: &[f64]) -> Self {
        let (last, square) = (coefficients.len() - 1, self * self);
        let mut sums = [self.splat(0.0); 2];
        for i in (0..=last).rev() {
            let term = self.splat(coefficients[i]);
            sums[i % 2] = if i + 2 > last { term } else { sums[i % 2].mul_add(square, term) };
        }
        sums[1].mul_add(self, sums[0])
    }
}

impl Lanes for f64 {
    type Quartet = [Self; 4];
    const WIDTH: usize = 1;
    const SINGLE: bool = false;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn get(&self, _lane: usize) -> f64 {
        *self
    }
    #[inline(always)]
    fn set(&mut self, _lane: usize, value: f64) {
        *self = value;
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    #[inline(always)]
    fn round(self) -> Self {
        self.round_ties_even()
    }
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }
    #[inline(always)]
    fn lanes_below(self, bound: Self) -> u32 {
        (self < bound).into()
    }
    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
