//! The thrust within the mission's cones, found as vectors and with no rounding.
//!
//! The best direction d lies on neither cone, on one, or on both. Turning all the vectors together
//! changes nothing, so the torque w × d on the wanted direction w is borne by the cones that d lies
//! on. Their shares of it give the gradients that drive the costates.

use nalgebra::Vector3;

use crate::dynamics::Steering;

/// Which cones the thrust lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Contact {
    Neither,
    Track,
    Sun,
    /// On this side, ±1, of the plane of the velocity and the Sun.
    Both(f64),
}

/// The form that the equations take. A step holds one, and so is smooth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Branch {
    /// +1 for the cone about the velocity, and −1 for that about its opposite.
    side: f64,
    contact: Contact,
    is_fading: bool,
}

impl Branch {
    /// Thrust that no cone touches.
    pub const FREE: Self = Self { side: 1.0, contact: Contact::Neither, is_fading: false };
}

/// The engine's choice at one instant.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub steering: &'a Steering,
    /// The value of full thrust along a unit vector is its product with this.
    pub wanted: Vector3<f64>,
    /// The price of full thrust's propellant.
    pub price: f64,
    pub velocity_km_s: Vector3<f64>,
    pub to_sun_km: Vector3<f64>,
}

/// The thrust on one branch, with the gradients of its net value.
pub(super) struct Thrust {
    pub direction: Vector3<f64>,
    pub share: f64,
    pub by_position: Vector3<f64>,
    pub by_velocity: Vector3<f64>,
}

pub(super) fn angle_rad(a: &Vector3<f64>, b: &Vector3<f64>) -> f64 {
    a.cross(b).norm().atan2(a.dot(b))
}

/// The unit vector at an angle from `axis`, on the side of `towards`.
fn on_cone(axis: &Vector3<f64>, angle_rad: f64, towards: &Vector3<f64>) -> Vector3<f64> {
    let across = axis.cross(towards).cross(axis).try_normalize(0.0).unwrap_or_default();
    axis * angle_rad.cos() + across * angle_rad.sin()
}

