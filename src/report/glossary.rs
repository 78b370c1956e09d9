//! What the words on a screen mean.

use super::{Line, Tone};

/// Each definition, after the words on a screen that call for it.
const TERMS: &[(&[&str], &str)] = &[
    (&["~"], "An estimate: not yet the figure of a converged transfer"),
    (&["differs"], "The label, and what was changed from the mission's file"),
    (&["residual"], "How far the end conditions are from met, in canonical units; 0 is exact"),
    (&["met"], "Whether it met its end conditions"),
    (&["spread"], "How far a population's median lies above its best, in percent"),
    (&["population"], "A group of trial flights that the search evolves by itself"),
    (&["gen"], "Generations of differential evolution"),
    (&["evals"], "Trajectories flown"),
    (
        &["candidate", "Candidates"],
        "A first guess, and the local optimum that refining it leads to",
    ),
    (
        &["racing", "waiting"],
        "All the candidates get a few iterations, and the better ones get more",
    ),
    (&["origin"], "The kind of guess that a candidate began as; see the Trace page"),
    (&["dropped"], "Fell too far behind the other candidates to be worth more work"),
    (&["flyable"], "Passes the independent flight, but is not shown to be a minimum"),
    (
        &["Found by"],
        "How many separate guesses reached the answer; the more, the likelier it is the best",
    ),
    (&["round"], "One batch of first guesses and the work on them; another follows if in doubt"),
    (&["ranking"], "Refining the candidates in a quick, averaged model, to find the best"),
    (&["exact solve"], "Refining a candidate in the full model, until its end conditions hold"),
    (&["revs"], "Revolutions"),
    (&["dv"], "Delta-v"),
    (&["epoch"], "When the spacecraft is at the fixed end, such as Gateway"),
    (&["lambda_p"], "The costate of p at the fixed end: how the flight time answers to p"),
    (
        &["lambda_l", "lambda_m", "lambda_f", "lambda_g"],
        "Costates of the two parts of the eccentricity vector",
    ),
    (
        &["lambda_n", "lambda_s", "lambda_h", "lambda_k"],
        "Costates of the two parts of the inclination vector",
    ),
    (
        &["lambda_q", "lambda_L"],
        "The costate of the true longitude; 0 at an end whose phase is free",
    ),
    (
        &["lambda_raan", "lambda_argp"],
        "Costates of the node and the periapsis; 0 where that angle is free",
    ),
    (&["gaps"], "The jumps between the segments of the flight, which must close"),
    (
        &["still to gain"],
        "The share of the time or the propellant that more iterations are expected to save",
    ),
    (&["argp"], "The argument of periapsis"),
    (&["nu"], "The true anomaly"),
    (&["alpha"], "The thrust's angle in the orbit plane, from transverse towards radial"),
    (&["beta"], "The thrust's angle out of the orbit plane"),
    (&["Throttle"], "1 while the engine is commanded on, and 0 in a coast"),
    (&["Switching"], "The engine is on where this function of the costates is negative"),
    (&["within_factor"], "The time allowed, as a multiple of the least"),
    (&["saved"], "Propellant saved against the fastest transfer"),
    (&["outage"], "When the engine fails, before the rest of the transfer is planned again"),
    (
        &["impact", "floor", "escape"],
        "The outage's coast hits a body, sinks under the minimum altitude or escapes",
    ),
    (
        &["flagged"],
        "No replan follows the outage: its coast is unsafe, or time or propellant is short",
    ),
    (&["late"], "No replan was found that arrives when it must"),
    (&["overrun"], "The outage lasts past an arrival that is pinned in time"),
    (&["holds"], "Whether the term that is sized for is true at that value"),
    (&["Budget"], "What each step or phase spends; in a study, m changes between this and a plot"),
    (&["Synodic"], "The Earth-Moon rotating frame, about the Moon; x points away from the Earth"),
    (&["Sun-Earth"], "The frame that turns with the Earth's orbit; x points away from the Sun"),
    (&["Apsis"], "The lowest and the highest point of the orbit at each instant"),
    (
        &["steering"],
        "The thrust's angles through one revolution; nu counts from periapsis, u from the node",
    ),
    (&["ignitions", "firing"], "Each start of the engine, after an eclipse as well as a coast"),
    (&["slew"], "The turn to be made while the engine is off, from one firing to the next"),
    (&["depth"], "The greatest share of the Sun's disc that is hidden"),
    (&["umbra"], "The time for which the whole Sun is hidden"),
    (&["fluence"], "Trapped protons met, from all directions, by NASA's AP8 at solar minimum"),
    (&["ring"], "Within 200 km of the geostationary radius and 15 degrees of the equator"),
    (&["mask"], "The least elevation at which a station has contact"),
    (&["belts"], "The radiation belts"),
    (&["partial"], "Its shards so far have ended; other shards, or r, solve the rest"),
];

/// The terms that stand in `text` as whole words, each with its meaning.
pub(crate) fn glossary(text: &str) -> Vec<(Line, &'static str)> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let occurs = |word: &&str| {
        text.match_indices(*word).any(|(at, _)| {
            let after = &text[at + word.len()..];
            // A tilde is also the 7-bit ellipsis, which no digit follows.
            let ends = if *word == "~" {
                after.starts_with(|c: char| c.is_ascii_digit())
            } else {
                !after.starts_with(in_word)
            };
            ends && !text[..at].ends_with(in_word)
        })
    };
    let entry = |(words, meaning): &(&[&str], &'static str)| {
        let found: Vec<_> = words.iter().copied().filter(occurs).collect();
        (!found.is_empty()).then(|| (Line::new(found.join(" "), Tone::Label), *meaning))
    };
    TERMS.iter().filter_map(entry).collect()
}

#[test]
fn only_whole_words_are_explained() {
    let terms = |text| Vec::from_iter(glossary(text).iter().map(|(term, _)| term.to_string()));
    assert_eq!(
        terms("│spread %  met│ lambda_l lambda_m ~3.1"),
        ["~", "met", "spread", "lambda_l lambda_m"]
    );
    assert_eq!(terms("method widespread gate~ Residuals residual"), ["residual"]);
}
