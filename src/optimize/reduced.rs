//! Minimises over a system's outer unknowns, along the surface on which its inner conditions hold.
//!
//! Newton's method on all the conditions at once would as soon find a maximum. This is a
//! trust-region method on the reduced Hessian, which goes only downhill and heeds bounds.

use nalgebra::{DMatrix, DVector};

use super::{Linear, System, correct};

/// Inner conditions this small leave a second-order error in the objective.
const ON_SURFACE: f64 = 1e-5;
const CORRECTIONS: u32 = 9;
const LARGEST_RADIUS: f64 = 3.0;
/// Relative changes of the objective under this may be the integrator's.
const NOISE: f64 = 1e-6;

/// Where a minimisation ended.
pub(crate) struct Minimum<D> {
    pub point: Linear<D>,
    /// The norm of its conditions, less those that a bound answers.
    pub norm: f64,
}

impl<D> Minimum<D> {
    /// A point as it stands.
    pub fn at<S: System<Detail = D>>(system: &S, point: Linear<D>) -> Self {
        let norm = Reduced::new(system, &point).map_or(point.conditions.norm(), |here| here.norm);
        Self { point, norm }
    }
}

/// The system near a point, with the inner unknowns eliminated.
struct Reduced {
    /// The nearest point of the surface.
    x: DVector<f64>,
    /// How all the unknowns follow the outer ones.
    tangent: DMatrix<f64>,
    objective: f64,
    slopes: DVector<f64>,
    hessian: DMatrix<f64>,
    /// The outer unknowns that no bound holds.
    free: Vec<usize>,
    norm: f64,
}

impl Reduced {
    fn new<S: System>(system: &S, at: &Linear<S::Detail>) -> Option<Self> {
        let (n, k) = (at.inner(), at.slope_factors.len());
        let inverse = at.inverse()?;
        let correction = at.correction(&inverse);
        let mut tangent =
            (-inverse * at.jacobian.view((0, n), (n, k))).resize_vertically(n + k, 0.0);
        tangent.rows_mut(n, k).fill_with_identity();
        let factors = DMatrix::from_diagonal(&at.slope_factors);
        let slopes = &factors * (at.conditions.rows(n, k) + at.jacobian.rows(n, k) * &correction);
        let held = |&i: &usize| {
            let (low, high) = system.bounds()[i];
            if slopes[i] > 0.0 { at.x[n + i] <= low } else { at.x[n + i] >= high }
        };
        let free: Vec<usize> = (0..k).filter(|i| !held(i)).collect();
        Some(Self {
            objective: at.objective + at.gradient.dot(&correction),
            hessian: factors * at.jacobian.rows(n, k) * &tangent,
            norm: free.iter().fold(at.inner_norm(), |norm, i| norm.hypot(at.conditions[n + i])),
            x: &at.x + correction,
            tangent,
            slopes,
            free,
        })
    }

    fn free_hessian(&self) -> DMatrix<f64> {
        self.hessian.select_rows(&self.free).select_columns(&self.free)
    }

    fn no_step(&self) -> DVector<f64> {
        DVector::zeros(self.slopes.len())
    }

    /// Newton's step in the free outer unknowns.
    fn newton(&self) -> Option<DVector<f64>> {
        let hessian = Some(self.free_hessian()).filter(|hessian| !hessian.is_empty())?;
        Some(self.spread(&hessian.lu().solve(&-self.slopes.select_rows(&self.free))?))
    }

    /// A step in the free outer unknowns as one in them all.
    fn spread(&self, free: &DVector<f64>) -> DVector<f64> {
        let mut step = self.no_step();
        self.free.iter().zip(free).for_each(|(&i, &length)| step[i] = length);
        step
    }

    /// Along the tangent after a step in the outer unknowns, cut back to their bounds.
    fn moved<S: System>(&self, system: &S, step: &DVector<f64>) -> DVector<f64> {
        let (n, k) = (self.x.len() - step.len(), step.len());
        let outer = DVector::from_fn(k, |i, _| {
            let (low, high) = system.bounds()[i];
            (self.x[n + i] + step[i]).clamp(low, high)
        });
        let mut x = &self.x + &self.tangent * (&outer - self.x.rows(n, k));
        x.rows_mut(n, k).copy_from(&outer);
        x
    }

