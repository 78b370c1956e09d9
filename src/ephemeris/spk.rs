//! SPK files, to and from their segments, and binary PCK files, which are laid out alike.
//!
//! anise reads the container. Writing is done here, since anise's writer puts one segment in a
//! file.

use anise::naif::daf::{DAF, NAIFSummaryRecord};
use anise::naif::pck::BPCSummaryRecord;
use anise::naif::spk::summary::SPKSummaryRecord;

use super::segment::MAX_SEGMENTS;
use super::{EARTH_ANGLES_ID, Segment};

const RECORD_BYTES: usize = 1024;
const WORD_BYTES: usize = 8;
const SUMMARIES_PER_RECORD: usize = 25;
const NAME_BYTES: usize = 40;
/// Where the file record names its byte order.
const FORMAT_AT: usize = 88;
/// Bytes that a transfer in text mode would alter, and their place in the file record.
const FTP_CHECK: &[u8] = b"FTPSTR:\r:\n:\r\n:\r\x00:\x81:\x10\xce:ENDFTP";
const FTP_CHECK_AT: usize = 699;

/// A file's segments in their stored order, each with its name; or what is wrong, and what to do.
pub(super) fn read_spk(bytes: &[u8]) -> Result<Vec<(Segment, String)>, String> {
    read_daf(bytes, |summary: SPKSummaryRecord| Some(summary))
}

/// The Earth's Euler angles and their rates, as if they were the states of a body.
pub(super) fn read_earth_angles(bytes: &[u8]) -> Result<Vec<(Segment, String)>, String> {
    const ITRF93: i32 = 3000;
    read_daf(bytes, |summary: BPCSummaryRecord| {
        (summary.frame_id == ITRF93).then(|| SPKSummaryRecord {
            start_epoch_et_s: summary.start_epoch_et_s,
            end_epoch_et_s: summary.end_epoch_et_s,
            target_id: EARTH_ANGLES_ID,
            frame_id: summary.inertial_frame_id,
            data_type_i: summary.data_type_i,
            ..SPKSummaryRecord::default()
        })
    })
}

fn read_daf<R: NAIFSummaryRecord>(
    bytes: &[u8],
    wanted: impl Fn(R) -> Option<SPKSummaryRecord>,
) -> Result<Vec<(Segment, String)>, String> {
    recognise(bytes)?;
    let damaged = |_| "the kernel's list of segments is damaged; fetch it again".to_owned();
    let daf = DAF::<R>::parse(bytes).map_err(damaged)?;
    let summary_words = daf.file_record().map_err(damaged)?.summary_size();
    let mut segments = Vec::new();
    let mut words_left = bytes.len() / WORD_BYTES;
    let mut record = None;
    // anise has already refused a chain of records that loops.
    loop {
        let head = daf.daf_summary(record).map_err(damaged)?;
        let summaries = daf.data_summaries(record).map_err(damaged)?;
        let names = daf.name_record(record).ok();
        for (place, &summary) in summaries.iter().take(head.num_summaries()).enumerate() {
            let words = summary.start_index().wrapping_sub(1)..summary.end_index();
            let data = bytes.as_chunks().0.get(words).filter(|data| data.len() <= words_left);
            let data = data.ok_or_else(|| truncated(bytes.len()))?;
            words_left -= data.len();
            let Some(summary) = wanted(summary) else { continue };
            if !(0.0..f64::INFINITY).contains(&(summary.end_epoch_et_s - summary.start_epoch_et_s))
            {
                return Err("the span of a segment is corrupt; fetch the kernel again".into());
            }
            let data = data.iter().copied().map(f64::from_le_bytes).collect();
            let name = names.as_ref().map_or("", |names| names.nth_name(place, summary_words));
            segments.push((Segment::new(summary, data), name.to_owned()));
        }
        if segments.len() > MAX_SEGMENTS {
            return Err(format!(
                "the kernel has more than the limit of {MAX_SEGMENTS} segments; cut it down to the \
                 dates needed, with NAIF's `spkmerge`"
            ));
        }
        if head.is_final_record() || head.is_corrupt() {
            let empty = words_left == bytes.len() / WORD_BYTES;
            return if empty { Err("the kernel holds no segments".into()) } else { Ok(segments) };
        }
        record = Some(head.next_record());
    }
}

