//! The numbers that steer the `staged` method, each with its reason. No answer's proof rests on them.

/// Which flights stand in for a transfer in the search.
pub(super) mod surrogate {
    /// Where thrust is under this share of gravity, an orbit changes little in one revolution.
    pub const SPIRAL_THRUST: f64 = 0.05;
    /// A capture recurs at an epoch when the anchor is within this mean anomaly of where it was.
    pub const RECURRENCE_RAD: f64 = 1.3;
    /// Captures this close in epoch, and in the direction of their costates, share a basin.
    pub const BASIN_S: f64 = 1e5;
    pub const BASIN_RAD: f64 = 0.45;
    /// So do whole flights to a rendezvous whose times differ by less than this share.
    pub const BASIN_TIME: f64 = 0.05;
}

/// The islands of differential evolution.
pub(super) mod search {
    pub const POPULATION: usize = 48;
    /// For a window of one Gateway revolution.
    pub const ISLANDS: f64 = 24.0;
    /// A window counts as this share of that at least.
    pub const SHORTEST_WINDOW: f64 = 0.4;
    /// The good captures lie in narrow basins, which many small islands hit more often than a few large.
    pub const CAPTURE_POPULATION: usize = 28;
    pub const CAPTURE_ISLANDS: f64 = 36.0;
    /// Later rounds seek the narrowest, and divide each island into so many.
    pub const LATER_DIVISION: f64 = 2.4;
    /// So does every round for a spiral to an orbit, whose minima are broad and differ in the node.
    pub const SPIRAL_DIVISION: f64 = 3.0;
    /// A finish through shadow is too dear to be repeated after a second round, so the first has the
    /// usual islands for each so many revolutions, up to so many times.
    pub const SHADED: (f64, f64) = (70.0, 4.0);
    /// For a climb towards the other body, whatever the window.
    pub const CLIMBS: f64 = 10.0;
    /// No part of a climb's steering outweighs that along the path, which is over this.
    pub const CLIMB_LEAN: f64 = 0.5;
    /// So many find a flight time, and the round then keeps between these multiples of it.
    pub const PRELIMINARY_ISLANDS: f64 = 8.0;
    pub const AROUND_PRELIMINARY: (f64, f64) = (0.92, 1.03);
    /// How many more search each end of the window alone. A family that would be best outside the
    /// window may be good nowhere else in it.
    pub const AT_EACH_END: f64 = 1.0;
    /// So many seek a good capture again at an edge, for so many generations, and within this of its
    /// steering.
    pub const EDGE_ISLANDS: u32 = 2;
    pub const EDGE_GENERATIONS: u32 = 80;
    pub const EDGE_REACH: f64 = 0.8;
    /// A capture is good if it is within this share of the best.
    pub const EDGE_MARGIN: f64 = 0.012;
    /// Islands that still gain may go on for four times as long.
    pub const GENERATIONS: u32 = 150;
    /// A loosely bound rendezvous gets only so many. The descent goes down its valleys far faster.
    pub const LOOSE_GENERATIONS: u32 = 40;
    /// Those between two reports.
    pub const GENERATIONS_A_STEP: u32 = 10;
    /// How long islands are let be.
    pub struct Patience {
        /// One whose costs differ by less than this share has settled.
        pub settled: f64,
        /// Between these generations the lagging ones are stopped.
        pub culling: (f64, f64),
    }
    /// Where the search only has to find the basins, which the continuation ranks.
    pub const BRISK: Patience = Patience { settled: 3e-4, culling: (25.0, 70.0) };
    /// Where its flights are whole, and minima a turn apart differ by a ten-thousandth.
    pub const PATIENT: Patience = Patience { settled: 5e-5, culling: (45.0, 120.0) };
    /// The share of the islands that culling leaves.
    pub const SURVIVORS: f64 = 0.15;
    /// An island in a better one's basin is culled as if it cost this many times as much.
    pub const MERGED: f64 = 1.03;
    /// A flight that was to go all the way pays this many times the estimate of what it left undone.
    pub const PENALTY: f64 = 3.0;
    /// The fastest rendezvous pays more, as a short flight that does nothing is otherwise the cheapest.
    pub const RENDEZVOUS_PENALTY: f64 = 10.0;
    /// Its islands have flight times between these multiples of the rough one. A spiral has so many.
    pub const TIMES: (f64, f64) = (0.6, 2.4);
    pub const TIMED_SPIRALS: f64 = 8.0;
    /// No spiral to an orbit is searched that takes under this share of the rough time.
    pub const SHORTEST_SPIRAL: f64 = 0.3;
    /// No capture that must cost this many times the best one is of interest.
    pub const HORIZON: f64 = 1.1;
    /// Above this eccentricity the estimate flatters an orbit.
    pub const PLUNGING: f64 = 0.5;
}

