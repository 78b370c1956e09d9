//! The steering through single revolutions, which a plot of hundreds cannot show.

use super::plot::{Axis, Chart, Ink, Scale, Series};
use super::{Panel, Tone, number};
use crate::astro::{Classical, DAY_S};
use crate::solution::Sample;

/// Below this eccentricity the periapsis wanders, so a revolution is counted from the node.
const ROUND: f64 = 0.02;
/// A flight of fewer revolutions shows each of them well enough against time.
const FEWEST_REVOLUTIONS: f64 = 6.0;

const FROM_PERIAPSIS: Axis = Axis::new("nu", "Degrees past periapsis", Scale::Angle);
const FROM_NODE: Axis = Axis::new("u", "Degrees past the ascending node", Scale::Angle);

/// The steering through one revolution.
#[derive(Clone, Debug)]
pub(super) struct Orbit {
    pub panel: Panel,
    /// The range of whichever angle varies more.
    pub swing_deg: f64,
}

/// The first, the middle and the last whole revolution in which the engine is on.
/// `revolutions` has the turns that are flown up to each sample.
pub(super) fn orbits(samples: &[Sample], revolutions: &[f64]) -> Vec<Orbit> {
    let Some(&total) = revolutions.last().filter(|&&total| total >= FEWEST_REVOLUTIONS) else {
        return Vec::new();
    };
    let first_burn = samples.iter().position(|it| it.throttle > 0.0);
    let ignition = first_burn.map_or(0.0, |index| revolutions[index]);
    let is_usable = |&index: &usize| {
        samples[index].throttle > 0.0 && (ignition + 1.1..total - 1.1).contains(&revolutions[index])
    };
    let orbit = |(name, turns): (&'static str, f64)| {
        let distance = |&index: &usize| (revolutions[index] - turns).abs();
        let usable = (0..samples.len()).filter(is_usable);
        let index = usable.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let day = number::fixed((samples[index].epoch - samples[0].epoch) / DAY_S, 1);
        let title = format!("Day {day}: one orbit's steering");
        let chart = revolution(samples, index);
        let swing_deg = |it: &Series| {
            let angles = || it.y.iter().copied();
            angles().fold(f64::MIN, f64::max) - angles().fold(f64::MAX, f64::min)
        };
        let swing_deg = chart.series.iter().map(swing_deg).fold(0.0, f64::max);
        Some(Orbit { panel: Panel::chart(name, title, chart), swing_deg })
    };
    let choices =
        [("steering-first", 0.0), ("steering-middle", total / 2.0), ("steering-last", total)];
    choices.into_iter().filter_map(orbit).collect()
}

/// The two angles of the thrust through the revolution that holds one sample.
fn revolution(samples: &[Sample], index: usize) -> Chart {
    let (axis, phase_deg): (_, fn(&Classical) -> f64) = match samples[index].elements.e {
        ..ROUND => (FROM_NODE, |it| (it.argp_deg + it.true_anomaly_deg).rem_euclid(360.0)),
        _ => (FROM_PERIAPSIS, |it| it.true_anomaly_deg.rem_euclid(360.0)),
    };
    let goes_on = |a: &Sample, b: &Sample| {
        a.centre == b.centre && phase_deg(&b.elements) > phase_deg(&a.elements) - 180.0
    };
    let mut passed = 0;
    let own = samples.chunk_by(goes_on).find(|own| {
        passed += own.len();
        passed > index
    });
    let line = |angle_deg: fn(&Sample) -> f64| {
        let steered = |it: &Sample| if it.throttle > 0.0 { angle_deg(it) } else { f64::NAN };
        Series::through(own.into_iter().flatten().map(|it| (phase_deg(&it.elements), steered(it))))
    };
    // The scale is cut on the side that the thrust points away from.
    let forward: f64 = own.into_iter().flatten().map(|it| it.alpha_deg.to_radians().cos()).sum();
    let alpha = match forward > 0.0 {
        true => line(|it| (it.alpha_deg + 180.0) % 360.0 - 180.0),
        false => line(|it| it.alpha_deg),
    };
    let series = vec![
        alpha.styled("in plane (deg)", Ink::Lettered('a'), Tone::Series(0)),
        line(|it| it.beta_deg).styled("out of plane (deg)", Ink::Lettered('b'), Tone::Series(1)),
    ];
    Chart::new(axis, Scale::Angle, series)
}
