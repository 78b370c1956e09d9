//! [`Lanes`] on the processor's vector registers.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};

use super::Lanes;

macro_rules! operator {
    ($name:ident, $trait:ident, $method:ident) => {
        impl<S: Simd> $trait for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f64> for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    };
}

macro_rules! lanes {
    ($(#[$doc:meta])* $name:ident, $vector:ident, $element:ty, $width:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S: Simd>($vector<S>);

        impl<S: Simd> $name<S> {
            #[inline(always)]
            pub fn zero(simd: S) -> Self {
                Self($vector::splat(simd, 0.0))
            }
        }

        operator!($name, Add, add);
        operator!($name, Sub, sub);
        operator!($name, Mul, mul);
        operator!($name, Div, div);

        impl<S: Simd> Neg for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl<S: Simd> Lanes for $name<S> {
            type Quartet = [Self; 4];
            const WIDTH: usize = $width;
            const SINGLE: bool = size_of::<$element>() == 4;

            #[inline(always)]
            fn splat(self, value: f64) -> Self {
                Self($vector::splat(self.0.simd, value as $element))
            }
            #[inline(always)]
            fn get(&self, lane: usize) -> f64 {
                self.0[lane].into()
            }
            #[inline(always)]
            fn set(&mut self, lane: usize, value: f64) {
                self.0[lane] = value as $element;
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                Self(self.0.mul_add(factor.0, term.0))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0.sqrt())
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0.abs())
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
            #[inline(always)]
            fn round(self) -> Self {
                Self(self.0.round_ties_even())
            }
            #[inline(always)]
            fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
                Self(self.0.simd_lt(bound.0).select(then.0, otherwise.0))
            }
            #[inline(always)]
            fn lanes_below(self, bound: Self) -> u32 {
                self.0.simd_lt(bound.0).to_bitmask() as u32
            }
            #[inline(always)]
            fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.simd.vectorize(work)
            }
        }
    };
}

lanes!(
    /// Eight trajectories in double precision.
    Doubles, f64x8, f64, 8
);
lanes!(
    /// Sixteen trajectories in single precision.
    Singles, f32x16, f32, 16
);
