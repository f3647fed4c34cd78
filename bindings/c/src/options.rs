//! `ucz_options`.

use std::ffi::c_int;
use std::io;

use ucz::{Dictionary, Encoder, Options};

use crate::memory::{Out, create, destroy, required};
use crate::status::{Failure, Status, answer};

const LEVEL: c_int = 1;
const BLOCK_SIZE: c_int = 2;
const WINDOW: c_int = 3;
const THREADS: c_int = 4;
const MEMORY_LIMIT: c_int = 5;
const MAX_OUTPUT: c_int = 6;

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) options: Options,
    /// The bound depends on it, and `Options` does not tell.
    pub(crate) block_size: Option<usize>,
}

pub(crate) fn options(settings: Option<&Settings>) -> Options {
    settings.map(|settings| settings.options.clone()).unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn ucz_options_new(handle: Out<Option<Box<Settings>>>) -> Status {
    create(handle, || Ok(Settings::default()))
}

#[unsafe(no_mangle)]
extern "C" fn ucz_options_set(settings: Option<&mut Settings>, parameter: c_int, value: u64) -> Status {
    answer(|| {
        let settings = required(settings)?;
        let (options, size) = (settings.options.clone(), usize::try_from(value).unwrap_or(usize::MAX));
        let options = match parameter {
            LEVEL => options.level(value.try_into().unwrap_or(u8::MAX)),
            BLOCK_SIZE => options.block_size(size),
            WINDOW => options.window(value),
            THREADS => options.threads(size),
            MEMORY_LIMIT => options.memory_limit(value),
            MAX_OUTPUT => options.max_output(value),
            _ => return Err(Failure::argument("there is no such parameter")),
        };
        // The library judges the ranges when it makes an encoder.
        Encoder::new(io::sink(), &options)?;
        settings.options = options;
        if parameter == BLOCK_SIZE {
            settings.block_size = Some(size);
        }
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ucz_options_add_dictionary(settings: Option<&mut Settings>, dictionary: Option<&Dictionary>) -> Status {
    answer(|| {
        let settings = required(settings)?;
        settings.options = settings.options.clone().dictionary(required(dictionary)?);
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ucz_options_free(settings: Option<Box<Settings>>) {
    destroy(settings);
}