    /// Newton's step where it is downhill and short; elsewhere `radius` along each axis of curvature.
    fn step(&self, radius: f64) -> DVector<f64> {
        if self.free.is_empty() {
            return self.no_step();
        }
        let (slopes, hessian) = (self.slopes.select_rows(&self.free), self.free_hessian());
        let axes = ((&hessian + hessian.transpose()) / 2.0).symmetric_eigen();
        let short = |step: &DVector<f64>| axes.eigenvalues.min() > 0.0 && step.norm() <= radius;
        self.newton().filter(short).unwrap_or_else(|| {
            let along = |slope: f64, curvature: f64| {
                -slope / curvature.max(slope.abs() / radius).max(1e-300)
            };
            let lengths = axes.eigenvectors.tr_mul(&slopes).zip_map(&axes.eigenvalues, along);
            self.spread(&(&axes.eigenvectors * lengths))
        })
    }

    /// The point on the surface after such a step.
    fn walk<S: System>(
        &self,
        system: &S,
        from: &Linear<S::Detail>,
        step: &DVector<f64>,
        before: Option<&Self>,
    ) -> Option<Linear<S::Detail>> {
        let (n, k) = (from.inner(), step.len());
        let mut x = self.moved(system, step);
        let outer = x.rows(n, k).into_owned();
        let step = &outer - from.x.rows(n, k);
        if let Some(before) = before {
            // A cubic through the last two points follows a curved surface much further.
            let last = self.x.rows(n, k) - before.x.rows(n, k);
            let s = step.dot(&last) / last.norm_squared();
            if last.norm() > 1e-3 && s.abs() < 4.0 {
                let gap = &before.x - &self.x + &self.tangent * &last;
                let twist = (&before.tangent - &self.tangent) * &last;
                x += (&twist + &gap * 3.0) * s * s + (twist + gap * 2.0) * s.powi(3);
            }
        }
        x.rows_mut(n, k).copy_from(&outer);
        correct(system, &x, Some(from), ON_SURFACE, CORRECTIONS).ok()
    }
}

/// Moves one outer unknown and keeps to the surface.
pub(crate) fn shift<S: System>(
    system: &S,
    from: &Linear<S::Detail>,
    outer: usize,
    by: f64,
) -> Option<Linear<S::Detail>> {
    let step = DVector::from_fn(from.slope_factors.len(), |i, _| if i == outer { by } else { 0.0 });
    Reduced::new(system, from)?.walk(system, from, &step, None)
}

/// Goes downhill from a point on the surface until every condition is within `tolerance`, or for
/// `budget` steps.
pub(crate) fn minimise<S: System>(
    system: &S,
    start: Linear<S::Detail>,
    tolerance: f64,
    budget: u32,
) -> Minimum<S::Detail> {
    let mut point = start;
    let Some(mut here) = Reduced::new(system, &point) else {
        return Minimum::at(system, point);
    };
    let (mut radius, mut stalls, mut before) = (0.7_f64, 0, None);
    for _ in 0..budget {
        if here.norm <= tolerance || stalls >= 3 {
            break;
        }
        let step = here.step(radius);
        let tried = here
            .walk(system, &point, &step, before.as_ref())
            .and_then(|at| Some((Reduced::new(system, &at)?, at)));
        let better = |(there, _): &(Reduced, _)| {
            let rise = (there.objective - here.objective) / here.objective.abs();
            // The slopes are good where the objective itself is lost in noise.
            let downhill = (&here.slopes + &there.slopes).dot(&step) < 0.0;
            rise < -NOISE || rise < NOISE && (downhill || there.norm < here.norm)
        };
        // A second miss in a row from the start means that the scale is much finer.
        let failed = tried.is_none() && before.is_none() && radius < 0.5;
        let tried = tried.filter(better);
        let gained = tried.as_ref().is_some_and(|(there, _)| there.norm < 0.5 * here.norm);
        stalls = if gained || step.norm() > 1e-5 { 0 } else { stalls + 1 };
        if let Some((there, at)) = tried {
            let overshot = there.slopes.dot(&step) > 0.0;
            radius =
                if overshot { radius } else { radius.max(1.6 * step.amax()).min(LARGEST_RADIUS) };
            (before, point) = (Some(std::mem::replace(&mut here, there)), at);
        } else {
            radius = step.amax() * if failed { 0.2 } else { 0.4 };
        }
    }
    Minimum { norm: here.norm, point }
}

