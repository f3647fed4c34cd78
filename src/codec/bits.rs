//! Bits in and out, from the top of each byte.

/// The low `len` bits of `value`.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub(super) value: u32,
    pub(super) len: u32,
}

impl Code {
    /// The code that is spelled with these zeros and ones.
    pub(super) const fn parse(spelling: &str) -> Self {
        let value = match u32::from_str_radix(spelling, 2) {
            Ok(value) => value,
            Err(_) => 0,
        };
        Self { value, len: spelling.len() as u32 }
    }

    /// `count` ones and a zero, which the `last` count goes without.
    pub(super) const fn unary(count: usize, last: usize) -> Self {
        let zeros = (count < last) as u32;
        Self { value: ((1 << count) - 1) << zeros, len: count as u32 + zeros }
    }

    #[inline(always)]
    pub(super) const fn then(self, next: Self) -> Self {
        Self { value: self.value << next.len | next.value, len: self.len + next.len }
    }
}

/// Bytes that do not fit are counted but not stored, so that only [`Writer::finish`] can fail.
pub(super) struct Writer<'a> {
    out: &'a mut [u8],
    written: usize,
    /// Its low `pending` bits, fewer than 32, are not yet in `out`.
    buffer: u64,
    pending: u32,
}

impl<'a> Writer<'a> {
    pub(super) fn new(out: &'a mut [u8]) -> Self {
        Self { out, written: 0, buffer: 0, pending: 0 }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, code: Code) {
        self.buffer = self.buffer << code.len | u64::from(code.value);
        self.pending += code.len;
        if self.pending >= 32 {
            self.pending -= 32;
            self.store(&((self.buffer >> self.pending) as u32).to_be_bytes());
        }
    }

    /// The bits so far of a byte that is not yet full.
    pub(super) fn partial_byte(&self) -> Code {
        let len = self.pending % 8;
        Code { value: self.buffer as u32 & ((1 << len) - 1), len }
    }

    /// Fills the last byte with zeros. Returns how many bytes were written, or `None` if they did not fit.
    pub(super) fn finish(mut self) -> Option<usize> {
        self.put(Code { value: 0, len: self.pending.wrapping_neg() % 8 });
        let bytes = self.buffer.to_be_bytes();
        self.store(&bytes[8 - self.pending as usize / 8..]);
        (self.written <= self.out.len()).then_some(self.written)
    }

    #[inline(always)]
    fn store(&mut self, bytes: &[u8]) {
        if let Some(room) = self.out.get_mut(self.written..self.written + bytes.len()) {
            room.copy_from_slice(bytes);
        }
        self.written += bytes.len();
    }
}

/// Reads zeros past the end; callers check [`Reader::left`].
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    /// Its top `held` bits come next. Past the end, `held` is negative.
    buffer: u64,
    held: i32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(stream: &'a [u8]) -> Self {
        Self { rest: stream, buffer: 0, held: 0 }
    }

    /// How many bits are unread: negative once more were taken than there are.
    #[inline(always)]
    pub(super) fn left(&self) -> i64 {
        8 * self.rest.len() as i64 + i64::from(self.held)
    }

    /// The next `len` bits, at most 32.
    #[inline(always)]
    pub(super) fn peek(&mut self, len: u32) -> u32 {
        if self.held < len as i32 {
            while let (..=56, [byte, rest @ ..]) = (self.held, self.rest) {
                self.buffer |= u64::from(*byte) << (56 - self.held);
                (self.held, self.rest) = (self.held + 8, rest);
            }
        }
        (self.buffer >> 32 >> (32 - len)) as u32
    }

    /// Drops bits that [`Reader::peek`] has shown.
    #[inline(always)]
    pub(super) fn skip(&mut self, len: u32) {
        self.buffer <<= len;
        self.held -= len as i32;
    }

    #[inline(always)]
    pub(super) fn take(&mut self, len: u32) -> u32 {
        let value = self.peek(len);
        self.skip(len);
        value
    }

    /// Takes `code` if it comes next.
    #[inline(always)]
    pub(super) fn eat(&mut self, code: Code) -> bool {
        let is_next = self.peek(code.len) == code.value;
        if is_next {
            self.skip(code.len);
        }
        is_next
    }

    /// The inverse of [`Code::unary`].
    #[inline(always)]
    pub(super) fn unary(&mut self, last: usize) -> usize {
        let count = last.min((self.peek(8) as u8).leading_ones() as usize);
        self.skip(Code::unary(count, last).len);
        count
    }
}
