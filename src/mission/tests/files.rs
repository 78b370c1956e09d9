use super::*;
use crate::astro::State;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Segment, write_spk};

/// A kernel in which body -7 flies with Gateway for a day.
fn escort_kernel() -> Vec<u8> {
    let kernels = Kernels::bundled().unwrap();
    let record = |hour| -> (Epoch, State) {
        let at = epoch("2025-05-26") + f64::from(hour) * 3600.0;
        (at, kernels.state(GATEWAY_NAIF_ID, Body::Moon, at).unwrap())
    };
    write_spk(
        "escort",
        &[Segment::hermite(-7, Body::Moon, &(0..=24).map(record).collect::<Vec<_>>(), 4)],
    )
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let folder = tempfile::Builder::new().prefix("mes données ").tempdir().unwrap();
    let path = folder.path().join("départ 1.ron");
    let text = format!("// 90° à l'équateur\n{PLAIN}\n");
    let described = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        Mission::load(&path).unwrap().describe()
    };
    let clean = described(text.as_bytes());
    assert_eq!(clean[0].1, "départ 1");
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r").replace("    ", "\t").into_bytes(),
        text.replace(": ", ":\u{a0}").into_bytes(),
    ] {
        assert_eq!(described(&bytes), clean);
    }
}

#[test]
fn paths_start_from_the_missions_folder_and_hold_from_any_other() {
    let folder = tempfile::Builder::new().prefix("noyaux à part ").tempdir().unwrap();
    fs::write(folder.path().join("escort.bsp"), escort_kernel()).unwrap();
    let text = PLAIN.replace("Gateway", "Spk(id: -7), kernels: [\"escort.bsp\"]");
    fs::write(folder.path().join("m.ron"), text).unwrap();
    let day = [Override::new("window", "2025-05-26 12:00")];
    let definition = Definition::load(folder.path().join("m.ron")).unwrap().with(&day).unwrap();
    let copy = Mission::from_ron(&definition.to_ron()).unwrap();
    assert_eq!(copy.checksums().last().unwrap().name, "escort.bsp");

    let elsewhere = tempfile::tempdir().unwrap();
    fs::rename(folder.path().join("escort.bsp"), elsewhere.path().join("escort.bsp")).unwrap();
    assert!(Mission::new(definition.clone()).unwrap_err().to_string().contains("escort.bsp"));
    let mut moved = definition;
    moved.find_files_beside(&elsewhere.path().join("solution.json"));
    assert_eq!(Mission::new(moved).unwrap().checksums(), copy.checksums());
}

#[test]
fn kernels_given_beside_a_mission_come_after_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["own.bsp", "[added] (1).bsp"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| fs::write(path, escort_kernel()).unwrap());
    let changes = [Override::new("kernels", paths[0].display()), Override::kernel(&paths[1])];
    let mission = Mission::load("gateway-to-llo").unwrap().with(&changes).unwrap();
    let names: Vec<_> = mission.checksums().into_iter().map(|file| file.name).collect();
    assert_eq!(names[names.len() - 2..], ["own.bsp", "[added] (1).bsp"]);
}
