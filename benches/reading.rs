//! The time and memory that reading a large OEM takes, beside `md5sum`'s time on the same file.
//!
//! `cargo bench --bench reading`. It needs Linux, whose `/proc` gives the processor time.

#[expect(dead_code, reason = "the rest is for the benchmarks that solve")]
mod common;

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use apolune::Mission;

const STEP_S: u32 = 2;

/// A circular orbit, in UTC and with the digits that NASA's files for the ISS have.
fn write_oem(path: &Path, megabytes: usize) -> Result<(), Box<dyn Error>> {
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = EARTH\nREF_FRAME = EME2000")?;
    writeln!(out, "TIME_SYSTEM = UTC\nMETA_STOP")?;
    let (mut bytes, mut t) = (0, 0);
    while bytes < megabytes * 1_000_000 {
        let (sin, cos) = (f64::from(t) * 7.5 / 7_000.0).sin_cos();
        let (day, hour, minute, second) = (1 + t / 86_400, t / 3_600 % 24, t / 60 % 60, t % 60);
        let (x, y, vx, vy) = (7_000.0 * cos, 4_950.0 * sin, -7.5 * sin, 5.303_571_428_571 * cos);
        let line = format!(
            "2026-01-{day:02}T{hour:02}:{minute:02}:{second:02}.000 \
             {x:.9} {y:.9} {y:.9} {vx:.12} {vy:.12} {vy:.12}\n"
        );
        out.write_all(line.as_bytes())?;
        (bytes, t) = (bytes + line.len(), t + STEP_S);
    }
    Ok(out.flush()?)
}

/// The processor time of this process and of its finished children.
fn processor_s() -> Result<f64, Box<dyn Error>> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    let ticks = fields.skip(11).take(4).map(str::parse::<f64>).sum::<Result<f64, _>>()?;
    Ok(ticks / 100.0)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("large.oem");
    let mission = format!(
        "Mission(from: Oem(path: {path:?}), window: (\"2026-01-01 01:00\", \"2026-01-04\"), \
         to: Orbit(body: Earth, a_km: 8000, inclination_deg: 45), \
         spacecraft: (acceleration_km_s2: 1e-6))"
    );
    // The sizes rise, since the peak of memory never falls.
    for megabytes in [25, 50, 100] {
        write_oem(&path, megabytes)?;
        let began_s = processor_s()?;
        Command::new("md5sum").arg(&path).stdout(Stdio::null()).status()?;
        let summed_s = processor_s()?;
        Mission::from_ron(&mission)?;
        let (md5_s, read_s) = (summed_s - began_s, processor_s()? - summed_s);
        println!(
            "{megabytes:4} MB: {read_s:.2} s and {}; md5sum {md5_s:.2} s, so {:.2} s are allowed",
            common::peak_memory(),
            3.0 * md5_s + 1.0
        );
    }
    Ok(())
}
