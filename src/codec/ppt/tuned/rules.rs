//! The numbers that the model is tuned by. They are part of the format, and were found by a search on training texts.
//!
//! Logarithms are in 256ths of a bit, and a guess is a logit in 256ths of that.

/// What a count gains in the context that coded the symbol. An inherited count can so be a part of an occurrence.
pub(super) const STEP: u16 = 12;
/// What it gains in the next shorter one, while its count above is less than `SETTLED`: a young context is often escaped
/// from, so the one below must keep learning. `brisk` does without, which costs 0.3% and saves a search.
pub(super) const STEP_BELOW: u16 = 7;
pub(super) const SETTLED: u16 = 13 * STEP;
/// Counts are halved when one passes this, so that a context follows a change of subject.
pub(super) const MAX_COUNT: u16 = 1000;

/// The count of a symbol that is added to a context, by its share of the context that had it.
pub(super) const ADDED: Inheritance = Inheritance { least: 8, gain: 50, doubt: 38, most: 20 };
/// The count of a new context's one symbol, by its share of the suffix.
pub(super) const CREATED: Inheritance = Inheritance { least: 7, gain: 18, doubt: 20, most: 103 };

/// A count that grows with the odds of a symbol in a shorter context.
pub(super) struct Inheritance {
    least: u32,
    /// What odds of one to one add.
    gain: u32,
    /// Counts against the symbol, so that a young context passes on little.
    doubt: u32,
    /// The most that is added.
    most: u32,
}

impl Inheritance {
    #[inline(always)]
    pub(super) fn count(&self, share: u32, total: u32) -> u16 {
        (self.least + (share * self.gain / (total - share + self.doubt)).min(self.most)) as u16
    }
}

/// Counts against the favourite, for all that has never followed the context.
pub(super) const UNSEEN: u32 = 6;

/// That the symbol is the favourite, by the logarithms of its count and of the others'. These are nearly the odds of the
/// counts, but rivals weigh less, since the favourite is also the most recent.
#[inline(always)]
pub(super) fn favourite_guess(support: i32, rivalry: i32, has_rivals: bool) -> i32 {
    /// The logarithm of the counts at which the odds are even.
    const EVEN: i32 = 4 << 8;
    const SUPPORT: i32 = 240;
    const RIVALRY: i32 = 180;
    /// A context that has branched once is likelier to do so again.
    const BRANCHED: i32 = 12_288;
    SUPPORT * (support - EVEN) - RIVALRY * (rivalry - EVEN) - BRANCHED * i32::from(has_rivals)
}

/// That the symbol is not in a list, by the logarithms of the total and the number of the symbols that are left, and of
/// the context's whole total. Many rare symbols in a young context promise more.
#[inline(always)]
pub(super) fn escape_guess(mass: i32, variety: i32, age: i32) -> i32 {
    /// The guess if all three counts were 1.
    const AT_FIRST: i32 = 323_584;
    const MASS: i32 = 232;
    const VARIETY: i32 = 104;
    const AGE: i32 = 48;
    AT_FIRST - MASS * mass + VARIETY * variety - AGE * age
}

/// The estimators' rate changes once in this many symbols.
pub(super) const PERIOD: usize = 1024;

/// How fast the estimators of favourites and of escapes learn after so many `periods`: fast at first, and then evenly.
pub(super) fn rates(periods: usize, is_brisk: bool) -> (i32, i32) {
    /// `tuned` must also learn how far to trust its matches, which changes more.
    const SETTLED_RATES: [i32; 2] = [46, 32];
    const EARLY_RATE: i32 = 1366;
    const AGE_AT_START: i32 = 10;
    let rate = SETTLED_RATES[usize::from(is_brisk)] + EARLY_RATE / (periods as i32 + AGE_AT_START);
    // Escapes are noisier.
    (rate, rate * 3 / 4)
}
