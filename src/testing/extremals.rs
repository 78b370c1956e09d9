//! The best known solutions of the paper's four transfers, found with other software.

use super::state;
use crate::astro::{Body, Epoch, Plane, Window};
use crate::dynamics::{Direction, Model, Spacecraft};
use crate::ephemeris::Kernels;
use crate::mission::{Anchor, FarEnd, Orbit, Problem, SolverSettings};
use crate::nodes::Decision;

/// Costates are in canonical units, and lunar elements refer to the paper's plane.
pub(crate) struct Extremal {
    pub name: &'static str,
    pub direction: Direction,
    pub far_body: Body,
    /// At Gateway, where the state is Moon-centred and in J2000 axes.
    pub epoch_et_s: f64,
    pub position_km: [f64; 3],
    pub velocity_km_s: [f64; 3],
    pub costates: [f64; 6],
    pub flight_time_s: f64,
    /// Counted from Gateway.
    pub centre_change_s: Option<f64>,
    /// (p in km, l, m, n, s, q) at the far end, with q not wrapped.
    pub final_elements: [f64; 6],
    pub final_costates: [f64; 6],
}

const SPACECRAFT: Spacecraft = Spacecraft {
    mass_kg: 15_000.0,
    thrust_n: 7.3545,
    exhaust_velocity_km_s: Some(30.0),
    dry_mass_kg: 0.0,
};

impl Extremal {
    /// The paper's mission, but anchored at this extremal's own first state.
    pub fn problem(&self) -> Problem {
        let Decision { epoch, state, .. } = self.decision();
        let (altitude_km, inclination_deg) = match self.far_body {
            Body::Earth => (463.0, 51.6),
            Body::Moon => (100.0, 90.0),
        };
        Problem {
            anchor: Anchor::State { body: Body::Moon, state },
            far: FarEnd::Orbit(Orbit::new(
                self.far_body,
                crate::mission::Shape {
                    p_km: self.far_body.radius_km() + altitude_km,
                    e: 0.0,
                    inclination_deg,
                },
            )),
            far_window: None,
            free_phase: None,
            objective: crate::mission::Objective::Time,
            direction: self.direction,
            window: Window::instant(epoch),
            spacecraft: SPACECRAFT,
            operations: Default::default(),
            model: Model {
                third_bodies: true,
                j2: false,
                fields: [None; 2],
                air: None,
                solar_pressure: false,
                areas: Default::default(),
                shadow: false,
                restart_s: 0.0,
                steering: Default::default(),
                earth_mu_km3_s2: Body::Earth.mu_km3_s2(),
                moon_mu_km3_s2: Body::Moon.mu_km3_s2(),
                sun_mu_km3_s2: crate::astro::SUN_MU_KM3_S2,
                earth_plane: Plane::J2000,
                earth_equator: Plane::EquatorAt(epoch),
                lunar_plane: Plane::ObliquityDeg(23.4),
                pole_epoch: epoch,
                min_altitude_km: 0.0,
                turns: Default::default(),
                lunar_lean_rad: 0.0,
            },
            solver: SolverSettings::default(),
            kernels: Kernels::bundled().unwrap(),
        }
    }

    pub fn decision(&self) -> Decision {
        Decision {
            epoch: Epoch::from_et_s(self.epoch_et_s),
            flight_time_s: self.flight_time_s,
            costates: self.costates,
            mass_ratio: match self.direction {
                Direction::Forward => 1.0,
                Direction::Backward => 1.0 - SPACECRAFT.burn_rate_per_s() * self.flight_time_s,
            },
            mass_costate: 0.0,
            centre: Body::Moon,
            state: state(self.position_km, self.velocity_km_s),
            coasts_through_turns: false,
            phase_deg: None,
        }
    }
}

