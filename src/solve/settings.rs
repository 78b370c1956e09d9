//! The numbers that steer the `staged` method, each with its reason. No answer's proof rests on
//! them: a transfer is converged only if its conditions hold and an independent flight agrees.
//!
//! Gains, errors and margins are shares of the cost unless they have a unit.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use serde::Deserialize;

use super::repair::Repair;
use crate::optimize::{Bounds, WORST};

/// Declares structs whose every field has its default beside it.
macro_rules! with_defaults {
    ($(
        $(#[$doc:meta])*
        struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty = $default:expr,)* }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(super) struct $name { $($(#[$field_doc])* pub $field: $type,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    )*};
}

/// Where a descent ends.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct Tolerance {
    /// No step promises to gain more than this.
    pub gain: f64,
    /// The norm of the scaled conditions is under this.
    pub miss: f64,
}

/// How long the islands of a search are let be.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct Patience {
    /// An island whose costs differ by less than this share has settled.
    pub settled_spread: f64,
    /// Lagging islands are stopped from the first of these generations to the second.
    pub culling_generations: Bounds,
}

/// One heat of the race, which ends for a family once it has converged or used its iterations.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct Heat {
    /// The iterations that a family may have had in all, by the end of it.
    pub iterations: u32,
    /// The width to which it sharpens a smooth throttle.
    pub width: f64,
    /// How many families of a round may run in it, besides those that fail or repeat another.
    pub places: usize,
    /// A family that is further behind one that has converged does not run.
    pub margin: f64,
}

with_defaults! {
    /// All that can be tuned.
    struct Settings {
        search: Search = Search::default(),
        capture: Capture = Capture::default(),
        climb: Climb = Climb::default(),
        spiral: Spiral = Spiral::default(),
        direct: Direct = Direct::default(),
        coasts: Coasts = Coasts::default(),
        race: Race = Race::default(),
        mesh: Mesh = Mesh::default(),
        refinement: Refinement = Refinement::default(),
        floor: Floor = Floor::default(),
        throttle: Throttle = Throttle::default(),
        /// Repairs that are switched off, to see what they are good for.
        without: Vec<Repair> = Vec::new(),
    }

    /// The islands of differential evolution, whatever they fly.
    struct Search {
        /// The individuals of an island.
        population: usize = 48,
        /// The generations of an island that has stopped gaining.
        generations: u32 = 150,
        /// The generations of one that still gains.
        most_generations: u32 = 600,
        /// An island still gains if its cost has fallen by this share...
        least_gain: f64 = 1e-3,
        /// ...within this many generations.
        gaining_generations: u32 = 40,
        /// The generations between two reports.
        generations_a_step: u32 = 10,
        /// For a search that only has to find the basins, which the continuation then ranks.
        brisk: Patience = Patience { settled_spread: 2e-3, culling_generations: (20.0, 55.0) },
        /// For whole flights, whose charge for a miss hides their rank for longer.
        patient: Patience = Patience { settled_spread: 1e-3, culling_generations: (30.0, 80.0) },
        /// The share of the islands that culling leaves.
        survivors: f64 = 0.15,
        /// An island in a better one's basin is culled as if its cost were this many times higher.
        shared_basin_factor: f64 = 1.03,
        /// Guesses share a basin only if their epochs are this close...
        basin_s: f64 = 1e5,
        /// ...and their costates or free angles are within this angle.
        basin_rad: f64 = 0.45,
        /// A window counts as at least this share of one revolution of Gateway.
        shortest_window: f64 = 0.4,
        /// The integrator's tolerance. A looser one is quicker, but more often misses the best capture.
        tolerance: f64 = 1e-5,
        /// The most steps of one exact flight.
        most_steps: u32 = 3000,
        /// What a flight leaves undone is charged at this multiple of its estimate.
        penalty: f64 = 3.0,
        /// The share of a flight through shadow that is first taken to be in sunlight.
        sunlit_share: f64 = 0.92,
        /// Where thrust is under this share of gravity, an orbit changes little in one revolution.
        spiral_thrust: f64 = 0.05,
        /// The islands that find the flight time of a transfer that is solved from its other end.
        preliminary_islands: f64 = 8.0,
        /// The multiples of that time between which the rest of the round keeps.
        around_preliminary: Bounds = (0.92, 1.03),
    }

    /// The search for a capture: an exact flight down to a handover, and an estimate of the rest.
    struct Capture {
        /// Good captures lie in narrow basins, which many small islands hit more often than a few large.
        population: usize = 28,
        /// The islands for a window of one revolution of Gateway.
        islands: f64 = 36.0,
        /// Later rounds seek the narrowest basins, and divide each island into this many.
        later_division: f64 = 2.4,
        /// A finish through shadow is too dear to be repeated after a second round. So the first
        /// round has the usual islands for each this many revolutions...
        shadowed_revolutions: f64 = 70.0,
        /// ...up to this multiple of the usual number.
        most_shadowed_factor: f64 = 4.0,
        /// The islands at each end of the window alone. A family that would be best outside the
        /// window may be good nowhere else in it.
        islands_at_each_end: f64 = 1.0,
        /// A capture recurs at an epoch when the anchor is within this mean anomaly of where it was.
        recurrence_rad: f64 = 1.3,
        /// A capture within this share of the best is sought again where it recurs at an edge of the window.
        edge_margin: f64 = 0.012,
        /// The islands that do so. Each finds so narrow a basin about half the time.
        edge_islands: u32 = 4,
        /// Their generations.
        edge_generations: u32 = 80,
        /// How far each part of their steering may be from the capture's.
        edge_steering: f64 = 0.8,
        /// A flight is cut short once it must cost this many times the best one.
        horizon_factor: f64 = 1.1,
        /// Above this eccentricity at the handover, the estimate flatters an orbit.
        plunging_eccentricity: f64 = 0.5,
        /// After every second round that fails, the handover's semi-major axis falls by this factor.
        lowering_factor: f64 = 0.75,
        /// The search may misrank captures by this.
        ranking_error: f64 = 0.025,
        /// A capture that is this much slower may be the one that burns least, given time.
        coasting_ranking_error: f64 = 0.12,
    }

    /// The search for a capture that follows an averaged climb away from the other body.
    struct Climb {
        /// The islands for any window, since a climb can come to any phase at any epoch.
        islands: f64 = 10.0,
        /// The steering along the path is over this, and no other part of the steering is.
        steering_limit: f64 = 0.5,
    }

    /// The search with an averaged flight all the way.
    struct Spiral {
        /// Minima are broad and differ in the node, so each island is divided into this many.
        division: f64 = 3.0,
        /// The half-width of each island's sector of a free node.
        sector_rad: f64 = FRAC_PI_4,
        /// No spiral to an orbit is searched that takes under this share of the rough time.
        shortest_share: f64 = 0.3,
        /// The islands that a rendezvous needs to cover its flight times.
        rendezvous_islands: f64 = 8.0,
    }

    /// The search with an exact flight all the way.
    struct Direct {
        /// The islands for a window of one revolution of Gateway, and the fewest for a rendezvous.
        islands: f64 = 24.0,
        /// The half-width of each island's sector of a free longitude of departure.
        sector_rad: f64 = FRAC_PI_2,
        /// The generations for a loosely bound rendezvous, whose valleys the descent follows far faster.
        loose_generations: u32 = 40,
        /// The islands of any rendezvous have flight times between these multiples of the rough one.
        rendezvous_times: Bounds = (0.6, 2.4),
        /// Patched guesses take the search's place for a fastest flight that lasts more radians of the
        /// Moon's orbit than this, unless they fail. No one set of costates leads so far.
        longest_rad: f64 = 6.0,
        /// The search's `penalty` for any fastest rendezvous, where doing nothing is otherwise cheapest.
        rendezvous_penalty: f64 = 10.0,
        /// Flights to a rendezvous share a basin only if their times differ by less than this share.
        basin_time: f64 = 0.05,
        /// The search may misrank flights to an orbit by this.
        ranking_error: f64 = 0.1,
        /// The error for a rendezvous or a coasting flight, most of whose cost is the penalty.
        penalised_ranking_error: f64 = 2.0,
    }

    /// The guesses that begin with the coasts.
    struct Coasts {
        /// The guesses of one round between loosely bound ends, for the least propellant.
        guesses: f64 = 12.0,
        /// There are this many more for each radian of the Moon's orbit that the dates may vary by...
        guesses_a_radian: f64 = 6.0,
        /// ...up to this many.
        most_guesses: f64 = 84.0,
        /// The guesses for a spiral, whose minima are few.
        spiral_guesses: f64 = 4.0,
        /// The guesses for the least time between such ends, which the search covers too.
        fastest_guesses: f64 = 6.0,
        /// Patched guesses for the least time are this many more for each radian of the Moon's orbit that a flight takes.
        fastest_guesses_a_radian: f64 = 1.0,
        /// Once a fastest transfer is held, guesses are for one that takes this share of its time.
        quicker_share: f64 = 0.75,
        /// Patched flights at full thrust take between these multiples of the estimated time.
        thrusting_times: Bounds = (0.4, 1.7),
        /// For the least time, flights take between these multiples of the estimated one.
        fastest_times: Bounds = (0.7, 2.2),
        /// The least share of the flight over which it passes from one coast to the other.
        least_blended_share: f64 = 0.05,
        /// The share of the guesses between loosely bound ends whose coasts are sought out to meet...
        patched_share: f64 = 0.75,
        /// ...if a flight may last this many radians of the Moon's orbit. A shorter one strays less, and has fewer.
        straying_rad: f64 = 6.0,
        /// Flight times for the least propellant crowd towards the longest, as this power of an even draw.
        crowding: f64 = 2.0,
        /// The branches, or coasts with one impulse, that are flown from each end for one such guess.
        branches_a_guess: f64 = 100.0,
        /// Branches at full thrust spread further, so there are this many for each radian of the Moon's orbit...
        branches_a_radian: f64 = 40.0,
        /// ...if that is more, up to this many.
        most_branches: f64 = 500.0,
        /// The generations of branches. Each after the first is bred from the best pairs so far...
        generations: u32 = 3,
        /// ...and has this share of the first one's branches.
        offspring_share: f64 = 0.3,
        /// An offspring's impulse differs by between these shares of itself, and its time by those of a step.
        mutations: Bounds = (0.02, 1.0),
        /// Branches are compared at dates that divide the longest flight into this many steps.
        patching_steps: i32 = 24,
        /// The first branches' impulses are between these shares of the fastest transfer's Δv...
        impulses: Bounds = (0.002, 0.4),
        /// ...and come within this share of the longest flight from their end.
        longest_wait: f64 = 0.7,
        /// A branch at full thrust takes new costates within this share of the longest flight.
        latest_turn: f64 = 0.3,
        /// Such a branch's thrust turns at up to this multiple of the angular rate that gravity gives.
        turning_rate: f64 = 2.0,
        /// Out from a handover, each part of a branch's steering differs by up to this from thrust along the path.
        spiral_steering: f64 = 0.5,
        /// A gap between two branches counts this many times an impulse, as a wide one is hard to close.
        gap_weight: f64 = 2.5,
        /// At full thrust the weight grows by this multiple of the gap's share of the Δv.
        gap_barrier: f64 = 4.0,
        /// Two patched paths are near where they are this share of their distance from a body apart.
        alike_share: f64 = 0.25,
        /// A patched path passes from one coast to the other over this many steps.
        patched_steps: f64 = 2.5,
        /// The throttle's width: an engine of this many times the thrust, that spends the least energy.
        first_width: f64 = 4.0,
        /// A spiral with nothing to wait for takes no more than this many times the least time. What
        /// its burns then lose beside impulses falls as the square of that, and is about a thousandth.
        most_stretch: f64 = 12.0,
        /// Orbits that part by more than this many turns leave many windings to choose from.
        many_windings: f64 = 3.0,
        /// A spiral may spend this share of its thrust on a gap that drift leaves in the node.
        node_share: f64 = 0.3,
        /// The iterations in which the coasts must be joined.
        joining_iterations: u32 = 25,
        /// After this many, a guess is given up if its energy is over...
        trial_iterations: u32 = 6,
        /// ...this multiple of full thrust's, or of the best family's cost.
        most_energy: f64 = 1.5,
        /// Feedback can close gaps of this size.
        joined_miss: f64 = 0.01,
        /// The weight on the end conditions, which nearly hold once the coasts are joined.
        joined_penalty: f64 = 50.0,
        /// On the way to the least time, the flight time first has this share of the cost.
        time_weight: f64 = 0.6,
        /// Propellant's share then falls by this factor at a time...
        hastening: f64 = 0.25,
        /// ...until the flight burns this share of what full thrust would...
        nearly_full: f64 = 0.75,
        /// ...or the flight time has this share of the cost.
        most_time_weight: f64 = 0.99,
    }

    /// Which families go on.
    struct Race {
        /// The heats of the continuation. Each has fewer places, and twice the iterations.
        heats: Vec<Heat> = vec![
            Heat { iterations: 3, width: 4.0, places: 64, margin: WORST },
            Heat { iterations: 15, width: 1.0, places: 10, margin: WORST },
            Heat { iterations: 40, width: 0.3, places: 6, margin: 0.5 },
            Heat { iterations: 80, width: 0.08, places: 5, margin: 0.2 },
            Heat { iterations: u32::MAX, width: 0.04, places: 4, margin: 0.03 },
        ],
        /// How many of a surrogate's basins enter at first...
        entries: usize = 6,
        /// ...and how many at most, as those fail. A new round is then the better bet.
        most_entries: usize = 12,
        /// How many guesses in the basin of the best family run too.
        confirmations: usize = 2,
        /// How many of a round may fail to finish, for the same reason.
        most_failed: usize = 3,
        /// How many of a round are finished if they may tie, and how many if they are long spirals.
        finalists: usize = 6,
        long_finalists: usize = 2,
        /// A finish is given up at a minimum that is this much dearer than a finished family.
        outrun_share: f64 = 0.01,
        /// A family that has not converged is ranked as dearer by this multiple of its miss.
        cost_of_miss: f64 = 3.0,
        /// Guesses whose costs come within this share of each other have found the same answer.
        same_cost: f64 = 1e-3,
        /// Where minima are many, rounds go on until this many guesses have reached the best.
        rugged_finds: u32 = 3,
        /// The rounds beyond those asked for, while no family converges.
        retries: u32 = 3,
        /// The most such rounds where minima are many.
        rugged_retries: u32 = 7,
        /// Doubt about a minimum earns no more rounds after this much work, which takes about 20 s.
        most_work: f64 = 1.5e8,
        /// Where a finish has failed, the next round allows this share of that flight time.
        shorter_share: f64 = 0.6,
        /// The families that are worked on between two reports.
        families_a_step: usize = 8,
        /// The continuation may misrank families that differ by this.
        continuation_error: f64 = 3e-4,
        /// Eclipses may move an averaged spiral's cost by this.
        eclipse_error: f64 = 1.5e-3,
        /// Under this many revolutions...
        few_revolutions: f64 = 10.0,
        /// ...averaging errs by this much more. Over that number, the error falls with its square.
        averaging_error: f64 = 0.05,
        /// How many of the fastest families are given more time, to save propellant.
        relaxed: usize = 3,
        /// On the way to the least propellant, the least time is only estimated if it has more
        /// revolutions than this...
        estimated_revolutions: f64 = 50.0,
        /// ...and the time to spare is over this share of it.
        estimated_spare: f64 = 0.05,
        /// Between loosely bound ends with this share of the estimated least time to spare...
        ample_spare: f64 = 0.2,
        /// ...the race for the least time has this share of its guesses.
        means_share: f64 = 0.3,
        /// With no more time than this to spare, the fastest transfer is the answer.
        same_time_s: f64 = 0.5,
        /// An earlier answer whose flight time is within this share of the one allowed has used it all.
        same_time_share: f64 = 1e-5,
        /// About this many revolutions are linearised between two reports.
        revolutions_a_step: f64 = 1500.0,
        /// The segments that are verified between two reports.
        segments_a_step: usize = 24,
        /// The most families that are reported.
        reported: usize = 12,
    }

    /// Where the nodes go.
    struct Mesh {
        /// Along a segment of a spiral, the forces may change the speed by this share.
        speed_share: f64 = 0.05,
        /// Such a segment lasts no more than this share of the flight, so that feedback has places to act.
        time_share: f64 = 0.15,
        /// But it sweeps no less and no more than these angles.
        sweep_rad: Bounds = (5.0, 200.0),
        /// A loosely bound segment turns through this angle, and then ends where the path is slow...
        least_turn_rad: f64 = 2.0,
        /// ...or else at this angle. Within a close pass, a small change of timing moves a node far.
        most_turn_rad: f64 = 10.0,
        /// The least turn on the way to a loosely bound rendezvous, if the flight may coast.
        coasting_turn_rad: f64 = 0.8,
        /// Position and velocity have smaller units where the Δv is under this share of the speed.
        large_extent: f64 = 0.03,
        /// Where the other body's angular rate is over this share of the centre's, elements do not suit.
        disturbed_rate: f64 = 0.4,
        /// A stretch between two such places is cut in elements if it sweeps this angle.
        spiral_rad: f64 = 40.0,
        /// Loosely bound nodes are placed afresh this often, since one may have drifted into a close pass.
        iterations_a_recut: u32 = 25,
        /// A new mesh is kept unless it raises the cost by this...
        recut_loss: f64 = 2e-4,
        /// ...or by this, if the descent is stuck.
        stuck_recut_loss: f64 = 0.05,
        /// In the air, an exact spiral is put back on its mean orbit once it has sunk under that by
        /// about a scale height.
        sunk_km: f64 = 50.0,
        /// A larger jump at a node would show in an export, so the segments are halved...
        smooth_jump_km: f64 = 3e-4,
        /// ...up to this many times.
        most_halvings: u32 = 4,
        /// The roundings of a tie between cones, one after another: for derivatives and the descent,
        /// and for Newton's flights. Each is a multiple of the Δv's share of the speed in a radian,
        /// at which the primer drifts across the track.
        ties: [(f64, f64); 3] = [(2.5, 0.4), (0.4, 0.1), (0.4, 0.0)],
    }

    /// How far each family is taken.
    struct Refinement {
        /// The first weight on the end conditions: a miss of a tenth costs as much as it saves.
        first_penalty: f64 = 10.0,
        /// The weight for an exact flight, which starts near its answer and must not stray far.
        exact_penalty: f64 = 50.0,
        /// A flight that is exact already keeps at least this share of its weight for the finish.
        kept_penalty: f64 = 0.06,
        /// The most that the weight may be just after a condition or the throttle has changed.
        changed_penalty: f64 = 200.0,
        /// For the spiral alone, which only has to come near.
        aim_spiral: Tolerance = Tolerance { gain: 1e-3, miss: 0.1 },
        /// For the way from a coasting transfer to full thrust, which only has to come near too.
        shorten: Tolerance = Tolerance { gain: 2e-3, miss: 0.02 },
        /// For the continuation, which ranks the families.
        continuation: Tolerance = Tolerance { gain: 1e-5, miss: 3e-3 },
        /// For the continuation of a family that lags.
        lagging: Tolerance = Tolerance { gain: 1e-4, miss: 1e-2 },
        /// For the last averaged descent, whose iterations are far cheaper than exact ones.
        approach: Tolerance = Tolerance { gain: 3e-6, miss: 1e-3 },
        /// For the exact descent.
        exact: Tolerance = Tolerance { gain: 2e-6, miss: 2e-4 },
        /// For a smooth throttle, which is only a way to a switched one.
        smooth: Tolerance = Tolerance { gain: 1e-4, miss: 3e-3 },
        /// The gain of `smooth` grows by this multiple of itself for each unit of the throttle's width.
        gain_a_width: f64 = 20.0,
        /// For a switched throttle, or thrust that jumps between cones. Newton's method takes over early, as its steps keep the conditions.
        switched: Tolerance = Tolerance { gain: 1e-4, miss: 2e-4 },
        /// Newton's method ends when no gain of this is in sight.
        least_gain: f64 = 1e-6,
        /// In the full forces it ends at this gain, as a field's ripples give many minima that differ by as much.
        /// So do jumps between cones. Through shadow, no other final longitude is tried for less.
        least_gain_in_ripples: f64 = 1e-4,
        /// A minimum in the secular forces stands if the full ones move its cost by less than this share.
        slight_change: f64 = 1e-3,
        /// A family lags if it is this far behind the best.
        lagging_share: f64 = 0.003,
        /// A family trails if it is this far behind. That shows many minima, among which a slow descent
        /// may yet fall a long way.
        trailing_share: f64 = 0.03,
        /// Conditions are out of reach if, at the greatest penalty, their miss is still priced at this.
        unreachable_share: f64 = 0.05,
        /// The iterations for the spiral alone.
        aiming_iterations: u32 = 25,
        /// The iterations for the continuation.
        continuation_iterations: u32 = 400,
        /// The iterations for the approach, which count towards the finish.
        approach_iterations: u32 = 400,
        /// The iterations for the whole finish.
        finish_iterations: u32 = 800,
        /// The iterations for only meeting the conditions.
        restoring_iterations: u32 = 20,
        /// How often a method may be stuck before the family is given up.
        most_stalls: u32 = 6,
        /// Multipliers that grow by this factor show that a flight has too few revolutions.
        multiplier_growth: f64 = 1.6,
        /// Each added revolution raises that limit by this factor, so that the additions end.
        limit_growth: f64 = 1.1,
        /// Until an exact descent's first minimum, its end is moved to the best place this often.
        iterations_an_ending: u32 = 4,
        /// The most final longitudes that are tried or reached, once one has converged.
        most_longitudes: usize = 10,
        /// A rendezvous can make up this much of its phase without another revolution.
        phase_made_up_rad: f64 = 0.5,
        /// How often an averaged spiral is checked against an exact flight.
        most_calibrations: u32 = 3,
        /// The revolutions by which an averaged spiral may be off without a correction.
        uncalibrated_revolutions: f64 = 2.0,
        /// The largest share of its cost that one check corrects.
        most_calibration: f64 = 0.3,
    }

    /// How a path rides the minimum altitude.
    struct Floor {
        /// A path aims this far above the floor, which is more than the last steps move a pass.
        margin_km: f64 = 0.05,
        /// A segment is split if it sags under its nodes by this share of the body's radius...
        deep_sag: f64 = 0.01,
        /// ...or if its sag costs this...
        costly_sag: f64 = 3e-5,
        /// ...or this, while it is averaged.
        averaged_costly_sag: f64 = 1e-4,
        /// Within this many radii of a body, the osculating periapsis foretells a pass.
        approach_radii: f64 = 10.0,
    }

    /// How the throttle goes from full thrust to on or off. A width is that of its smoothing.
    struct Throttle {
        /// Thrust is first valued at this many times its propellant, so the throttle is nearly full.
        /// A path that cannot spare even that starts from the next.
        first_values: [f64; 3] = [2.5, 8.0, 30.0],
        /// Thrust that is valued at this many times its propellant is never given up.
        never_coasting: f64 = 1e4,
        /// With less than this share of the least time to spare, no coast is sought if none is found.
        useless_spare: f64 = 1e-4,
        /// The widest throttle with which a fastest transfer is given more time.
        first_width: f64 = 0.4,
        /// The search needs slopes to follow more than it needs a true cost.
        searched_width: f64 = 0.2,
        /// The averaging's quadrature resolves no sharper a throttle.
        averaged_width: f64 = 0.04,
        /// A throttle that is still part way under this width has a level switching function.
        least_width: f64 = 0.003,
        /// The factors on the width that are tried first, where they move the segments little.
        bold_factors: [f64; 3] = [0.0, 0.03, 0.1],
        /// The factors that are tried after those.
        timid_factors: [f64; 3] = [0.25, 0.5, 0.8],
        /// An engine that is on or off may cost this much more than a smooth one, where Newton's method
        /// can only meet its conditions. It then counts as a minimum, since the smooth one is a lower bound.
        switching_loss: f64 = 3e-4,
        /// An engine that is on or off has gone astray if it costs this share more than a smooth one...
        astray_loss: f64 = 0.02,
        /// ...and this much more for each unit of that one's width.
        astray_loss_a_width: f64 = 20.0,
        /// Under this width derivatives are noise, so the engine is on or off whatever comes of it.
        sharpest: f64 = 1e-4,
        /// Newton's method has this many steps to follow a change of the throttle...
        correcting_steps: u32 = 14,
        /// ...of which this many may fail.
        correcting_stalls: u32 = 2,
        /// It aims to bring the gaps and misses within this share of the transfer's size...
        corrected_miss: f64 = 2e-4,
        /// ...and must bring them within this.
        near_miss: f64 = 0.03,
        /// If feedback goes astray in closing the gaps that the corrector leaves, this many steps first narrow them.
        narrowing_steps: u32 = 4,
        /// Under this width, the engine is tried on or off however far that moves the segments.
        nearly_sharp: f64 = 0.002,
        /// An exact fastest transfer is stretched by this factor at most.
        exact_stretch: f64 = 3.0,
        /// A segment burns little if it is under this share of the one that burns most.
        short_burn: f64 = 0.1,
        /// Under this width, each of Newton's steps is followed by a change of the segments' prices...
        repriced_width: f64 = 0.1,
        /// ...until the change in what each burns is the planned one, to within this share.
        repricing_error: f64 = 0.05,
        /// A switching function is level if it stays within this many widths of zero.
        level_widths: f64 = 3.0,
        /// Burns are given segments of their own if the engine runs for under this share of the flight.
        sparse_share: f64 = 0.4,
        /// A bold factor may move the segments' ends by this much in all.
        most_shift: f64 = 0.1,
        /// The weight of their propellant in that.
        propellant_weight: f64 = 30.0,
        /// A level switching function is made to swing by this, which wastes its square over 16.
        pulse: f64 = 0.01,
        /// A segment that is to do without its short burn is kept this far from switching.
        switch_margin: f64 = 0.01,
        /// A segment does the same work if it differs by this share of its own...
        same_work: f64 = 0.002,
        /// ...or by this share of the whole transfer's.
        least_work: f64 = 3e-5,
        /// The fewest segments for sharpening, so that each burn has a price and a direction of its own.
        fewest_segments: usize = 10,
        /// The integrator's tolerance is at most this share of the throttle's width.
        resolution: f64 = 1e-5,
        /// A switched throttle that is stuck goes back to each of these widths in turn.
        revival_widths: [f64; 4] = [0.002, 0.01, 0.001, 0.03],
        /// An averaged spiral is given more time only if it has this share of it to spare.
        averaging_room: f64 = 0.01,
    }
}

impl Settings {
    /// The settings that solves use. A build with the `bench` feature takes changes to them from
    /// `APOLUNE_SETTINGS`, in RON, so that the suite can show what each is good for.
    pub fn of_this_build() -> Self {
        #[cfg(feature = "bench")]
        if let Ok(changes) = std::env::var("APOLUNE_SETTINGS") {
            return ron::from_str(&changes).unwrap_or_else(|it| panic!("APOLUNE_SETTINGS: {it}"));
        }
        Self::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_names_only_what_differs() {
        let changed: Settings =
            ron::from_str("(search: (population: 9), without: [recut])").unwrap();
        assert_eq!((changed.search.population, changed.search.generations), (9, 150));
        assert_eq!(changed.without, [Repair::Recut]);
        assert!(ron::from_str::<Settings>("(search: (populaton: 9))").is_err());
    }
}
