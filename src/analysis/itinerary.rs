//! The transfers of an itinerary, each solved in turn from where the last one ended, and their budget.

use super::case::Case;
use super::error::AnalysisError;
use super::hazard::Hazard;
use super::points::{Next, Points, Standing};
use super::replan::{Fix, coast};
use crate::astro::{DAY_S, Epoch, Window};
use crate::mission::{Definition, Mission, Outline, Override, Reached, Step};
use crate::solution::Solution;

/// What to do at a point that is one transfer of the itinerary which `case` asks for.
pub(super) fn transfer(points: Points, index: usize, case: Case) -> Result<Next, AnalysisError> {
    let number = index % points.grid.points_a_setting();
    let mut earlier = Vec::new();
    for before in index - number..index {
        match (points.standing)(before) {
            Standing::Pending => return Ok(Next::Wait),
            Standing::Finished(solution) if solution.flyable() => earlier.push(*solution),
            Standing::Finished(_) | Standing::Unanswered => return Ok(Next::Skip),
        }
    }
    let shown = [case.shown, vec![Override::new("transfer", number + 1)]].concat();
    let (mission, obstacle) = match following(points.mission.with(&case.changes)?, &earlier) {
        Ok(mission) => (Some(mission.definition().clone()), None),
        Err(AnalysisError::Mission(error)) => (None, Some(error.diagnostic().cause().to_owned())),
        Err(AnalysisError::Hazard(hazard)) => {
            (None, Some(format!("in the stay before it, {hazard}")))
        }
        Err(error) => (None, Some(error.to_string())),
    };
    Ok(Case { shown, mission, obstacle, ..case }.into())
}

/// The valid mission of the transfer that follows these answers to an itinerary's first ones. After
/// all of them, it is the one that leaves as the last step ends.
fn following(itinerary: Definition, answers: &[Solution]) -> Result<Mission, AnalysisError> {
    let outline = Outline::read(itinerary)?;
    let places = [outline.transfers(), vec![outline.steps.len()]].concat();
    let miscounted = || AnalysisError::Refused("its itinerary has too few transfers".into());
    places.get(answers.len()).ok_or_else(miscounted)?;
    let (mut leg, mut burnt_kg) = (Mission::new(outline.leg(places[0], None)?)?, 0.0);
    for (answer, &place) in answers.iter().zip(&places[1..]) {
        burnt_kg += answer.propellant_kg();
        leg = leg.at_phase(answer.decision.phase_deg.unwrap_or(0.0))?;
        let (end, began) = (answer.summary.arrival, answers[0].departure());
        let (epoch, centre) = (end.epoch, end.centre);
        let state = leg.problem().model.state(centre, end.elements);
        let reached = Reached { by: &leg, epoch, centre, state, began, burnt_kg };
        let stay = Window { start: epoch, end: epoch + outline.stay_days(place).least * DAY_S };
        // A stay keeps its station against drag and sunlight, as the next transfer's start does.
        let mut staying = leg.problem().clone();
        staying.model.areas = Default::default();
        if !reached.is_carried()
            && let Err(hazard @ (Hazard::Impact { .. } | Hazard::Floor { .. })) =
                coast(&staying, centre, (Fix { centre, state }, staying.spacecraft.mass_kg), stay)?
        {
            return Err(AnalysisError::Hazard(hazard));
        }
        leg = Mission::new(outline.leg(place, Some(reached))?)?;
    }
    Ok(leg)
}

/// The mission that leaves as an itinerary ends, if it ends with a stay after these answers to all
/// its transfers.
pub(crate) fn after_last_stay(
    itinerary: Definition,
    answers: &[Solution],
) -> Result<Option<Mission>, AnalysisError> {
    let outline = Outline::read(itinerary.clone())?;
    let ends_with_a_stay = outline.stay_days(outline.steps.len()).least > 0.0;
    ends_with_a_stay.then(|| following(itinerary, answers)).transpose()
}

/// When a step is made, and what it spends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spending {
    pub span: Window,
    pub propellant_kg: f64,
    pub delta_v_km_s: f64,
}

impl Spending {
    fn nothing(start: Epoch, end: Epoch) -> Self {
        Self { span: Window { start, end }, propellant_kg: 0.0, delta_v_km_s: 0.0 }
    }
}

/// One step of a budget.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BudgetLine {
    pub step: Step,
    /// Which transfer it is, from 0, if it is one.
    pub transfer: Option<usize>,
    /// `None` from the first transfer that has no answer.
    pub spent: Option<Spending>,
    /// The mass once it is over, if that is known and plays a part.
    pub mass_kg: Option<f64>,
}

/// Every step of an itinerary, as far as its transfers have been solved.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Budget {
    pub lines: Vec<BudgetLine>,
}

impl Budget {
    /// `solved` are the first of its transfers. A stay that no transfer has ended is as short as it
    /// may be, and of several in a row the last takes the time that the next transfer waits.
    pub fn new(outline: &Outline, solved: &[Spending]) -> Self {
        let (mut lines, mut transfers, mut burnt_kg) = (Vec::<BudgetLine>::new(), 0, 0.0);
        for (place, step) in outline.steps.iter().enumerate() {
            let now = lines.last().and_then(|line| Some(line.spent?.span.end));
            let (next, mut transfer) = (solved.get(transfers), None);
            let spent = match step {
                Step::Transfer { .. } => {
                    transfer = Some(transfers);
                    transfers += 1;
                    next.copied()
                }
                Step::Stay { days } => now.map(|start| {
                    let takes_time =
                        |it: &&Step| matches!(it, Step::Stay { .. } | Step::Transfer { .. });
                    let later = outline.steps[place + 1..].iter().find(takes_time);
                    let is_last = matches!(later, Some(Step::Transfer { .. }));
                    let left = next.filter(|_| is_last).map(|next| next.span.start);
                    Spending::nothing(start, left.unwrap_or(start + days.least * DAY_S))
                }),
                _ => now.map(|now| Spending::nothing(now, now)),
            };
            burnt_kg += spent.map_or(0.0, |it| it.propellant_kg);
            let mass_kg = spent.and(outline.mass_kg(place + 1, burnt_kg));
            lines.push(BudgetLine { step: step.clone(), transfer, spent, mass_kg });
        }
        Self { lines }
    }

    /// What the steps before a place spend together, if they have all been made.
    pub fn before(&self, place: usize) -> Option<Spending> {
        let spent =
            self.lines[..place].iter().map(|line| line.spent).collect::<Option<Vec<_>>>()?;
        spent.into_iter().reduce(|sum, next| Spending {
            span: Window { end: next.span.end, ..sum.span },
            propellant_kg: sum.propellant_kg + next.propellant_kg,
            delta_v_km_s: sum.delta_v_km_s + next.delta_v_km_s,
        })
    }

    /// What the whole itinerary spends, if it has been solved to its end.
    pub fn whole(&self) -> Option<Spending> {
        self.before(self.lines.len())
    }

    /// The place among the steps of a transfer.
    pub fn place_of(&self, transfer: usize) -> Option<usize> {
        self.lines.iter().position(|line| line.transfer == Some(transfer))
    }
}
