//! Why a family came to nothing, and in which of its segments.

use serde::{Deserialize, Serialize};

use crate::optimize::Breakdown;
use crate::propagate;
use crate::solution::{Cause, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Failure {
    pub fault: Fault,
    /// Counted from 0, in the direction of the solve. `None` if no one segment is at fault.
    pub segment: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(super) enum Fault {
    #[error("{}", .0.reason())]
    Flight(propagate::Failure),
    #[error("the fixed end has no state at that epoch")]
    AnchorUnknown,
    #[error("the target has no state at that epoch")]
    FarUnknown,
    #[error("no thrust was found that joins the coasts")]
    Unjoined,
    #[error("the path does not follow its throttle")]
    Uncorrected,
    #[error("the segment would end before it begins")]
    NoLength,
    #[error("the state or the costates are not finite")]
    NotFinite,
    #[error("the derivatives are not finite")]
    Derivatives,
    #[error("feedback cannot bring the path back to its node")]
    Deviation,
    #[error("the quadratic model has no minimum")]
    NoMinimum,
    /// A cause that says all that there is to say.
    #[error("{0}")]
    Plain(Cause),
}

impl Fault {
    pub fn at(self, segment: usize) -> Failure {
        Failure { fault: self, segment: Some(segment) }
    }
}

impl Failure {
    /// The kind of failure, as scripts see it.
    pub fn cause(self) -> Cause {
        match self.fault {
            Fault::Plain(cause) => cause,
            Fault::Unjoined => Cause::EndConditions,
            _ => Cause::Unflyable,
        }
    }

    pub fn verdict(self) -> Verdict {
        let place = self.segment.map_or(String::new(), |it| format!(" in segment {}", it + 1));
        match self.fault {
            Fault::Plain(cause) => Verdict::failed(cause, place),
            fault => Verdict::failed(self.cause(), format!("{place}: {fault}")),
        }
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self { fault, segment: None }
    }
}

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Self {
        Fault::Plain(cause).into()
    }
}

impl From<Breakdown> for Failure {
    fn from(breakdown: Breakdown) -> Self {
        match breakdown {
            Breakdown::Derivatives { segment } => Fault::Derivatives.at(segment),
            Breakdown::Deviation { segment } => Fault::Deviation.at(segment),
            Breakdown::NoMinimum => Fault::NoMinimum.into(),
        }
    }
}

/// The first of some attempts that succeeds, or else the last one's failure. `none` serves if there
/// are no attempts.
pub(super) fn first_success<T>(
    attempts: impl IntoIterator<Item = Result<T, Failure>>,
    none: Fault,
) -> Result<T, Failure> {
    let mut failure = none.into();
    let mut successes = attempts.into_iter().filter_map(|it| it.map_err(|own| failure = own).ok());
    successes.next().ok_or(failure)
}
