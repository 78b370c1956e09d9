//! The results of a study's points that can be plotted.

use clap::ValueEnum;

use crate::analysis::Kind;
use crate::assessment::KeyFigure;
use crate::astro::DAY_S;
use crate::report::FigureError;
use crate::runs::{Point, StudyTable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Quantity {
    FlightTime,
    Propellant,
    DeltaV,
    MassRatio,
    Revolutions,
    Shadow,
    LongestEclipse,
    Belts,
    Burns,
    TurnRate,
    SunAngle,
    #[value(name = "fluence-4-mev")]
    Fluence4,
    #[value(name = "fluence-10-mev")]
    Fluence10,
    RingCrossings,
    LongestGap,
    Delay,
    ExtraPropellant,
    ExtraDeltaV,
}

impl Quantity {
    /// The two results that say most of a study, the more telling first.
    pub fn main(table: &StudyTable) -> [Self; 2] {
        let (cost, extra) = match super::burns_mass(table) {
            true => (Self::Propellant, Self::ExtraPropellant),
            false => (Self::DeltaV, Self::ExtraDeltaV),
        };
        match table.study.plan.kind {
            Kind::Front => [cost, Self::Burns],
            Kind::Margin(_) => [Self::Delay, extra],
            _ if super::saves_propellant(table) => [cost, Self::FlightTime],
            _ => [Self::FlightTime, cost],
        }
    }

    /// Every result that a study has.
    fn all(table: &StudyTable) -> Vec<Self> {
        let is_margin = matches!(table.study.plan.kind, Kind::Margin(_));
        Self::value_variants().iter().copied().filter(|it| is_margin || !it.is_penalty()).collect()
    }

    /// The study's result that `--plot` calls `name`. Points that were saved without it work it out.
    pub fn named(table: &StudyTable, name: &str) -> Result<Self, FigureError> {
        let all = Self::all(table);
        let named =
            Self::from_str(name, true).ok().filter(|it| all.contains(it)).ok_or_else(|| {
                let values = Vec::from_iter(all.iter().filter_map(Self::to_possible_value));
                FigureError::no_such_plot(
                    name,
                    &Vec::from_iter(values.iter().map(|it| it.get_name())),
                )
            })?;
        let runs = table.points.iter().filter_map(|point| point.run.as_ref());
        runs.filter(|_| named.key_figure().is_some()).for_each(|run| _ = run.key_figures());
        Ok(named)
    }

    /// The result that is `by` places on in the study's list, which wraps round.
    pub(super) fn onward(self, table: &StudyTable, by: isize) -> Self {
        let all = Self::all(table);
        all[(self as isize + by).rem_euclid(all.len() as isize) as usize]
    }

    const fn key_figure(self) -> Option<KeyFigure> {
        Some(match self {
            Self::TurnRate => KeyFigure::TurnRate,
            Self::SunAngle => KeyFigure::SunAngle,
            Self::Fluence4 => KeyFigure::Fluence4,
            Self::Fluence10 => KeyFigure::Fluence10,
            Self::RingCrossings => KeyFigure::RingCrossings,
            Self::LongestGap => KeyFigure::GapHours,
            _ => return None,
        })
    }

    /// Whether this result is a replan's difference from its plan.
    const fn is_penalty(self) -> bool {
        matches!(self, Self::Delay | Self::ExtraPropellant | Self::ExtraDeltaV)
    }

    pub(super) const fn title(self) -> &'static str {
        match self {
            Self::FlightTime => "Flight time (days)",
            Self::Propellant => "Propellant (kg)",
            Self::DeltaV => "Delta-v (km/s)",
            Self::MassRatio => "Final mass ratio",
            Self::Revolutions => "Revolutions",
            Self::Shadow => "Time in shadow (h)",
            Self::LongestEclipse => "Longest eclipse (min)",
            Self::Belts => "Time in the belts (days)",
            Self::Burns => "Burns",
            Self::TurnRate => "Fastest turn (deg/min)",
            Self::SunAngle => "Least angle to the Sun (deg)",
            Self::Fluence4 => "Protons over 4 MeV (per cm2)",
            Self::Fluence10 => "Protons over 10 MeV (per cm2)",
            Self::RingCrossings => "Crossings of the GEO ring",
            Self::LongestGap => "Longest gap in contact (h)",
            Self::Delay => "Delay (days)",
            Self::ExtraPropellant => "Extra propellant (kg)",
            Self::ExtraDeltaV => "Extra delta-v (km/s)",
        }
    }

    /// A value of this result, signed so that less is better.
    pub(super) fn cost(self, value: f64) -> f64 {
        if matches!(self, Self::MassRatio | Self::SunAngle) { -value } else { value }
    }

    /// A point's value of this result. An attempt that cannot be flown has none.
    pub(super) fn of(self, point: &Point) -> Option<f64> {
        let figures = point.totals()?.figures;
        Some(match self {
            Self::Propellant | Self::ExtraPropellant if figures.is_constant_acceleration() => {
                return None;
            }
            Self::FlightTime => figures.flight_time_s / DAY_S,
            Self::Propellant => figures.propellant_kg,
            Self::DeltaV => figures.delta_v_km_s,
            Self::MassRatio => figures.final_mass_ratio,
            Self::Revolutions => figures.revolutions,
            Self::Shadow => figures.shadow_s / 3_600.0,
            Self::LongestEclipse => figures.longest_eclipse_s / 60.0,
            Self::Belts => figures.radiation_belts_s / DAY_S,
            Self::Burns => figures.burns? as f64,
            Self::TurnRate
            | Self::SunAngle
            | Self::Fluence4
            | Self::Fluence10
            | Self::RingCrossings
            | Self::LongestGap => {
                let known = figures.key.or_else(|| point.run.as_ref()?.known_key_figures());
                known?.get(self.key_figure()?)?
            }
            Self::Delay => point.penalty()?.delay_s / DAY_S,
            Self::ExtraPropellant => point.penalty()?.extra_propellant_kg,
            Self::ExtraDeltaV => point.penalty()?.extra_delta_v_km_s,
        })
    }
}