/// Where the nodes go.
pub(super) mod mesh {
    /// The canonical time in which the Moon moves by a radian.
    pub const LUNAR_RADIAN: f64 = 4.35 * crate::astro::DAY_S / crate::astro::units::TIME_S;
    /// Along a segment of a spiral, the forces may change the speed by this share.
    pub const SPEED_SHARE: f64 = 0.05;
    /// It lasts no more than this share of the flight, so that feedback has places to act.
    pub const TIME_SHARE: f64 = 0.15;
    /// But it sweeps no less and no more than these angles.
    pub const SWEEP_RAD: (f64, f64) = (5.0, 200.0);
    /// A loosely bound segment turns through the first angle at least, and ends where the path is
    /// slow if that comes before the second.
    pub const TURN_RAD: (f64, f64) = (2.0, 10.0);
    /// Where the other body's angular rate is over this share of the centre's, elements do not suit.
    pub const DISTURBED: f64 = 0.4;
    /// A stretch between two such places is worth cutting in elements if it sweeps this angle.
    pub const SPIRAL_RAD: f64 = 40.0;
    /// Loosely bound nodes are placed afresh this often, since one may have drifted into a close pass.
    pub const ITERATIONS_A_MESH: u32 = 25;
}

/// How a path rides the minimum altitude.
pub(super) mod floor {
    /// It aims this far above, which is more than the last steps move a pass.
    pub const MARGIN_KM: f64 = 0.05;
    /// A segment is split if it sags under its nodes by this share of a radius, or if its sag costs
    /// this share of the flight time.
    pub const DEEP_SAG: f64 = 0.01;
    pub const COSTLY_SAG: f64 = 3e-5;
    /// Within so many radii of a body, the osculating periapsis foretells a pass.
    pub const APPROACH_RADII: f64 = 10.0;
}

/// How far each family is taken. Gains and tolerances are shares of the flight time.
pub(super) mod refinement {
    /// The first weight on the end conditions: a miss of a tenth costs as much as it saves.
    pub const FIRST_PENALTY: f64 = 10.0;
    /// An exact flight starts near its answer, and must not stray far.
    pub const EXACT_PENALTY: f64 = 50.0;
    /// Where a descent ends.
    #[derive(Clone, Copy)]
    pub struct Tolerance {
        pub gain: f64,
        pub miss: f64,
    }
    /// That of the spiral alone, which only has to
    /// come near; of the continuation, which ranks the families; of one that lags; and of the finish.
    pub const SPIRAL: Tolerance = Tolerance { gain: 1e-3, miss: 0.1 };
    pub const CONTINUATION: Tolerance = Tolerance { gain: 1e-5, miss: 3e-3 };
    pub const LAGGING: Tolerance = Tolerance { gain: 1e-4, miss: 1e-2 };
    pub const FINISH: Tolerance = Tolerance { gain: 2e-6, miss: 2e-4 };
    /// Those of the last averaged descent, whose iterations are far cheaper than exact ones.
    pub const APPROACH: Tolerance = Tolerance { gain: 3e-6, miss: 1e-3 };
    /// Those of a smooth throttle, which is only a way there, and of a switched one. Newton's
    /// method takes over early from that, as its steps never leave the conditions.
    pub const SMOOTH: Tolerance = Tolerance { gain: 1e-4, miss: 3e-3 };
    pub const SWITCHED: Tolerance = Tolerance { gain: 1e-4, miss: 2e-4 };
    /// A family this far behind the best lags. One further behind shows many minima, among which
    /// a slow descent may yet fall a long way.
    pub const LAG: std::ops::Range<f64> = 0.003..0.03;
    /// It is given up if it is still that far behind after so many iterations, or once its cost is so
    /// many times the flight time that it began with.
    pub const PATIENCE: u32 = 80;
    pub const DIVERGED: f64 = 2.0;
    /// Multipliers that grow by this factor show that a flight has too few turns.
    pub const MULTIPLIER_GROWTH: f64 = 1.6;
    /// A rendezvous can make up this much of its phase.
    pub const MADE_UP_RAD: f64 = 0.5;
    /// A date is dear if each day that it holds the flight back costs this share of a day.
    pub const DEAR_TIME: f64 = 0.3;
    /// An earlier answer whose flight time is within this of the one allowed has used it all.
    pub const SAME_TIME: f64 = 1e-5;
    /// No gain under this is worthwhile.
    pub const WORTHWHILE: f64 = 1e-6;
    /// The iterations that a family may spend on each stage.
    pub const CONTINUATION_BUDGET: u32 = 400;
    pub const FINISH_BUDGET: u32 = 800;
    /// How often a method may be stuck before the family is given up.
    pub const MOST_STALLS: u32 = 6;
    /// How often an averaged spiral is checked against an exact flight.
    pub const MOST_CALIBRATIONS: u32 = 3;
    /// It may be off by so many turns, and one check corrects no more than this share of them.
    pub const CALIBRATED_TURNS: f64 = 2.0;
    pub const MOST_AVERAGING_ERROR: f64 = 0.3;
    /// The most other final longitudes that are tried, once one has converged.
    pub const MOST_LONGITUDES: usize = 5;
    /// A larger jump at a node would show in an export, so the segments are halved, up to so often.
    pub const SMOOTH_KM: f64 = 3e-4;
    pub const MOST_HALVINGS: u32 = 2;
    /// About so many revolutions are linearised between two reports.
    pub const REVOLUTIONS_A_STEP: f64 = 1500.0;
    /// So many segments are verified between two.
    pub const SEGMENTS_A_STEP: usize = 24;
}

