use nalgebra::{DVector, Vector3, dvector};

use super::*;
use crate::optimize::Bounds;

/// Zermelo's boat, at unit speed in a shear: x' = cos θ + y, y' = sin θ, and z counts the time.
/// Each segment lasts one unit, and the boat should get as far along x as it can and be back on
/// y = 0. Its one free parameter is its first y.
struct Boat {
    first_y: Bounds,
    /// No node may have a greater y.
    bank: f64,
    /// Whether the last y must be `last_y`, or only no more than that.
    arrival: Sense,
    last_y: f64,
    difference_step: f64,
}

const OPEN_WATER: Boat = Boat {
    first_y: (0.0, 0.0),
    bank: 10.0,
    arrival: Sense::Zero,
    last_y: 0.0,
    difference_step: 1e-7,
};

const SEGMENTS: usize = 4;

impl Chain for Boat {
    type Failure = Breakdown;

    fn costates(&self) -> Costates {
        Costates { steering: 2, passive: 1 }
    }

    fn fly(&self, segment: usize, Start { state, control }: &Start) -> Result<Arc, Breakdown> {
        // λ_y falls at the rate λ_x, and the boat heads against (λ_x, λ_y).
        let costate = |t: f64| Vector3::new(control[0], control[1] - control[0] * t, control[2]);
        let rates = |t: f64, at: Vector3<f64>| {
            let heading = -costate(t).xy().normalize();
            Vector3::new(heading.x + at.y, heading.y, 1.0)
        };
        let (mut at, first_costate) = match segment {
            0 => (Vector3::y() * state[0], dvector![control[1]]),
            _ => (Vector3::from_column_slice(state.as_slice()), control.clone()),
        };
        let h = 0.005;
        for t in (0..200).map(|i| f64::from(i) * h) {
            let a = rates(t, at);
            let b = rates(t + h / 2.0, at + a * h / 2.0);
            let c = rates(t + h / 2.0, at + b * h / 2.0);
            at += (a + (b + c) * 2.0 + rates(t + h, at + c * h)) * h / 6.0;
        }
        let long = |three: Vector3<f64>| DVector::from_column_slice(three.as_slice());
        Ok(Arc { first_costate, last_costate: long(costate(1.0)), end: long(at) })
    }

    fn fly_neighbours(&self, segment: usize, starts: &[Start]) -> Result<Vec<Arc>, Breakdown> {
        starts.iter().map(|start| self.fly(segment, start)).collect()
    }

    fn bounds(&self) -> Vec<Bounds> {
        vec![self.first_y]
    }

    fn cost_gradients(&self) -> [DVector<f64>; 2] {
        [dvector![0.0], dvector![-1.0, 0.0, 0.0]]
    }

    fn conditions(&self, segment: usize, state: &DVector<f64>) -> DVector<f64> {
        dvector![state[1] - if segment + 1 == SEGMENTS { self.last_y } else { self.bank }]
    }

    fn sense(&self, segment: usize, _: usize) -> Sense {
        if segment + 1 == SEGMENTS { self.arrival } else { Sense::AtMostZero }
    }

    fn difference_step(&self) -> f64 {
        self.difference_step
    }

    fn wavelength(&self) -> f64 {
        f64::INFINITY
    }

    fn noise(&self) -> f64 {
        1e-11
    }
}

/// By descent and then Newton's method, from segments that zigzag and do not meet.
fn best_path(boat: &Boat) -> Path {
    let mut path = Path::new(10.0);
    let mut state = dvector![0.0];
    for segment in 0..SEGMENTS {
        let start = Start { state, control: dvector![-0.3, [0.5, -0.8][segment % 2], 0.0] };
        state = boat.fly(segment, &start).unwrap().end + dvector![0.05, -0.05, 0.0];
        path.starts.push(start);
        path.multipliers.push(dvector![0.0]);
    }
    let mut path = path.flown(boat).unwrap().joined(boat).unwrap();
    assert!((0..200).any(|_| path.descend(boat, 1e-4, 1e-3) == Status::Converged));
    assert!((0..30).any(|_| path.newton(boat, 1e-12) == Status::Converged));
    assert!(path.infeasibility(boat) < 1e-12);
    path
}

