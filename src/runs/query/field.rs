//! What a list can be filtered and sorted by.

use std::cmp::Ordering;
use std::str::FromStr;

use super::error::QueryError;
use crate::assessment::KeyFigure;
use crate::astro::Epoch;
use crate::text::excerpt;

/// A row of a list.
pub(crate) trait Searchable {
    /// The text in which a filter's words are looked for.
    fn words(&self) -> String;

    fn value(&self, field: &Field) -> Option<Value<'_>>;

    /// Works out a field that is too slow for [`Self::value`] to, which then has it.
    fn work_out(&self, _field: &Field) {}

    /// False for an attempt that never arrived, which must not head a list for being short.
    fn is_solved(&self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Field {
    Started,
    Days,
    Kg,
    FinalKg,
    DeltaV,
    Revs,
    MassRatio,
    Burns,
    Ignitions,
    ThrustHours,
    ShadowHours,
    EclipseMinutes,
    BeltDays,
    Key(KeyFigure),
    Saved,
    Delay,
    ExtraKg,
    ExtraDeltaV,
    Outage,
    Hazard,
    Evaluations,
    Residual,
    Departure,
    Arrival,
    Status,
    Flyable,
    FoundBy,
    Mission,
    Label,
    Method,
    Seed,
    Effort,
    Seconds,
    Study,
    StudyKind,
    /// A field of the mission, by its path or the end of that.
    Setting(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Date,
    Any,
}

impl Field {
    /// Every field but the mission's own, each with its name and its meaning.
    pub const NAMED: [(Self, &str, &str); 40] = [
        (Self::Started, "started", "when it was started"),
        (Self::Days, "days", "flight time"),
        (Self::Kg, "kg", "propellant"),
        (Self::FinalKg, "final_mass_kg", "mass at arrival"),
        (Self::DeltaV, "dv", "delta-v in km/s"),
        (Self::Revs, "revs", "revolutions"),
        (Self::MassRatio, "mass_ratio", "final mass over the first"),
        (Self::Burns, "burns", "number of burns"),
        (Self::Ignitions, "ignitions", "starts of the engine"),
        (Self::ThrustHours, "thrust_hours", "time under thrust"),
        (Self::ShadowHours, "shadow_hours", "time in shadow"),
        (Self::EclipseMinutes, "eclipse_minutes", "longest eclipse"),
        (Self::BeltDays, "belt_days", "time in the radiation belts"),
        (Self::Key(KeyFigure::TurnRate), "turn_rate", "fastest turn in deg/min"),
        (Self::Key(KeyFigure::SunAngle), "sun_angle", "least angle to the Sun"),
        (Self::Key(KeyFigure::Fluence4), "fluence_4_mev", "protons/cm2 over 4 MeV"),
        (Self::Key(KeyFigure::Fluence10), "fluence_10_mev", "protons/cm2 over 10 MeV"),
        (Self::Key(KeyFigure::RingCrossings), "ring_crossings", "crossings of the GEO ring"),
        (Self::Key(KeyFigure::GapHours), "gap_hours", "longest gap in contact"),
        (Self::Saved, "saved", "percent saved against the fastest"),
        (Self::Delay, "delay", "days later than the plan"),
        (Self::ExtraKg, "extra_kg", "propellant beyond the plan's"),
        (Self::ExtraDeltaV, "extra_dv", "delta-v beyond the plan's"),
        (Self::Outage, "outage", "date of leaving the plan"),
        (Self::Hazard, "hazard", "why an outage is flagged"),
        (Self::Residual, "residual", "norm of the end conditions"),
        (Self::Departure, "departure", "date of departure"),
        (Self::Arrival, "arrival", "date of arrival"),
        (Self::Status, "status", "converged, running and so on"),
        (Self::Flyable, "flyable", "true if it can be flown"),
        (Self::FoundBy, "found_by", "guesses that reached it"),
        (Self::Mission, "mission", "the mission's name"),
        (Self::Label, "label", "your label"),
        (Self::Method, "method", "staged or published"),
        (Self::Seed, "seed", "seed of the search"),
        (Self::Effort, "effort", "effort of the search"),
        (Self::Seconds, "seconds", "time spent solving"),
        (Self::Evaluations, "evaluations", "trajectories flown"),
        (Self::Study, "study", "the study's id"),
        (Self::StudyKind, "kind", "sweep, front, size and so on"),
    ];

    pub fn name(&self) -> &str {
        match self {
            Self::Setting(path) => path,
            _ => Self::NAMED.iter().find(|named| named.0 == *self).map_or("", |named| named.1),
        }
    }

    /// Whether it stands for the mission field at `path`.
    pub fn is_setting(&self, path: &str) -> bool {
        let Self::Setting(end) = self else { return false };
        path.strip_suffix(end.as_str()).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }

    /// Whether it is a figure of the transfer, alone or against another.
    pub(super) fn is_result(&self) -> bool {
        use Field::*;
        self.is_figure() || matches!(self, Saved | Delay | ExtraKg | ExtraDeltaV)
    }

    /// Whether it is a figure that any transfer has.
    pub(super) fn is_figure(&self) -> bool {
        use Field::*;
        matches!(
            self,
            Days | Kg | FinalKg | DeltaV | Revs | MassRatio | Burns | Ignitions | ThrustHours
        ) || matches!(self, Departure | Arrival | ShadowHours | EclipseMinutes | BeltDays | Key(_))
    }

    pub(super) fn kind(&self) -> Kind {
        use Field::*;
        match self {
            Started | Departure | Arrival | Outage => Kind::Date,
            Status | Flyable | Mission | Label | Method | Study | StudyKind | Hazard
            | Setting(_) => Kind::Any,
            _ => Kind::Number,
        }
    }
}

impl FromStr for Field {
    type Err = QueryError;

    fn from_str(name: &str) -> Result<Self, QueryError> {
        let is_path = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
        if name.is_empty() || !name.chars().all(is_path) {
            let cause = format!("`{}` is no field; name one, such as days", excerpt(name));
            return Err(QueryError(cause));
        }
        let name = name.to_ascii_lowercase();
        let named = Self::NAMED.into_iter().find(|named| named.1 == name);
        Ok(named.map_or(Self::Setting(name), |named| named.0))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value<'a> {
    Number(f64),
    Date(Epoch),
    Text(&'a str),
}

impl<'a> Value<'a> {
    /// The value of a mission field, from its RON.
    pub fn written(text: &'a str) -> Self {
        text.parse().map_or(Self::Text(text.trim_matches('"')), Self::Number)
    }
}

impl Ord for Value<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |value: &Self| match *value {
            Self::Number(number) => (number, ""),
            Self::Date(epoch) => (epoch.et_s(), ""),
            Self::Text(text) => (f64::INFINITY, text),
        };
        let (a, b) = (key(self), key(other));
        a.0.total_cmp(&b.0).then(a.1.cmp(b.1))
    }
}

impl PartialOrd for Value<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value<'_> {}
