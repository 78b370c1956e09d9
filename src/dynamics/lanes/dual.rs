//! Forward differentiation over lanes, for a function whose gradient would be long to write out.

use std::ops::{Add, Mul, Neg, Sub};

use super::Lanes;

/// A value, and its derivatives over `N` variables.
#[derive(Clone, Copy)]
pub(crate) struct Dual<L, const N: usize> {
    pub value: L,
    pub slopes: [L; N],
}

impl<L: Lanes, const N: usize> Dual<L, N> {
    #[inline(always)]
    pub fn constant(value: L) -> Self {
        Self { value, slopes: [value.splat(0.0); N] }
    }

    /// The variable with this number.
    #[inline(always)]
    pub fn variable(value: L, number: usize) -> Self {
        let mut variable = Self::constant(value);
        variable.slopes[number] = value.splat(1.0);
        variable
    }

    /// A constant in the lanes of `self`.
    #[inline(always)]
    pub fn splat(self, value: f64) -> Self {
        Self::constant(self.value.splat(value))
    }

    /// f(self), given f and its derivative there.
    #[inline(always)]
    fn chain(mut self, value: L, slope: L) -> Self {
        for i in 0..N {
            self.slopes[i] = self.slopes[i] * slope;
        }
        Self { value, ..self }
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        let value = self.value.recip();
        self.chain(value, -(value * value))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        self.chain(value, value.recip() * 0.5)
    }

    /// `then` in the lanes where `left < right`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(left: L, right: L, then: Self, mut otherwise: Self) -> Self {
        for i in 0..N {
            otherwise.slopes[i] = left.if_below(right, then.slopes[i], otherwise.slopes[i]);
        }
        Self { value: left.if_below(right, then.value, otherwise.value), ..otherwise }
    }

    #[inline(always)]
    pub fn at_least(self, least: f64) -> Self {
        let least = self.splat(least);
        Self::if_below(self.value, least.value, least, self)
    }

    #[inline(always)]
    pub fn at_most(self, most: f64) -> Self {
        -(-self).at_least(-most)
    }
}

impl<L: Lanes, const N: usize> Add for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        for i in 0..N {
            self.slopes[i] = self.slopes[i] + other.slopes[i];
        }
        Self { value: self.value + other.value, ..self }
    }
}

impl<L: Lanes, const N: usize> Sub for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<L: Lanes, const N: usize> Mul for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(mut self, other: Self) -> Self {
        for i in 0..N {
            self.slopes[i] = self.slopes[i].mul_add(other.value, self.value * other.slopes[i]);
        }
        Self { value: self.value * other.value, ..self }
    }
}

impl<L: Lanes, const N: usize> Neg for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(mut self) -> Self {
        for i in 0..N {
            self.slopes[i] = -self.slopes[i];
        }
        Self { value: -self.value, ..self }
    }
}

impl<L: Lanes, const N: usize> Add<f64> for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, term: f64) -> Self {
        Self { value: self.value + term, ..self }
    }
}

impl<L: Lanes, const N: usize> Mul<f64> for Dual<L, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.chain(self.value * factor, self.value.splat(factor))
    }
}