/// Names the things that are commonly mistaken for a usable kernel.
fn recognise(bytes: &[u8]) -> Result<(), String> {
    let holds = |at: usize, text: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(text));
    let problem = if bytes.is_empty() {
        "the file is empty; fetch the kernel again"
    } else if holds(0, b"version https://git-lfs") {
        "this is a Git LFS pointer, not the kernel itself; run `git lfs pull` in its repository"
    } else if holds(0, b"DAFETF") {
        "this kernel is in SPICE's transfer format; convert it with NAIF's `tobin`"
    } else if !holds(0, b"DAF/SPK") && !holds(0, b"DAF/PCK") && !holds(0, b"NAIF/DAF") {
        "this is not an SPK kernel; give a binary .bsp file, which starts with DAF/SPK"
    } else if holds(FORMAT_AT, b"BIG-IEEE") {
        "this kernel is big-endian; convert it with NAIF's `bingo`, or `toxfr` and then `tobin`"
    } else if holds(FTP_CHECK_AT, b"FTPSTR") && !holds(FTP_CHECK_AT, FTP_CHECK) {
        "the kernel was damaged by a transfer in text mode; fetch it again as binary"
    } else {
        // The file record gives the first free word, which is the length that the file should have.
        // SPICE leaves the last record short when that holds names.
        let free = bytes.get(FORMAT_AT - 4..).and_then(<[u8]>::first_chunk);
        let words = free.map_or(0, |&free| u32::from_le_bytes(free).saturating_sub(1) as usize);
        let held = bytes.len().next_multiple_of(RECORD_BYTES) / WORD_BYTES;
        let whole = bytes.len() >= RECORD_BYTES && held >= words;
        return if whole { Ok(()) } else { Err(truncated(bytes.len())) };
    };
    Err(problem.into())
}

fn truncated(length: usize) -> String {
    format!("the kernel is truncated: its data run past its {length} bytes; fetch it again")
}

/// A little-endian SPK file of these segments. Later ones take precedence where they overlap.
///
/// `name` labels the file and each segment, as far as it is printable ASCII.
pub(crate) fn write_spk(name: &str, segments: &[Segment]) -> Vec<u8> {
    let label = |width: usize| {
        let printable = name.chars().map(|c| if c.is_ascii_graphic() { c as u8 } else { b' ' });
        printable.chain(std::iter::repeat(b' ')).take(width)
    };
    let finish_record = |file: &mut Vec<u8>, filler| {
        file.resize(file.len().next_multiple_of(RECORD_BYTES), filler);
    };

    // Each block is a record of summaries, a record of names, and then their data.
    let mut file = vec![0; RECORD_BYTES];
    let (mut last_block, mut free_word) = (0, 0);
    let mut blocks = segments.chunks(SUMMARIES_PER_RECORD).peekable();
    while let Some(block) = blocks.next() {
        let this_block = file.len() / RECORD_BYTES + 1;
        let data_bytes: usize = block.iter().map(|segment| segment.data.len() * WORD_BYTES).sum();
        let next_block =
            blocks.peek().map_or(0, |_| this_block + 2 + data_bytes.div_ceil(RECORD_BYTES));
        file.extend(
            [next_block, last_block, block.len()].map(|n| (n as f64).to_le_bytes()).concat(),
        );
        free_word = ((this_block + 1) * RECORD_BYTES / WORD_BYTES + 1) as i32;
        for Segment { summary: s, data, .. } in block {
            let first_word = free_word;
            free_word += data.len() as i32;
            let ids = [s.target_id, s.center_id, s.frame_id, s.data_type_i];
            file.extend([s.start_epoch_et_s, s.end_epoch_et_s].map(f64::to_le_bytes).concat());
            file.extend(ids.map(i32::to_le_bytes).concat());
            file.extend([first_word, free_word - 1].map(i32::to_le_bytes).concat());
        }
        finish_record(&mut file, 0);
        file.extend(block.iter().flat_map(|_| label(NAME_BYTES)));
        finish_record(&mut file, b' ');
        file.extend(block.iter().flat_map(|segment| &segment.data).flat_map(|x| x.to_le_bytes()));
        finish_record(&mut file, 0);
        last_block = this_block;
    }

    let mut head = b"DAF/SPK ".to_vec();
    head.extend([2, 6].map(i32::to_le_bytes).concat()); // Doubles and integers in a summary.
    head.extend(label(60));
    head.extend([2, last_block as i32, free_word].map(i32::to_le_bytes).concat());
    head.extend(b"LTL-IEEE");
    head.resize(FTP_CHECK_AT, 0);
    head.extend(FTP_CHECK);
    file[..head.len()].copy_from_slice(&head);
    file
}
