//! What every reader is told by the mission, and the warnings that it gives back.

use super::frame_names::{FRAMES, Meaning};
use super::line::{Fault, Line};
use super::selection::Selection;
use crate::astro::{Body, Epoch};
use crate::ephemeris::frame::Frame;
use crate::text::excerpt;

/// What a mission says of a file, beyond its path.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Choices<'a> {
    /// The name or number of the object, in a file that holds several.
    pub object: Option<&'a str>,
    /// The body whose equator is meant, where a frame about the Moon leaves that open.
    pub equator: Option<Body>,
}

/// A reason why a file may not have been read as its author or its user meant.
#[derive(Clone, Debug)]
pub(crate) struct Caveat<Cause> {
    pub cause: Cause,
    pub help: &'static str,
}

/// The state of one reading of one file.
pub(super) struct Context {
    pub selection: Selection,
    equator: Option<Body>,
    /// Whether any frame so far has left the equator open.
    has_open_axes: bool,
    caveats: Vec<Caveat<Fault>>,
}

impl Context {
    pub fn new(Choices { object, equator }: Choices) -> Self {
        let selection = Selection::new(object);
        Self { selection, equator, has_open_axes: false, caveats: Vec::new() }
    }

    /// Records a warning, unless one with the same help is already there: a file may repeat its
    /// slip thousands of times.
    pub fn warn(&mut self, cause: Fault, help: &'static str) {
        if self.caveats.iter().all(|earlier| earlier.help != help) {
            self.caveats.push(Caveat { cause, help });
        }
    }

    /// The frame of this name, for states about a centre. An epoch freezes axes of date.
    pub fn frame(
        &mut self,
        name: Line,
        centre_id: i32,
        frozen: Option<Epoch>,
    ) -> Result<Frame, Fault> {
        let meaning = Meaning::of(name.text, centre_id, frozen)
            .ok_or_else(|| name.unsupported("frame", &format!("one of {FRAMES}")))?;
        Ok(self.settle(name, meaning))
    }

    /// Chooses among the frames that a name may mean, with a warning if the choice is a guess.
    pub fn settle(&mut self, name: Line, meaning: Meaning) -> Frame {
        let given = excerpt(name.text);
        self.has_open_axes |= matches!(meaning, Meaning::LunarInertial | Meaning::Disputed { .. });
        match (meaning, self.equator) {
            (Meaning::Agreed(frame), _) => frame,
            (Meaning::LunarInertial, Some(Body::Earth)) => Frame::J2000,
            (Meaning::LunarInertial, _) => Frame::lunar_inertial(),
            (Meaning::Disputed { moon, .. }, Some(Body::Moon)) => moon,
            (Meaning::Disputed { earth, .. }, Some(Body::Earth)) => earth,
            (Meaning::Disputed { earth, .. }, None) => {
                let cause = format!(
                    "tools disagree on the frame \"{given}\" about the Moon; it is read in the \
                     Earth's equator, which is some 24 degrees from the Moon's"
                );
                let help = "say which is meant: give the end `axes: EarthEquator` or `axes: \
                            MoonEquator`, or write ICRF, TOD_EARTH or TOD_MOON in the file";
                self.warn(name.fault(cause), help);
                earth
            }
            (Meaning::Rotating, _) => {
                let cause = format!(
                    "tools disagree on the frame \"{given}\"; it is read as the ITRF, which \
                     differs from it by the polar motion if the true pole is meant"
                );
                let help = "that is up to 20 m in low orbit, and 120 m at the geostationary \
                            height; to avoid it, write the file in the ITRF or EME2000";
                self.warn(name.fault(cause), help);
                Frame::Itrf
            }
        }
    }

    /// Warns if the mission names an object other than the one of a file that holds only one.
    /// `names` are what the file calls that object, if anything.
    pub fn expect_object(&mut self, names: &[&str]) {
        let Some(wanted) = self.selection.other_than(names).map(excerpt) else { return };
        let cause = match names.first().map(|name| excerpt(name)) {
            Some(held) => format!("the file holds {held}, and no object called \"{wanted}\""),
            None => format!("this format names no object, so \"{wanted}\" is not checked"),
        };
        let help = "the file's only object is used; check the path, or take `name` out";
        self.warn(Fault::of_file(cause), help);
    }

    /// The warnings, once the whole file has been read.
    pub fn finish(mut self) -> Result<Vec<Caveat<Fault>>, Fault> {
        if self.equator == Some(Body::Moon) && !self.has_open_axes {
            let cause =
                "`axes: MoonEquator` changes nothing, as the file's frames are not in doubt";
            self.warn(Fault::of_file(cause), "take `axes` out, or correct the frame in the file");
        }
        self.selection.finish().map(|()| self.caveats)
    }
}
