use nalgebra::{DVector, Vector3, dvector};

use super::*;

/// Zermelo's boat, at unit speed in a shear: x' = cos θ + y, y' = sin θ, and z counts the time.
/// Each leg lasts one unit, and the boat should get as far along x as it can and be back on y = 0.
struct Boat([Bounds; 3]);

const LEGS: usize = 4;

impl Chain for Boat {
    fn fly(&self, _: usize, joints: &[Joint]) -> Option<Vec<[Dual; 2]>> {
        let fly = |Joint { state, control }: &Joint| {
            // λ_y falls at the rate λ_x, and the boat heads against (λ_x, λ_y).
            let costate =
                |t: f64| Vector3::new(control[0], control[1] - control[0] * t, control[2]);
            let rates = |t: f64, at: Vector3<f64>| {
                let heading = -costate(t).xy().normalize();
                Vector3::new(heading.x + at.y, heading.y, 1.0)
            };
            let (mut at, h) = (Vector3::from_column_slice(state.as_slice()), 0.005);
            for t in (0..200).map(|i| f64::from(i) * h) {
                let a = rates(t, at);
                let b = rates(t + h / 2.0, at + a * h / 2.0);
                let c = rates(t + h / 2.0, at + b * h / 2.0);
                at += (a + (b + c) * 2.0 + rates(t + h, at + c * h)) * h / 6.0;
            }
            let long = |three: Vector3<f64>| DVector::from_column_slice(three.as_slice());
            let first = Dual { state: state.clone(), costate: control.clone() };
            [first, Dual { state: long(at), costate: long(costate(1.0)) }]
        };
        Some(joints.iter().map(fly).collect())
    }

    fn costates(&self, _: usize, control: &DVector<f64>) -> DVector<f64> {
        control.clone()
    }

    fn noise(&self) -> f64 {
        1e-9
    }

    fn bounds(&self) -> &[Bounds] {
        &self.0
    }

    fn first_slopes(&self) -> DVector<f64> {
        DVector::zeros(3)
    }

    fn last_cost(&self, state: &DVector<f64>) -> f64 {
        -state[0] + 5e3 * state[1] * state[1]
    }
}

/// From legs that zigzag, with the boat's first y within these bounds.
fn best_path(start: Bounds) -> Path {
    let boat = Boat([(0.0, 0.0), start, (0.0, 0.0)]);
    let (mut joints, mut state) = (Vec::new(), DVector::zeros(3));
    for leg in 0..LEGS {
        joints.push(Joint { state, control: dvector![-0.3, [0.5, -0.8][leg % 2], 0.0] });
        state = boat.fly(leg, &joints[leg..]).unwrap()[0][1].state.clone();
    }
    let mut path = Path::new(&boat, joints).unwrap();
    assert_eq!(path.descend(&boat, 1e-14, 200), Descent::Arrived);
    path
}

#[test]
fn a_zigzag_becomes_the_one_extremal_that_theory_gives() {
    let path = best_path((0.0, 0.0));
    // tan θ falls evenly from T/2 to −T/2, and x gains the integral of sec θ.
    let half = LEGS as f64 / 2.0;
    let farthest = half * half.hypot(1.0) + half.asinh();
    assert!((path.end[0] - farthest).abs() < 1e-3, "{} against {farthest}", path.end[0]);
    for (time, Joint { control, .. }) in path.joints.iter().enumerate() {
        let expected = dvector![-1.0, time as f64 - half, 0.0];
        assert!((control - &expected).norm() < 1e-3, "{control} at {time}");
    }
}

#[test]
fn the_first_state_moves_as_far_as_its_bounds_allow() {
    assert_eq!(best_path((-1.0, 0.25)).joints[0].state[1], 0.25);
}
