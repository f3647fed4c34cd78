//! Errors and panics, as numbers and messages.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ucz::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub(crate) enum Status {
    More = 1,
    Ok = 0,
    Argument = -1,
    OutputTooSmall = -2,
    NotUcz = -3,
    Truncated = -4,
    Corrupt = -5,
    Unsupported = -6,
    TrailingData = -7,
    MemoryLimit = -8,
    OutputLimit = -9,
    OutOfMemory = -10,
    MissingDictionary = -11,
    InvalidDictionary = -12,
    Training = -13,
    Internal = -14,
}

const MESSAGES: [(Status, &CStr); 16] = [
    (Status::More, c"there is more output"),
    (Status::Ok, c"no error"),
    (Status::Argument, c"invalid argument"),
    (Status::OutputTooSmall, c"the output buffer is too small"),
    (Status::NotUcz, c"not in ucz format"),
    (Status::Truncated, c"the input is truncated"),
    (Status::Corrupt, c"the input is corrupt"),
    (Status::Unsupported, c"the input needs a newer version of ucz"),
    (Status::TrailingData, c"trailing data is not in ucz format"),
    (Status::MemoryLimit, c"over the memory limit"),
    (Status::OutputLimit, c"over the output limit"),
    (Status::OutOfMemory, c"out of memory"),
    (Status::MissingDictionary, c"the input needs another dictionary"),
    (Status::InvalidDictionary, c"the dictionary is unreadable or damaged"),
    (Status::Training, c"no dictionary can be made from this input"),
    (Status::Internal, c"internal error"),
];

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    message: String,
}

impl Failure {
    pub(crate) fn argument(message: &str) -> Self {
        Self { status: Status::Argument, message: message.into() }
    }

    pub(crate) fn too_small() -> Self {
        Self {
            status: Status::OutputTooSmall,
            message: message(Status::OutputTooSmall as c_int).to_string_lossy().into(),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Io(error) if error.kind() == io::ErrorKind::WriteZero => return Self::too_small(),
            Error::MissingDictionary { id, given: None } => {
                let message = format!("it needs dictionary {id}: add that with ucz_options_add_dictionary");
                return Self { status: Status::MissingDictionary, message };
            }
            Error::InvalidOption { .. } => Status::Argument,
            Error::NotUcz { .. } => Status::NotUcz,
            Error::Truncated { .. } => Status::Truncated,
            Error::Corrupt { .. } => Status::Corrupt,
            Error::Unsupported { .. } => Status::Unsupported,
            Error::TrailingData { .. } => Status::TrailingData,
            Error::MemoryLimit { .. } => Status::MemoryLimit,
            Error::OutputLimit { .. } => Status::OutputLimit,
            Error::OutOfMemory => Status::OutOfMemory,
            Error::MissingDictionary { .. } => Status::MissingDictionary,
            Error::InvalidDictionary { .. } => Status::InvalidDictionary,
            Error::Training { .. } => Status::Training,
            _ => Status::Internal,
        };
        Self { status, message: error.to_string() }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

/// Makes a panic in `work` a failure.
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Failure { status: Status::Internal, message: format!("internal error: {}", cause.unwrap_or("a panic")) })
    })
}

/// The body of a function that gives a status.
pub(crate) fn answer(work: impl FnOnce() -> Result<Status>) -> Status {
    contain(work).unwrap_or_else(|Failure { status, message }| {
        // A call from a thread's destructor has nowhere to keep the details.
        let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
        status
    })
}

fn message(status: c_int) -> &'static CStr {
    MESSAGES.iter().find(|(known, _)| *known as c_int == status).map_or(c"unknown status", |(_, message)| message)
}

#[unsafe(no_mangle)]
extern "C" fn ucz_status_message(status: c_int) -> *const c_char {
    message(status).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn ucz_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_internal_error() {
        assert!(answer(|| panic!("on purpose")) == Status::Internal);
        assert_eq!(LAST_ERROR.take(), c"internal error: on purpose");
    }
}