/// Clears what is left of every condition near a minimum, by Newton's method. The derivatives at
/// `near` serve for as long as they work.
pub(crate) fn polish<S: System>(
    system: &S,
    near: &Linear<S::Detail>,
    tolerance: f64,
) -> Option<Minimum<S::Detail>> {
    let mut point = system.revalue(&near.x, near)?;
    let mut best: Option<Minimum<S::Detail>> = None;
    // A step that clears a weak direction may upset a strong one, which the next step clears.
    let mut setbacks = 0;
    for _ in 0..40 {
        let Some(here) = Reduced::new(system, &point) else { break };
        let least = best.as_ref().map_or(f64::INFINITY, |best| best.norm);
        setbacks = if here.norm < 0.5 * least { 0 } else { setbacks + 1 };
        if here.norm < least {
            best = Some(Minimum { norm: here.norm, point: point.clone() });
        }
        // Rounding may blur the conditions. The longer a gain takes, the more will do.
        let least = least.min(here.norm) / tolerance;
        let enough = match setbacks {
            0 => 1.0,
            1..5 => 30.0,
            _ => 100.0,
        };
        if least <= enough || setbacks >= if least < 1e3 { 20 } else { 6 } {
            break;
        }
        let x = here.moved(system, &here.newton().unwrap_or_else(|| here.no_step()));
        let next = match (setbacks, &best) {
            (3, Some(best)) => system.linearise(&best.point.x, Some(&best.point)),
            // What is left is noise, and shorter steps settle on the middle of it.
            (5.., _) => system.revalue(&point.x.lerp(&x, 0.4), &point),
            _ => system.revalue(&x, &point),
        };
        let Some(next) = next else { break };
        point = next;
    }
    best
}

#[cfg(test)]
mod tests {
    use nalgebra::{dmatrix, dvector};

    use super::super::Bounds;
    use super::*;

    /// Minimises y on the curve atan(y − 2 − cos t) = 0, where plain Newton steps diverge.
    struct Wave([Bounds; 1]);

    impl System for Wave {
        type Detail = ();

        fn bounds(&self) -> &[Bounds] {
            &self.0
        }

        fn linearise(&self, x: &DVector<f64>, _: Option<&Linear<()>>) -> Option<Linear<()>> {
            let (miss, (sin, cos)) = (20.0 * (x[0] - 2.0 - x[1].cos()), x[1].sin_cos());
            let steepness = 20.0 / (1.0 + miss * miss);
            Some(Linear {
                x: x.clone(),
                objective: x[0],
                gradient: dvector![1.0, 0.0],
                conditions: dvector![miss.atan(), -sin],
                jacobian: dmatrix![steepness, steepness * sin; 0.0, -cos],
                slope_factors: dvector![1.0],
                detail: (),
            })
        }
    }

    fn lowest(bounds: Bounds) -> Minimum<()> {
        let wave = Wave([bounds]);
        let start = correct(&wave, &dvector![1.0, 0.1], None, 1e-9, 30).unwrap();
        minimise(&wave, start, 1e-12, 40)
    }

    #[test]
    fn it_leaves_a_maximum_for_the_next_minimum() {
        let Minimum { point, norm } = lowest((-10.0, 10.0));
        assert!(norm < 1e-12 && (point.x[1] - std::f64::consts::PI).abs() < 1e-10);
    }

    #[test]
    fn a_slope_that_leads_out_of_bounds_is_no_part_of_the_norm() {
        let norm = |bounds| {
            let wave = Wave([bounds]);
            Minimum::at(&wave, wave.linearise(&dvector![2.0 + 2.0_f64.cos(), 2.0], None).unwrap())
                .norm
        };
        assert!(norm((0.0, 2.0)) < 1e-12 && norm((2.0, 4.0)) > 0.9);
    }

    #[test]
    fn it_rests_on_a_bound() {
        let Minimum { point, norm } = lowest((0.0, 2.0));
        assert!(norm < 1e-12 && point.x[1] == 2.0);
        assert!((point.objective - 2.0 - 2.0_f64.cos()).abs() < 1e-12);
    }
}
