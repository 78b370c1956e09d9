//! A vector in space with a lane for each trajectory.

use std::ops::{Add, Mul, Neg, Sub};

use nalgebra::Vector3;

use super::Lanes;

/// In the local frame, `x` is radial, `y` transverse and `z` normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vec3<L> {
    pub x: L,
    pub y: L,
    pub z: L,
}

impl<L: Lanes> Vec3<L> {
    #[inline(always)]
    pub fn new(x: L, y: L, z: L) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn zero(like: L) -> Self {
        let zero = like.splat(0.0);
        Self::new(zero, zero, zero)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vector3<f64> {
        Vector3::new(self.x.get(lane), self.y.get(lane), self.z.get(lane))
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: &Vector3<f64>) {
        let [[x, y, z]] = value.data.0;
        self.x.set(lane, x);
        self.y.set(lane, y);
        self.z.set(lane, z);
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> L {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    #[inline(always)]
    pub fn norm(self) -> L {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y.mul_add(other.z, -(self.z * other.y)),
            self.z.mul_add(other.x, -(self.x * other.z)),
            self.x.mul_add(other.y, -(self.y * other.x)),
        )
    }

    /// `self * factor + term`
    #[inline(always)]
    pub fn mul_add(self, factor: L, term: Self) -> Self {
        Self::new(
            self.x.mul_add(factor, term.x),
            self.y.mul_add(factor, term.y),
            self.z.mul_add(factor, term.z),
        )
    }
}

impl<L: Lanes> Add for Vec3<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl<L: Lanes> Sub for Vec3<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl<L: Lanes> Neg for Vec3<L> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}

impl<L: Lanes> Mul<L> for Vec3<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: L) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl Vec3<f64> {
    /// This vector in every lane of `like`.
    #[inline(always)]
    pub fn splat<L: Lanes>(self, like: L) -> Vec3<L> {
        Vec3::new(like.splat(self.x), like.splat(self.y), like.splat(self.z))
    }
}

impl From<Vector3<f64>> for Vec3<f64> {
    fn from(vector: Vector3<f64>) -> Self {
        Self::new(vector.x, vector.y, vector.z)
    }
}
