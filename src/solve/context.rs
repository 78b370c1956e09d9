//! What every part of one step of a solve works with.

use std::sync::atomic::{AtomicBool, AtomicU64};

use super::repair::Repair;
use super::settings::Settings;
use super::trace::Recorder;
use crate::transfer::Transfer;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub transfer: &'a Transfer,
    pub settings: &'a Settings,
    pub cancel: &'a AtomicBool,
    /// Counts whole flights, but not those for derivatives, which a resumed solve takes again.
    pub flights: &'a AtomicU64,
    pub recorder: &'a Recorder,
}

impl Context<'_> {
    /// Does some work that is no part of the solve, so that it is neither counted nor cancelled.
    pub fn aside<T>(
        transfer: &Transfer,
        settings: &Settings,
        work: impl FnOnce(Context) -> T,
    ) -> T {
        let (cancel, flights, recorder) = &Default::default();
        work(Context { transfer, settings, cancel, flights, recorder })
    }

    /// Tries a repair, unless it is switched off, and puts that in the trace. `work` gives what the
    /// repair has made, or `None` if it has nothing to offer.
    pub fn repair<T>(self, repair: Repair, work: impl FnOnce() -> Option<T>) -> Option<T> {
        self.judged_repair(repair, work, Option::is_some).flatten()
    }

    /// As [`Self::repair`], for one that always has a result. `has_fired` tells from that whether
    /// it changed anything.
    pub fn judged_repair<T>(
        self,
        repair: Repair,
        work: impl FnOnce() -> T,
        has_fired: impl FnOnce(&T) -> bool,
    ) -> Option<T> {
        let is_on = !self.settings.without.contains(&repair);
        is_on.then(|| self.recorder.repair(repair.label(), work, has_fired))
    }
}
