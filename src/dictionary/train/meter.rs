//! Reports progress through stages whose lengths are known only roughly.

pub(super) struct Meter<'a> {
    report: Box<dyn FnMut(u8) + 'a>,
    /// In percent, as is the end of the current stage.
    done: u8,
    end: u8,
}

impl<'a> Meter<'a> {
    pub(super) fn new(report: Option<Box<dyn FnMut(u8) + 'a>>) -> Self {
        Self { report: report.unwrap_or_else(|| Box::new(|_| ())), done: 0, end: 0 }
    }

    /// Ends the current stage, and starts one that runs up to `end`.
    pub(super) fn stage(&mut self, end: u8) {
        self.done = std::mem::replace(&mut self.end, end);
        (self.report)(self.done);
    }

    /// One of the stage's several steps is done.
    pub(super) fn step(&mut self) {
        self.done += (self.end - self.done) / 6;
        (self.report)(self.done);
    }
}
