//! The protons met.

use super::Sheet;
use crate::assessment::Radiation;
use crate::geophysics::PROTON_ENERGIES_MEV;
use crate::report::plot::{Ink, Scale, Series};
use crate::report::{Block, Column, Panel, Table, Tone, number};

/// The fit is never quite zero. A fluence under this is less than one proton a second for a day.
const LEAST_PER_CM2: f64 = 1e4;
const SOURCE: &str = "Trapped protons from all directions, by a fit to NASA's AP8 at solar minimum. \
                      Electrons, solar protons and shielding are left out.";

pub(super) fn fluences(radiation: &Radiation) -> String {
    if radiation.fluence_per_cm2()[0] < LEAST_PER_CM2 {
        return "none".to_owned();
    }
    let each = PROTON_ENERGIES_MEV.into_iter().zip(radiation.fluence_per_cm2());
    let each = each.map(|(energy, fluence)| format!("{} over {energy} MeV", shown(fluence)));
    format!("{}, per cm2", Vec::from_iter(each).join(" and "))
}

fn shown(fluence_per_cm2: f64) -> String {
    number::scientific(if fluence_per_cm2 < LEAST_PER_CM2 { 0.0 } else { fluence_per_cm2 })
}

pub(super) fn panels(radiation: &Radiation, sheet: Sheet) -> Vec<Panel> {
    let whole = radiation.fluence_per_cm2();
    if whole[0] < LEAST_PER_CM2 {
        return vec![Panel::note("Radiation", "The flight keeps clear of the trapped protons.")];
    }
    let mut table = Table::new([
        Column::text("over"),
        Column::number("fluence /cm2"),
        Column::number("peak flux /cm2/s"),
        Column::number("half by day"),
        Column::number("99% by day"),
    ]);
    for (index, energy) in PROTON_ENERGIES_MEV.into_iter().enumerate() {
        let peak = radiation.0.iter().map(|it| it.flux_per_cm2_s[index]).fold(0.0, f64::max);
        let day = |share| number::fixed(radiation.reached(index, share).map(|it| sheet.day(it)), 2);
        table.row([
            format!("{energy} MeV"),
            shown(whole[index]),
            number::scientific(peak),
            day(0.5),
            day(0.99),
        ]);
    }
    // The axis counts in the power of a thousand that suits the whole.
    let power = 3 * (whole[0].log10() / 3.0) as i32;
    let series = [('a', 0), ('b', 1)].map(|(letter, index)| {
        let points = radiation
            .0
            .iter()
            .map(|it| (sheet.day(it.epoch), it.fluence_per_cm2[index] / 10f64.powi(power)));
        let name = format!("over {} MeV", PROTON_ENERGIES_MEV[index]);
        Series::through(points).styled(name, Ink::Lettered(letter), Tone::Series(index))
    });
    vec![
        Panel::text(
            "Radiation",
            vec![Block::Table(table), Block::Gap, Block::Prose(SOURCE.into())],
        ),
        sheet.chart(
            "fluence",
            &format!("Fluence so far (1e{power} per cm2)"),
            Scale::Level,
            series.into(),
        ),
    ]
}
