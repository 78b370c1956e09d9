//! A body's gravity field in spherical harmonics, cut to the degree that a mission asks for.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use super::gfc::{self, Coefficients, GfcError};
use super::{Kept, Part, Series};
use crate::astro::Body;
use crate::ephemeris::KernelChecksum;
use crate::text;

/// A model of degree 720 with its errors takes some 25 MB.
const MAX_FILE_BYTES: u64 = 64_000_000;

/// The potential, at a latitude φ and a longitude λ in [`Body::fixed_axes`], is
///
/// ```text
/// U = (μ/r) [1 + Σ (R/r)ⁿ P̄_nm(sin φ) (C̄_nm cos mλ + S̄_nm sin mλ)]        2 ≤ n ≤ degree
/// ```
pub(crate) struct GravityField {
    coefficients: Coefficients,
    /// The checksum of the user's file, if the field is from one.
    pub checksum: Option<KernelChecksum>,
    /// Each [`Part`]'s series, made when it is first flown in.
    series: [OnceLock<Series>; 3],
}

impl GravityField {
    pub const fn highest_degree(body: Body) -> usize {
        match body {
            Body::Earth => 70,
            Body::Moon => 100,
        }
    }

    /// EGM2008 or GRGM1200A.
    pub fn bundled(body: Body, degree: usize) -> Result<&'static Self, GfcError> {
        static KEPT: [Kept<GravityField>; 2] = [Kept::new(), Kept::new()];
        let text = match body {
            Body::Earth => include_str!("../../kernels/egm2008.gfc"),
            Body::Moon => include_str!("../../kernels/grgm1200a.gfc"),
        };
        let kept = &KEPT[body as usize];
        match kept.find(|field| field.degree() == degree) {
            Some(field) => Ok(field),
            None => Ok(kept.keep(Self::new(gfc::parse(text, body, degree)?, None))),
        }
    }

    /// The field in an ICGEM file.
    pub fn read(path: &Path, body: Body, degree: usize) -> Result<&'static Self, GfcError> {
        static KEPT: Kept<GravityField> = Kept::new();
        let text = text::read(path, MAX_FILE_BYTES)?;
        let checksum = KernelChecksum::of(path, text.as_bytes());
        Ok(KEPT.keep(Self::new(gfc::parse(&text, body, degree)?, Some(checksum))))
    }

    fn new(coefficients: Coefficients, checksum: Option<KernelChecksum>) -> Self {
        Self { coefficients, checksum, series: Default::default() }
    }

    pub fn name(&self) -> &str {
        &self.coefficients.name
    }

    pub fn mu_km3_s2(&self) -> f64 {
        self.coefficients.mu_km3_s2
    }

    /// R
    pub fn radius_km(&self) -> f64 {
        self.coefficients.radius_km
    }

    pub fn degree(&self) -> usize {
        self.coefficients.by_degree.len() - 1
    }

    /// C̄_nm and S̄_nm, which are zero below degree 2.
    #[inline(always)]
    pub fn term(&self, n: usize, m: usize) -> [f64; 2] {
        self.coefficients.by_degree[n][m]
    }

    /// J₂ = −√5 C̄₂₀, referred to [`Body::radius_km`].
    pub fn j2(&self, body: Body) -> f64 {
        -(5_f64.sqrt()) * self.term(2, 0)[0] * (self.radius_km() / body.radius_km()).powi(2)
    }

    #[inline]
    pub fn series(&self, part: Part) -> &Series {
        self.series[part as usize].get_or_init(|| Series::new(self, part))
    }
}

impl PartialEq for GravityField {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (&self.checksum, &self.coefficients) == (&other.checksum, &other.coefficients)
    }
}

impl fmt::Debug for GravityField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to degree {}", self.name(), self.degree())
    }
}
