//! Rebuilds Gateway's orbit, the 9:2 southern L2 near-rectilinear halo, from four known states.

use nalgebra::{Vector3, Vector6};

use crate::astro::{Body, DAY_S, Epoch, State, Window, local_axes};
use crate::cartesian::six;
pub(crate) use crate::coast::{CoastError as GatewayError, Known};
use crate::coast::{Forces, Joints, Nodes};
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Segment, write_spk};

/// The years 2022 to 2035, with a day to spare at each end.
const SPAN: Window =
    Window { start: Epoch::from_et_s(694_180_800.0), end: Epoch::from_et_s(1_136_116_800.0) };

/// States on NASA's reference orbit: Moon-centred, in J2000 axes, km and km/s.
pub(crate) const KNOWN: [Known; 4] = [
    known(
        723_038_469.183_049,
        [-4_975.324_544_64, -5_553.357_290_25, -9_421.807_462_80],
        [0.189_578_87, -0.042_970_09, 0.823_471_48],
    ),
    known(
        801_583_200.0,
        [4_910.123_908, 42_631.389_604, -55_497.242_815],
        [0.063_382_532_2, -0.025_980_438_1, -0.014_293_772_5],
    ),
    known(
        852_607_928.723_105,
        [7_515.620_603_389_8, 20_208.127_010_419_3, -68_140.463_606_655_3],
        [-0.073_674_757_614_4, -0.015_130_774_897_7, -0.012_613_298_709_3],
    ),
    known(
        911_570_822.418_567_4,
        [10_393.885_362, 17_261.203_844, -68_210.506_691],
        [-0.070_579_865_4, -0.013_994_326_1, -0.006_866_726_2],
    ),
];

/// The records that each of the kernel's Hermite polynomials passes through.
const RECORD_WINDOW: usize = 6;

/// Nine revolutions take two synodic months.
const PERIOD_S: f64 = 2.0 / 9.0 * 29.530_589 * DAY_S;
/// The apolune of the three-body orbit with that period: its position and inertial velocity, in the
/// axes of the rotating frame.
const APOLUNE_KM: Vector3<f64> = Vector3::new(13_150.0, 0.0, -70_000.0);
const APOLUNE_KM_S: Vector3<f64> = Vector3::new(0.0, -0.0708, 0.0);

const fn known(et_s: f64, [x, y, z]: [f64; 3], [vx, vy, vz]: [f64; 3]) -> Known {
    Known { epoch: Epoch::from_et_s(et_s), state: Vector6::new(x, y, z, vx, vy, vz) }
}

/// Coasts under the Moon, the Earth and the Sun, joined by small burns near apolune.
pub(crate) struct Halo {
    forces: Forces,
    span: Window,
    nodes: Nodes,
}

impl Halo {
    /// The orbit from 2022 to 2035 that passes through these states.
    pub fn through(known: &[Known]) -> Result<Self, GatewayError> {
        Self::over(SPAN, known)
    }

    fn over(span: Window, known: &[Known]) -> Result<Self, GatewayError> {
        let kernels = Kernels::bundled()?;
        let forces = Forces::point_masses(&kernels, Body::Moon);
        let epochs: Vec<_> = apolunes(span).collect();
        let resonant = epochs.iter().map(|&epoch| resonant_state(&kernels, epoch));
        let resonant = resonant.collect::<Result<Vec<_>, _>>()?;
        let nodes = Nodes::shoot(&forces, epochs, &resonant, known, Joints::Burns)?;
        Ok(Self { forces, span, nodes })
    }

    pub fn span(&self) -> Window {
        self.span
    }

    /// The orbit's state less a known one.
    pub fn miss(&self, known: &Known) -> Result<State, GatewayError> {
        Ok((self.state(known.epoch)? - known.state).into())
    }

    /// The size of the burn between each revolution and the next.
    pub fn burns_km_s(&self) -> &[f64] {
        &self.nodes.burns_km_s
    }

    /// An SPK of one segment, whose polynomials spread each burn over the day around it, which
    /// keeps the velocity smooth, as the solver's condition on the epoch needs.
    pub fn to_spk(&self) -> Result<Vec<u8>, GatewayError> {
        let mut records = Vec::new();
        let mut epoch = self.span.start;
        let mut state = self.state(epoch)?;
        // Records run on past the end, as an uneven last interval would spoil the polynomials.
        while records.last().is_none_or(|&(last, _)| last < self.span.end) {
            records.push((epoch, state.into()));
            let next = epoch + record_spacing_s(state.xyz().norm());
            state = if self.nodes.before(next) == self.nodes.before(epoch) {
                self.forces.coast(epoch, state, next)?
            } else {
                self.state(next)?
            };
            epoch = next;
        }
        let segment = Segment::hermite(GATEWAY_NAIF_ID, Body::Moon, &records, RECORD_WINDOW);
        Ok(write_spk("Gateway NRHO, reconstructed by apolune", &[segment]))
    }

    fn state(&self, epoch: Epoch) -> Result<Vector6<f64>, GatewayError> {
        let node = self.nodes.before(epoch);
        self.forces.coast(self.nodes.epochs[node], self.nodes.states[node], epoch)
    }
}

/// The mean times of apolune, from the last before a span to the first after it.
fn apolunes(span: Window) -> impl Iterator<Item = Epoch> {
    let known = KNOWN[1].epoch;
    let count = |epoch: Epoch| ((epoch - known) / PERIOD_S).floor() as i32;
    (count(span.start)..=count(span.end) + 1).map(move |k| known + f64::from(k) * PERIOD_S)
}

fn resonant_state(kernels: &Kernels, epoch: Epoch) -> Result<Vector6<f64>, GatewayError> {
    let to_j2000 = local_axes(&kernels.state(Body::Moon.naif_id(), Body::Earth, epoch)?).inverse();
    Ok(six(to_j2000 * APOLUNE_KM, to_j2000 * APOLUNE_KM_S))
}

/// The step between records: from 8 minutes at perilune to 5 hours at apolune, which keeps
/// interpolation within centimetres.
fn record_spacing_s(distance_km: f64) -> f64 {
    (480.0 * (distance_km / 3300.0).powf(1.2)).round()
}

#[cfg(test)]
mod tests;
