//! `ucz_encoder` and `ucz_decoder`: the library's adapters, driven by the caller's buffers.

use std::ffi::c_int;
use std::io::{self, BufRead, Read, Write};
use std::mem;

use ucz::{Decoder, Encoder, Error, Options};

use crate::memory::{Out, Output, create, destroy, items, required};
use crate::options::{Settings, options};
use crate::status::{Failure, Result, Status, answer, contain};

/// `ucz_input`.
#[repr(C)]
struct Input {
    data: *const u8,
    size: usize,
    pos: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Continue,
    Flush,
    End,
}

/// One direction's state.
struct Stream<T> {
    options: Options,
    /// An error stays, since the stream has a gap where it happened.
    state: Result<T>,
    /// The caller has said that the input is at its end, and is still taking output.
    is_ending: bool,
}

/// The input is `'static` only in name: a step must not keep it.
type Step<T> = fn(&mut T, &Options, &mut Output, &mut &'static [u8], Action) -> Result<Status>;

/// # Safety
///
/// `output` and `input` describe separate buffers, as the header asks.
unsafe fn drive<T>(
    stream: Option<&mut Stream<T>>,
    output: Option<&mut Output>,
    input: Option<&mut Input>,
    action: c_int,
    step: Step<T>,
) -> Status {
    answer(|| {
        let (stream, output, input) = (required(stream)?, required(output)?, required(input)?);
        output.check()?;
        // SAFETY: the caller vouches for the buffer, and no step keeps it beyond this call.
        let whole = unsafe { items(input.data, input.size) }?;
        let mut rest =
            whole.get(input.pos..).ok_or_else(|| Failure::argument("the input's position is past its size"))?;
        let action = match action {
            0 => Action::Continue,
            1 => Action::Flush,
            2 => Action::End,
            _ => return Err(Failure::argument("there is no such action")),
        };
        let state = stream.state.as_mut().map_err(|failure| failure.clone())?;
        if stream.is_ending && (action != Action::End || !rest.is_empty()) {
            return Err(Failure::argument("the stream is ending: repeat UCZ_END, with no new input, until UCZ_OK"));
        }
        let outcome = contain(|| step(state, &stream.options, output, &mut rest, action));
        input.pos = whole.len() - rest.len();
        stream.is_ending = action == Action::End && rest.is_empty() && matches!(outcome, Ok(Status::More));
        outcome.inspect_err(|failure| stream.state = Err(failure.clone()))
    })
}

/// Compressed bytes that the caller has not yet taken.
#[derive(Default)]
struct Pending {
    bytes: Vec<u8>,
    taken: usize,
}

impl Pending {
    /// Whether `output` had room for all.
    fn drain(&mut self, output: &mut Output) -> bool {
        self.taken += output.put(&self.bytes[self.taken..]);
        if self.taken == self.bytes.len() {
            self.bytes.clear();
            self.taken = 0;
        }
        self.bytes.is_empty()
    }
}

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory)?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Encoding {
    Idle,
    Open(Box<Encoder<Pending>>),
    Finished(Pending),
}

fn encode(
    state: &mut Encoding,
    options: &Options,
    output: &mut Output,
    input: &mut &[u8],
    action: Action,
) -> Result<Status> {
    loop {
        *state = match mem::replace(state, Encoding::Idle) {
            Encoding::Idle => Encoding::Open(Box::new(Encoder::new(Pending::default(), options)?)),
            Encoding::Open(mut encoder) => {
                // Input is taken only while no output waits, which bounds the memory.
                while encoder.get_mut().drain(output) && !input.is_empty() {
                    *input = &input[encoder.write(input)?..];
                }
                if input.is_empty() && action == Action::End {
                    Encoding::Finished(encoder.finish()?)
                } else {
                    if input.is_empty() && action == Action::Flush {
                        encoder.flush()?;
                    }
                    let is_done = encoder.get_mut().drain(output) && input.is_empty();
                    *state = Encoding::Open(encoder);
                    return Ok(if is_done { Status::Ok } else { Status::More });
                }
            }
            Encoding::Finished(mut pending) => {
                if pending.drain(output) {
                    return Ok(Status::Ok);
                }
                *state = Encoding::Finished(pending);
                return Ok(Status::More);
            }
        };
    }
}

/// The caller's input during a call, and nothing between calls.
#[derive(Default)]
struct Feed {
    bytes: &'static [u8],
    is_last: bool,
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.is_last {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.bytes.read(buffer)
    }
}

fn decode(
    decoder: &mut Decoder<Feed>,
    options: &Options,
    output: &mut Output,
    input: &mut &'static [u8],
    action: Action,
) -> Result<Status> {
    *decoder.get_mut() = Feed { bytes: input, is_last: action == Action::End };
    let outcome = contain(|| {
        loop {
            match decoder.fill_buf().map(|content| (content.len(), output.put(content))) {
                Ok((0, _)) => return Ok(Status::Ok),
                Ok((_, 0)) => return Ok(Status::More),
                Ok((_, count)) => decoder.consume(count),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Status::Ok),
                Err(error) => return Err(error.into()),
            }
        }
    });
    *input = mem::take(decoder.get_mut()).bytes;
    if action == Action::End && matches!(outcome, Ok(Status::Ok)) {
        *decoder = Decoder::new(Feed::default(), options);
    }
    outcome
}

#[unsafe(no_mangle)]
extern "C" fn ucz_encoder_new(handle: Out<Option<Box<Stream<Encoding>>>>, settings: Option<&Settings>) -> Status {
    create(handle, || Ok(Stream { options: options(settings), state: Ok(Encoding::Idle), is_ending: false }))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_encode(
    stream: Option<&mut Stream<Encoding>>,
    output: Option<&mut Output>,
    input: Option<&mut Input>,
    action: c_int,
) -> Status {
    // SAFETY: the header asks the same of the caller.
    unsafe { drive(stream, output, input, action, encode) }
}

#[unsafe(no_mangle)]
extern "C" fn ucz_encoder_free(stream: Option<Box<Stream<Encoding>>>) {
    destroy(stream);
}

#[unsafe(no_mangle)]
extern "C" fn ucz_decoder_new(handle: Out<Option<Box<Stream<Decoder<Feed>>>>>, settings: Option<&Settings>) -> Status {
    create(handle, || {
        let options = options(settings);
        Ok(Stream { state: Ok(Decoder::new(Feed::default(), &options)), options, is_ending: false })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_decode(
    stream: Option<&mut Stream<Decoder<Feed>>>,
    output: Option<&mut Output>,
    input: Option<&mut Input>,
    action: c_int,
) -> Status {
    // SAFETY: the header asks the same of the caller.
    unsafe { drive(stream, output, input, action, decode) }
}

#[unsafe(no_mangle)]
extern "C" fn ucz_decoder_free(stream: Option<Box<Stream<Decoder<Feed>>>>) {
    destroy(stream);
}