impl Choice<'_> {
    /// The best branch, or `None` if the cones stop the engine.
    pub fn branch(&self) -> Option<Branch> {
        let sides =
            if self.steering.max_off_track_deg.is_some() { &[1.0, -1.0][..] } else { &[1.0] };
        let net_value = |branch: Branch| {
            (branch, self.fade(branch).0 * (self.wanted.dot(&self.direction(branch)) - self.price))
        };
        let branches = sides.iter().filter_map(|&side| self.branch_about(side));
        let (best, net_value) = branches.map(net_value).max_by(|a, b| a.1.total_cmp(&b.1))?;
        (net_value > 0.0 || !self.steering.may_stop_the_engine()).then_some(best)
    }

    fn branch_about(&self, side: f64) -> Option<Branch> {
        let (track_rad, sun_rad) = self.limits_rad();
        let room_rad = self.room_rad(side).unwrap_or(f64::INFINITY);
        let is_fading = room_rad < Steering::FADE_DEG.to_radians();
        let with = |contact| Branch { side, contact, is_fading };
        let is_near_track = |d: &Vector3<f64>| angle_rad(d, &self.axis(side)) <= track_rad;
        let is_clear = |d: &Vector3<f64>| angle_rad(d, &self.to_sun_km) >= sun_rad;
        let contact = match (is_near_track(&self.wanted), is_clear(&self.wanted)) {
            (true, true) => Contact::Neither,
            (false, _) if is_clear(&self.direction(with(Contact::Track))) => Contact::Track,
            (_, false) if is_near_track(&self.direction(with(Contact::Sun))) => Contact::Sun,
            _ => Contact::Both(self.axis(side).cross(&self.to_sun_km).dot(&self.wanted).signum()),
        };
        (room_rad > 0.0).then_some(with(contact))
    }

    pub fn direction(&self, Branch { side, contact, .. }: Branch) -> Vector3<f64> {
        let (track_rad, sun_rad) = self.limits_rad();
        match contact {
            // An engine of no thrust wants no direction.
            Contact::Neither => self.wanted.try_normalize(0.0).unwrap_or_default(),
            Contact::Track => on_cone(&self.axis(side), track_rad, &self.wanted),
            Contact::Sun => on_cone(&self.to_sun_km.normalize(), sun_rad, &self.wanted),
            Contact::Both(hand) => {
                let (axis, sun) = (self.axis(side), self.to_sun_km.normalize());
                // The point of the two axes' plane that has the cones' cosines.
                let normal = axis.cross(&sun);
                let foot = (sun * track_rad.cos() - axis * sun_rad.cos()).cross(&normal)
                    / normal.norm_squared();
                let height = (1.0 - foot.norm_squared()).max(1e-12).sqrt();
                (foot + normal.normalize() * (hand * height)).normalize()
            }
        }
    }

    pub fn thrust(&self, branch: Branch) -> Thrust {
        let direction = self.direction(branch);
        if branch == Branch::FREE {
            let zero = Vector3::zeros();
            return Thrust { direction, share: 1.0, by_position: zero, by_velocity: zero };
        }
        let (axis, sun) = (self.axis(branch.side), self.to_sun_km.normalize());
        let borne = direction.cross(&self.wanted);
        let on_axis = match branch.contact {
            Contact::Track => borne,
            Contact::Neither | Contact::Sun => Vector3::zeros(),
            Contact::Both(_) => {
                let lever = axis.cross(&direction);
                lever * (borne.dot(&sun) / lever.dot(&sun))
            }
        };
        let (share, slope) = self.fade(branch);
        // Turning the axis away from the Sun gives it more room.
        let opening = sun.cross(&axis).try_normalize(0.0).filter(|_| branch.is_fading);
        let net_value = self.wanted.dot(&direction) - self.price;
        let on_axis = on_axis * share + opening.unwrap_or_default() * (slope * net_value);
        let by_turning =
            |torque: Vector3<f64>, it: Vector3<f64>| torque.cross(&it) / it.norm_squared();
        Thrust {
            direction,
            share,
            by_velocity: by_turning(on_axis, self.velocity_km_s),
            by_position: match self.steering.sun_keep_out_deg {
                Some(_) => -by_turning(borne * share - on_axis, self.to_sun_km),
                None => Vector3::zeros(),
            },
        }
    }

    /// The two half angles. A cone that is not given has one that every direction meets.
    fn limits_rad(&self) -> (f64, f64) {
        let Steering { max_off_track_deg, sun_keep_out_deg, .. } = *self.steering;
        (
            max_off_track_deg.unwrap_or(360.0).to_radians(),
            sun_keep_out_deg.unwrap_or(0.0).to_radians(),
        )
    }

    fn axis(&self, side: f64) -> Vector3<f64> {
        self.velocity_km_s.normalize() * side
    }

    /// How far this side's cone reaches out of the Sun's, if the Sun's can cover it.
    fn room_rad(&self, side: f64) -> Option<f64> {
        let (track_rad, sun_rad) = self.limits_rad();
        (sun_rad >= track_rad)
            .then(|| angle_rad(&self.axis(side), &self.to_sun_km) + track_rad - sun_rad)
    }

    /// The share of the thrust, which is a smooth step in the cosine of the axis's angle from the
    /// Sun, and its slope over that angle.
    fn fade(&self, branch: Branch) -> (f64, f64) {
        if !branch.is_fading {
            return (1.0, 0.0);
        }
        let (track_rad, sun_rad) = self.limits_rad();
        let (shut, angle) =
            (sun_rad - track_rad, angle_rad(&self.axis(branch.side), &self.to_sun_km));
        let span = shut.cos() - (shut + Steering::FADE_DEG.to_radians()).cos();
        let t = (shut.cos() - angle.cos()) / span;
        (t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t) * angle.sin() / span)
    }
}
