//! `ucz_dictionary`, and `ucz_coder` for bare strings.

use std::ffi::{CStr, OsStr, c_char};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;

use ucz::dictionary::{Compressor, Decompressor, Trainer};
use ucz::{Dictionary, Error};

use crate::memory::{Out, Output, create, destroy, items, required};
use crate::status::{Failure, Status, answer};

type Handle<'a> = Out<'a, Option<Box<Dictionary>>>;

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_dictionary_open(handle: Handle, path: *const c_char) -> Status {
    create(handle, || {
        required((!path.is_null()).then_some(()))?;
        // SAFETY: it is not null, and the header asks for a C string.
        let path = unsafe { CStr::from_ptr(path) };
        Ok(Dictionary::open(OsStr::from_bytes(path.to_bytes()))?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_dictionary_load(handle: Handle, data: *const u8, size: usize) -> Status {
    create(handle, || {
        // SAFETY: the header asks for a buffer of this size.
        let (file, mut copy) = (unsafe { items(data, size) }?, Vec::new());
        copy.try_reserve_exact(size).map_err(|_| Error::OutOfMemory)?;
        copy.extend_from_slice(file);
        Ok(Dictionary::from_bytes(copy)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_dictionary_train(
    handle: Handle,
    samples: *const u8,
    sizes: *const usize,
    count: usize,
    tokenizer: *const u8,
    tokenizer_size: usize,
    max_size: usize,
) -> Status {
    create(handle, || {
        // SAFETY: the header asks for `count` sizes, and a buffer of the stated size.
        let (sizes, tokenizer) = unsafe { (items(sizes, count)?, items(tokenizer, tokenizer_size)?) };
        let total = sizes.iter().fold(0, |total: usize, &size| total.saturating_add(size));
        // SAFETY: the header asks for the samples to lie end to end.
        let mut samples = unsafe { items(samples, total) }?;
        let mut trainer = Trainer::new().samples(sizes.iter().filter_map(|&size| samples.split_off(..size)));
        if !tokenizer.is_empty() {
            trainer = trainer.tokenizer(tokenizer);
        }
        if max_size > 0 {
            trainer = trainer.max_size(max_size);
        }
        Ok(trainer.train()?.dictionary)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ucz_dictionary_bytes(dictionary: Option<&Dictionary>, data: Out<*const u8>, size: Out<usize>) -> Status {
    answer(|| {
        let file = required(dictionary)?.as_bytes();
        required(data)?.write(file.as_ptr());
        required(size)?.write(file.len());
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ucz_dictionary_id(dictionary: Option<&Dictionary>) -> u32 {
    dictionary.and_then(|dictionary| u32::from_str_radix(&dictionary.id().to_string(), 16).ok()).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn ucz_dictionary_free(dictionary: Option<Box<Dictionary>>) {
    destroy(dictionary);
}

struct Coder {
    compressor: Compressor,
    decompressor: Decompressor,
    result: Vec<u8>,
}

#[unsafe(no_mangle)]
extern "C" fn ucz_coder_new(handle: Out<Option<Box<Coder>>>, dictionary: Option<&Dictionary>) -> Status {
    create(handle, || {
        let dictionary = required(dictionary)?;
        let (compressor, decompressor) = (Compressor::new(dictionary)?, Decompressor::new(dictionary)?);
        Ok(Coder { compressor, decompressor, result: Vec::new() })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_compress_string(
    coder: Option<&mut Coder>,
    dst: *mut u8,
    capacity: usize,
    written: Out<usize>,
    src: *const u8,
    size: usize,
) -> Status {
    answer(|| {
        let (written, Coder { compressor, result, .. }) = (required(written)?.write(0), required(coder)?);
        // SAFETY: the header asks for two separate buffers of these sizes.
        let (input, mut output) = unsafe { (items(src, size)?, Output::new(dst, capacity)?) };
        result.clear();
        compressor.compress(input, result)?;
        *written = result.len();
        output.write_all(result)?;
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_decompress_string(
    coder: Option<&mut Coder>,
    dst: *mut u8,
    capacity: usize,
    written: Out<usize>,
    src: *const u8,
    size: usize,
) -> Status {
    answer(|| {
        let (written, Coder { decompressor, result, .. }) = (required(written)?.write(0), required(coder)?);
        // SAFETY: the header asks for two separate buffers of these sizes.
        let (input, mut output) = unsafe { (items(src, size)?, Output::new(dst, capacity)?) };
        result.clear();
        match decompressor.decompress(input, capacity, result) {
            Err(Error::OutputLimit { .. }) => return Err(Failure::too_small()),
            outcome => outcome?,
        }
        *written = output.put(result);
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ucz_coder_free(coder: Option<Box<Coder>>) {
    destroy(coder);
}
