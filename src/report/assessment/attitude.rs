//! The thrust's rate of turn, and its angle to the Sun.

use super::{Sheet, facts, lasting};
use crate::assessment::{Attitude, Pointing};
use crate::events::Knot;
use crate::report::plot::Scale;
use crate::report::{Panel, number};

/// A slower turn is not plotted, as it would only stretch the scale.
const SLOWEST_DEG_MIN: f64 = 1e-3;

pub(super) fn rate(deg_min: f64) -> String {
    format!("{} deg/min", number::significant(deg_min, 4))
}

pub(super) fn sun_range(attitude: &Attitude) -> Option<String> {
    let [least, most] = attitude.sun_angles?.map(|it| number::fixed(it.value, 1));
    Some(format!("{least} to {most} deg from the thrust"))
}

pub(super) fn panels(attitude: Option<&Attitude>, sheet: Sheet) -> Vec<Panel> {
    let Some(attitude) = attitude else {
        return vec![Panel::note("Attitude", "The engine never fires, so any attitude will do.")];
    };
    let turn = attitude.fastest_turn;
    let slew = attitude.fastest_slew.map(|it| {
        let (angle, time) = (number::fixed(it.angle_deg, 1), lasting(it.span.length_s()));
        format!("{}: {angle} deg in {time}, from {}", rate(it.deg_min()), it.span.start)
    });
    let angle = |Knot { epoch, value }| format!("{} deg, at {epoch}", number::fixed(value, 2));
    let rows = [
        ("Fastest turn", Some(format!("{} while firing, at {}", rate(turn.value), turn.epoch))),
        ("Fastest slew", slew),
        ("Nearest the Sun", attitude.sun_angles.map(|[least, _]| angle(least))),
        ("Furthest from it", attitude.sun_angles.map(|[_, most]| angle(most))),
    ];
    let plot = |name, title, scale, value: fn(&Pointing) -> Option<f64>| {
        let points = attitude.history.iter().flat_map(|firing| {
            let values =
                firing.iter().map(|it| (it, value(it))).chain(firing.last().map(|it| (it, None)));
            values.map(|(it, value)| (it.epoch, it.revolutions, value.unwrap_or(f64::NAN)))
        });
        sheet.chart(name, title, scale, vec![sheet.curve(points)])
    };
    let rates = plot("turn", "Rate of turn (deg/min)", Scale::Log, |it| {
        Some(it.turn_deg_min.max(SLOWEST_DEG_MIN))
    });
    let angles = attitude
        .sun_angles
        .map(|_| plot("sun", "Thrust to Sun (deg)", Scale::Level, |it| it.sun_angle_deg));
    [facts("Attitude", rows), rates].into_iter().chain(angles).collect()
}
