//! The registry of algorithms and presets (`format-spec/registry.md`).

use std::fmt;

use super::{Codec, CodecError, acm, dictionary, lpt, mix, pack, ppt, sort, store, unishox, words, zstd};

/// A family of codecs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// No compression.
    Store = 0,
    /// Zstandard, for what is not text.
    Zstd = 1,
    /// Prediction by partial matching over Unicode tokens.
    Ppt = 2,
    /// LZW over Unicode tokens.
    Lpt = 3,
    /// Unishox2, for short strings.
    Unishox = 4,
    /// Pairs of ASCII characters merged into one byte.
    Acm = 5,
    /// Characters packed into one or two bytes, then Zstandard.
    Pack = 6,
    /// Context mixing over Unicode tokens: the smallest.
    Mix = 7,
    /// Frequent words as symbols, then block sorting: nearly as small as PPT, and several times as fast.
    Sort = 8,
    /// Frequent words packed into one or two bytes, then Zstandard: the fastest.
    Words = 9,
    /// Word pieces from a [`Dictionary`](crate::Dictionary), which [`Options::dictionary`](crate::Options::dictionary)
    /// gives.
    Dictionary = 10,
}

impl Algorithm {
    /// Every algorithm that needs no dictionary, in order of id.
    pub const ALL: &'static [Self] = &[
        Self::Store,
        Self::Zstd,
        Self::Ppt,
        Self::Lpt,
        Self::Unishox,
        Self::Acm,
        Self::Pack,
        Self::Mix,
        Self::Sort,
        Self::Words,
    ];

    fn entry(self) -> (&'static str, &'static str, &'static dyn Codec) {
        match self {
            Self::Store => ("store", "no compression, only framing and checksums", &store::Store),
            Self::Zstd => ("zstd", "Zstandard, for data that is not text", &zstd::Zstd),
            Self::Ppt => ("ppt", "PPM over characters, for text in any script", &ppt::Ppt),
            Self::Lpt => ("lpt", "LZW over characters, as Gleave and Steinruecken published it", &lpt::Lpt),
            Self::Unishox => ("unishox", "Unishox2, for strings of a line or two", &unishox::Unishox),
            Self::Acm => ("acm", "ASCII pair merging, for English at table look-up speed", &acm::Acm),
            Self::Pack => ("pack", "characters packed for Zstandard: as fast as words, but larger", &pack::Pack),
            Self::Dictionary => ("dict", "word pieces from a dictionary, for short texts", &dictionary::WithDictionary),
            Self::Mix => ("mix", "context mixing over characters, when size comes first", &mix::Mix),
            Self::Sort => ("sort", "block sorting over words, between words and ppt in size and speed", &sort::Sort),
            Self::Words => ("words", "words packed for Zstandard, when speed comes first", &words::Words),
        }
    }

    /// The name that `--algo` takes.
    pub fn name(self) -> &'static str {
        self.entry().0
    }

    /// One line on when to use it.
    pub fn summary(self) -> &'static str {
        self.entry().1
    }

    /// Its presets. The first is the default.
    pub fn presets(self) -> &'static [Preset] {
        self.entry().2.presets()
    }

    /// The algorithm with this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|algorithm| algorithm.name() == name)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One setting of an algorithm.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Preset {
    pub(super) id: u8,
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
}

impl Preset {
    /// The number that stands for it in a stream.
    pub fn id(&self) -> u8 {
        self.id
    }

    /// The name that `--preset` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on when to use it.
    pub fn summary(&self) -> &'static str {
        self.summary
    }
}

/// An algorithm with one of its presets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Method {
    algorithm: Algorithm,
    preset: &'static Preset,
}

impl Method {
    /// `algorithm` with the preset of this name or decimal id; `None` if it has no such preset.
    pub fn new(algorithm: Algorithm, preset: &str) -> Option<Self> {
        let presets = algorithm.presets();
        let by_id = || presets.iter().find(|known| preset.parse() == Ok(known.id));
        let preset = presets.iter().find(|known| known.name == preset).or_else(by_id)?;
        Some(Self { algorithm, preset })
    }

    /// Every preset of [`Algorithm::ALL`].
    pub fn all() -> impl Iterator<Item = Self> {
        Algorithm::ALL
            .iter()
            .flat_map(|&algorithm| algorithm.presets().iter().map(move |preset| Self { algorithm, preset }))
    }

    /// The algorithm.
    pub fn algorithm(self) -> Algorithm {
        self.algorithm
    }

    /// The preset.
    pub fn preset(self) -> &'static Preset {
        self.preset
    }

    /// The method with these ids; `None` if this version does not know it.
    pub(crate) fn from_ids(algorithm: u8, preset: u8) -> Option<Self> {
        let algorithm =
            *Algorithm::ALL.iter().chain(&[Algorithm::Dictionary]).find(|&&known| known as u8 == algorithm)?;
        Some(Self { algorithm, preset: algorithm.presets().iter().find(|known| known.id == preset)? })
    }

    /// The ids of the algorithm and the preset.
    pub(crate) fn ids(self) -> (u8, u8) {
        (self.algorithm as u8, self.preset.id)
    }

    /// The bare codec stream for `input`, which is at most [`super::MAX_BLOCK_SIZE`] bytes.
    pub(crate) fn encode(self, input: &[u8]) -> Result<Vec<u8>, CodecError> {
        let mut stream = Vec::new();
        self.codec().encode(self.preset.id, input, &mut stream)?;
        Ok(stream)
    }

    /// Decodes a bare codec stream of at most `limit` bytes into `out`, whose allocation it reuses.
    pub(crate) fn decode(self, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        out.clear();
        self.codec().decode(self.preset.id, stream, limit.min(super::MAX_BLOCK_SIZE), out)
    }

    /// About what [`Method::encode`] allocates for `len` bytes, beside its output.
    pub(crate) fn encode_memory(self, len: usize) -> u64 {
        self.codec().encode_memory(self.preset.id, len)
    }

    /// An upper bound on what [`Method::decode`] allocates under `limit`, beside its output.
    pub(crate) fn decode_memory(self, limit: usize) -> u64 {
        self.codec().decode_memory(self.preset.id, limit.min(super::MAX_BLOCK_SIZE))
    }

    fn codec(self) -> &'static dyn Codec {
        self.algorithm.entry().2
    }
}

impl From<Algorithm> for Method {
    /// The algorithm with its default preset.
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, preset: &algorithm.presets()[0] }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.algorithm, self.preset.name))
    }
}