#[test]
fn a_zigzag_becomes_the_one_extremal_that_theory_gives() {
    let path = best_path(&OPEN_WATER);
    // tan θ falls evenly from T/2 to −T/2, and x gains the integral of sec θ.
    let half = SEGMENTS as f64 / 2.0;
    let farthest = half * half.hypot(1.0) + half.asinh();
    assert!((path.end()[0] - farthest).abs() < 1e-9, "{} against {farthest}", path.end()[0]);
    for (time, Start { control, .. }) in path.starts.iter().enumerate() {
        let expected = dvector![-1.0, time as f64 - half, 0.0];
        assert!((control - &expected).norm() < 1e-5, "{control} at {time}");
    }
}

#[test]
fn a_descent_whose_derivatives_break_down_is_stuck_even_at_a_minimum() {
    let mut path = best_path(&OPEN_WATER);
    path.drop_derivatives();
    assert_eq!(path.clone().descend(&OPEN_WATER, 1.0, 1e-3), Status::Converged);
    let broken = Boat { difference_step: 0.0, ..OPEN_WATER };
    assert_eq!(path.descend(&broken, 1.0, 1e-3), Status::Stuck);
}

#[test]
fn the_least_rise_at_an_inner_minimum_is_a_close_lower_bound() {
    let (boat, mut path) = (Boat { last_y: -0.3, ..OPEN_WATER }, best_path(&OPEN_WATER));
    let (multipliers, penalty) = (path.multipliers.clone(), 3.0);
    for _ in 0..40 {
        (path.multipliers, path.penalty) = (multipliers.clone(), penalty);
        path.descend(&boat, 1e-12, 1e-9);
    }
    (path.multipliers, path.penalty, path.recent_gain) = (multipliers, penalty, Some(0.0));
    let (rise, foreseen) =
        (best_path(&boat).cost(&boat) - path.merit(&boat), path.least_rise(&boat));
    assert!(0.5 * rise < foreseen && foreseen < rise, "{foreseen} of {rise}");
}

#[test]
fn a_free_parameter_moves_as_far_as_its_bounds_allow() {
    let path = best_path(&Boat { first_y: (-1.0, 0.25), ..OPEN_WATER });
    assert!((path.starts[0].state[0] - 0.25).abs() < 1e-15);
}

#[test]
fn a_bound_on_a_node_is_ridden_and_its_multiplier_is_the_jump_in_the_costate() {
    let path = best_path(&Boat { bank: 1.0, ..OPEN_WATER });
    let jump = path.arcs[1].last_costate[1] - path.starts[2].control[1];
    assert!((path.starts[2].state[1] - 1.0).abs() < 1e-12);
    assert!(jump > 0.1 && (jump - path.multipliers[1][0]).abs() < 1e-5, "{jump}");
    assert_eq!((path.multipliers[0][0], path.multipliers[2][0]), (0.0, 0.0));
}

#[test]
fn an_inequality_at_the_end_holds_the_boat_only_where_it_binds() {
    let at_most = |last_y| best_path(&Boat { arrival: Sense::AtMostZero, last_y, ..OPEN_WATER });
    let (bound, free) = (at_most(0.0), at_most(5.0));
    assert!((bound.end() - best_path(&OPEN_WATER).end()).norm() < 1e-9);
    assert!(bound.multipliers[SEGMENTS - 1][0] > 1.0);
    // With a free end, tan θ falls evenly from T to 0, and y gains the integral of sin θ.
    let last_y = (SEGMENTS as f64).hypot(1.0) - 1.0;
    assert!((free.end()[1] - last_y).abs() < 1e-5, "{} against {last_y}", free.end()[1]);
    assert_eq!(free.multipliers[SEGMENTS - 1][0], 0.0);
}
