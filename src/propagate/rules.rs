//! What the step controls go by, worked out once for a batch.

use super::modes::Formation;
use super::tableau::{CASH_KARP, DORMAND_PRINCE, Tableau};
use super::{Precision, Propagator, Regime, Sphere};
use crate::astro::Body;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::dynamics::{Model, Shadow};

/// The thrust may touch a cone between two stages of a step, where no estimate of the error sees it.
/// So steps are no longer than this...
const GRAZING_STEP: f64 = 0.24;
/// ...under this tolerance.
const GRAZING_TOLERANCE: f64 = 1e-10;

/// A batch's settings, in canonical units. The fields that [`Propagator`] also has mean the same.
pub(super) struct Rules {
    pub sign: f64,
    pub regime: Regime,
    pub far_body: Body,
    pub floor: f64,
    pub max_step: f64,
    pub max_steps: u32,
    /// The longest step in τ. The pace changes during a step, so this leaves room within a patch
    /// of the tables.
    pub max_step_time: f64,
    pub sphere: Sphere,
    /// The radius of that sphere.
    pub centre_change: f64,
    /// Whether Cartesian flight may go over to elements, and at what 1/a it does.
    pub may_settle: bool,
    pub settling_depth: f64,
    /// Within this step of an event, Euler's method is as good as the integrator.
    pub landing_margin: f64,
    /// Within this angle a lane is on a shadow's edge.
    pub edge_margin: f64,
    /// Whether steps end on the edges of shadows.
    pub finds_edges: bool,
    pub mark_eclipses: bool,
    pub tableau: &'static Tableau,
}

impl Rules {
    pub fn new(propagator: &Propagator, formation: Formation) -> Self {
        let Propagator {
            regime,
            far_body,
            sphere,
            floor,
            max_step,
            max_steps,
            tables,
            tolerance,
            ..
        } = *propagator;
        let forces = propagator.felt_forces();
        // A spiral that feels only the Sun's direction can read that from well outside a patch.
        let feels_only_sun = !forces.have_both_bodies() && !forces.read_axes();
        let reach = if regime == Regime::Averaged && feels_only_sun { 3.0 } else { 0.8 };
        let mark_eclipses =
            propagator.mark_eclipses || forces.have_eclipses() && formation != Formation::Together;
        // A high order pays where the tolerance is tight, or where the path is smooth and swings
        // fast, as Cartesian coordinates do. Elements drift slowly, with a kink where thrust turns.
        let is_rough = match regime {
            Regime::Averaged => true,
            Regime::Exact => matches!(propagator.precision, Precision::Single(_)),
            Regime::Cartesian => false,
        };
        let may_graze = forces.pointing.is_some()
            && regime != Regime::Averaged
            && tolerance < GRAZING_TOLERANCE;
        Self {
            sign: forces.sign,
            regime,
            far_body,
            sphere,
            floor,
            max_step: if may_graze { max_step.min(GRAZING_STEP) } else { max_step },
            max_steps,
            max_step_time: tables
                .map_or(f64::INFINITY, |tables| reach * tables.spacing_s() / TIME_S),
            centre_change: Model::centre_change_km(if sphere == Sphere::Left {
                far_body.other()
            } else {
                far_body
            }) / LENGTH_KM,
            may_settle: formation != Formation::Free,
            settling_depth: LENGTH_KM / Model::safely_bound_km(far_body),
            landing_margin: 0.3 * tolerance.sqrt(),
            edge_margin: (0.01 * tolerance.sqrt()).clamp(1e-8, 1e-5),
            finds_edges: forces.shadow == Shadow::Conical || mark_eclipses && tables.is_some(),
            mark_eclipses,
            tableau: if is_rough { &CASH_KARP } else { &DORMAND_PRINCE },
        }
    }
}