/// How the throttle goes from full thrust to on or off. A width is that of its smoothing.
pub(super) mod throttle {
    /// Thrust is first worth so many times its propellant, and the throttle is then nearly full.
    /// A path that cannot spare even that starts from the next.
    pub const FIRST_WORTHS: [f64; 3] = [2.5, 8.0, 30.0];
    pub const FIRST_WIDTH: f64 = 0.4;
    /// The search needs slopes to follow more than it needs a true cost.
    pub const SEARCHED_WIDTH: f64 = 0.2;
    /// The averaging's quadrature resolves no sharper a throttle.
    pub const AVERAGED_WIDTH: f64 = 0.08;
    /// A sharper throttle may move the segments' ends by this much in all.
    pub const MOST_SHIFT: f64 = 0.1;
    /// Their propellant counts so many times in that.
    pub const BURN_WEIGHT: f64 = 30.0;
    /// A throttle that is still part way under this width has a level switching function.
    pub const LEAST_WIDTH: f64 = 0.003;
    /// That is then made to swing by this much, which wastes its square over 16.
    pub const PULSE: f64 = 0.01;
    /// A segment that never switches is kept this far from doing so.
    pub const MARGIN: f64 = 0.01;
    /// A segment does the same work if it differs by this share of the mean one's.
    pub const SAME_WORK: f64 = 0.02;
    /// A switched throttle that is stuck goes back to each of these widths in turn.
    pub const RESMOOTHED: [f64; 4] = [0.002, 0.01, 0.001, 0.03];
    /// An averaged spiral is given more time only if it has this share of it to spare.
    pub const AVERAGING_ROOM: f64 = 0.01;
    /// With no more time than this to spare, the fastest transfer is the answer.
    pub const SAME_TIME_S: f64 = 0.5;
    /// So many of the fastest families are given more time.
    pub const RELAXED: usize = 3;
}

/// Which families go on. Errors are shares of the flight time.
pub(super) mod schedule {
    /// Rounds beyond those asked for, while no family converges, and where minima are many.
    pub const RETRIES: u32 = 3;
    pub const RUGGED_RETRIES: u32 = 7;
    /// A round costs the more the weaker the engine, so many minima earn one for each so much acceleration.
    pub const ROUND_KM_S2: f64 = 3.5e-8;
    /// The search may misrank captures by this, or by so many times the continuation's gain on it.
    pub const CAPTURE_ERROR: f64 = 0.025;
    pub const ERROR_PER_GAIN: f64 = 5.0;
    /// A capture that is this much slower may be the one that burns least, given time.
    pub const RELAXED_CAPTURE_ERROR: f64 = 0.12;
    /// The same for whole flights to an orbit, which are charged for what they leave undone.
    pub const DIRECT_ERROR: f64 = 0.1;
    /// The same for a rendezvous that is flown whole, whose figure is mostly its penalty.
    pub const RENDEZVOUS_ERROR: f64 = 2.0;
    /// The continuation may misrank families that differ by this.
    pub const CONTINUATION_ERROR: f64 = 3e-4;
    /// An averaged spiral's time may be off by this where there are eclipses.
    pub const ECLIPSE_RIPPLE: f64 = 1.5e-3;
    /// Under so many revolutions it may be off by this much more. That falls with their square.
    pub const FEW_REVOLUTIONS: f64 = 10.0;
    pub const AVERAGING_ERROR: f64 = 0.05;
    /// How many of a round's long spirals are finished, unless one more is clearly shorter.
    pub const MOST_TIES: usize = 2;
    /// A gap of this, between islands or between search and continuation, shows many minima.
    pub const RUGGED: f64 = 0.012;
    /// How many families of a surrogate are continued before any is finished.
    pub const SHORTLIST: usize = 6;
    /// How many of a round are continued at most, as those fail. A new round is then the better bet.
    pub const MOST_CONTINUED: usize = 12;
    /// How many of a round may fail to finish, for the same reason.
    pub const MOST_FAILED: usize = 3;
    /// The most families that are reported.
    pub const REPORTED: usize = 12;
}
