//! The library's switches, which exist only in a fuzzer's build. Under `cargo test` these do nothing.

pub fn portable_only(_portable: bool) {
    #[cfg(fuzzing)]
    ucz::fuzzing::portable_only(_portable);
}

/// While this lives, the models may start afresh after some hundreds of tokens.
pub struct Ceilings;

impl Ceilings {
    pub fn low_if(_are_low: bool) -> Self {
        #[cfg(fuzzing)]
        ucz::fuzzing::low_ceilings(_are_low);
        Self
    }
}

impl Drop for Ceilings {
    fn drop(&mut self) {
        #[cfg(fuzzing)]
        ucz::fuzzing::low_ceilings(false);
    }
}
