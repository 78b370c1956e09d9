//! The right name for a wrong one.

/// The name most like `wrong`, if any is like it at all. Letter case counts for nothing.
pub(crate) fn nearest<'a>(
    wrong: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = super::excerpt(wrong).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let spelling = strsim::normalized_damerau_levenshtein(&wrong, &name);
        // `thrust` for `thrust_n`, or `periapsis_km` for `periapsis_altitude_km`.
        let stem = wrong.split('_').next().unwrap_or_default();
        let shares_stem =
            stem.len() > 2 && name.starts_with(stem) || name.split('_').next() == Some(stem);
        let holds = wrong.len() > 2 && name.contains(&wrong);
        if shares_stem || holds { 0.7 + 0.3 * spelling } else { spelling }
    };
    let scored = names.into_iter().map(|name| (likeness(name), name));
    scored
        .filter(|&(score, _)| score >= 0.55)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}

/// Advice for a wrong name: the nearest right one, or else all of them.
pub(crate) fn suggestion(wrong: &str, names: &[&str]) -> String {
    match nearest(wrong, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("choose from `{}`", names.join("`, `")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typos_and_missing_units_find_their_names() {
        let names = ["mass_kg", "dry_mass_kg", "thrust_n", "isp_s", "a_km", "inclination_deg"];
        for (wrong, right) in [
            ("thurst_n", "thrust_n"),
            ("thrust_mN", "thrust_n"),
            ("mass", "mass_kg"),
            ("ISP", "isp_s"),
            ("a", "a_km"),
            ("inc_deg", "inclination_deg"),
        ] {
            assert_eq!(nearest(wrong, names), Some(right));
        }
        assert_eq!(suggestion("Mars", &["Earth", "Moon"]), "choose from `Earth`, `Moon`");
    }
}