pub(crate) const EXTREMALS: [Extremal; 4] = [
    Extremal {
        name: "gateway-to-llo",
        direction: Direction::Forward,
        far_body: Body::Moon,
        epoch_et_s: 801814191.3610908,
        position_km: [13614.014024616179, 17000.537547704982, -17740.27764668645],
        velocity_km_s: [-0.0632403595824486, -0.2741680431472564, 0.40593673789574536],
        costates: [
            0.009962673720378542,
            -0.24869455084615175,
            0.9279379888776226,
            0.1767463652083025,
            0.2134432099574408,
            -0.013622511451360972,
        ],
        flight_time_s: 2955407.3137644036,
        centre_change_s: None,
        final_elements: [
            1837.3999846997826,
            -2.434472598760257e-8,
            1.1322403103538868e-7,
            0.9973652933455145,
            0.07254347624168071,
            717.6751361196689,
        ],
        final_costates: [
            0.8214987741066886,
            -0.012267816008476455,
            0.03970583441170634,
            0.05780579415445735,
            0.004204507640629086,
            3.5338649067923592e-9,
        ],
    },
    Extremal {
        name: "llo-to-gateway",
        direction: Direction::Backward,
        far_body: Body::Moon,
        epoch_et_s: 801354746.0255643,
        position_km: [-3872.740379087704, 24719.82132915061, -14445.010382183444],
        velocity_km_s: [-0.005251269469618815, 0.29431055334331196, -0.3861508280997331],
        costates: [
            0.011412608304990123,
            0.907022671190937,
            0.3460332085675084,
            -0.06718912624531014,
            -0.22920436171875283,
            0.019789562130076734,
        ],
        flight_time_s: 2940001.9141387907,
        centre_change_s: None,
        final_elements: [
            1837.399988524713,
            1.0744753148363693e-7,
            4.6344797629290066e-8,
            0.5560290847027939,
            -0.8311628614096923,
            -735.2138645047136,
        ],
        final_costates: [
            0.779036389021169,
            0.03736102519278539,
            0.010976269276835302,
            0.015410488275360353,
            -0.023035885851581017,
            -3.1645751261962185e-9,
        ],
    },
    Extremal {
        name: "gateway-to-leo",
        direction: Direction::Forward,
        far_body: Body::Earth,
        epoch_et_s: 801481003.5175916,
        position_km: [-794.3967999468581, 41874.618368071526, -46837.993746896995],
        velocity_km_s: [0.04499459920048148, 0.04638327403676092, -0.15554434979131357],
        costates: [
            -0.020975078183733637,
            -0.8868562640915069,
            -0.4592686042671236,
            0.020105033380061386,
            0.03841193439238656,
            -0.015449045290614307,
        ],
        flight_time_s: 12436493.246950898,
        centre_change_s: Some(544034.1219178498),
        final_elements: [
            6841.13597696003,
            1.7730077947461834e-8,
            -4.45322090880944e-9,
            0.43649159240078567,
            -0.20777125399682203,
            3651.2093773725533,
        ],
        final_costates: [
            0.2593971163017152,
            0.01729573547203554,
            -0.011031276835033233,
            -0.16707938476969206,
            0.07953026814526998,
            4.333015219764516e-10,
        ],
    },
    Extremal {
        name: "leo-to-gateway",
        direction: Direction::Backward,
        far_body: Body::Earth,
        epoch_et_s: 801621333.8899413,
        position_km: [7355.252207631812, 41223.64211736892, -55030.56591267863],
        velocity_km_s: [0.06418148038007451, -0.04777048976543818, 0.038931406957433884],
        costates: [
            -0.021177932561533195,
            -0.21680718946293556,
            -0.9744679954618263,
            -0.0164347021772504,
            -0.03824551374622468,
            0.03500635417812786,
        ],
        flight_time_s: 12354703.217035832,
        centre_change_s: Some(393712.0048496903),
        final_elements: [
            6841.136001823563,
            3.250600388395085e-9,
            -8.099949469504963e-9,
            0.48048849592436615,
            0.05314722297545818,
            -4131.273200626529,
        ],
        final_costates: [
            0.27672886960714216,
            -0.02266416802114124,
            0.005629269951813962,
            -0.09154763672594085,
            -0.010126158486465973,
            -2.1253874036033926e-10,
        ],
    },
];
