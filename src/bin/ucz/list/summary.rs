//! The totals of one compressed file.

use std::io::{self, Read};

use ucz::{BlockInfo, Error, FrameInfo, Listed, Lister, Result};

use crate::input::Input;

/// A file that needs more shows the rest only with its blocks.
const MAX_DICTIONARIES: usize = 64;

pub struct Summary {
    pub stored_size: u64,
    pub decoded_size: u64,
    pub counts: Place,
    /// The frame that speaks for the file: the first of those with the most content.
    pub main_frame: FrameInfo,
    /// The ids of the dictionaries that its blocks need, in order of first use.
    pub dictionaries: Vec<String>,
}

/// The numbers of a frame and of a block, each counted from 1 through the whole file.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub frame: u64,
    pub block: u64,
}

impl Summary {
    /// Goes through the headers, and shows each block to `visit`.
    pub fn read(input: &Input, can_seek: bool, visit: impl FnMut(Place, &BlockInfo) -> io::Result<()>) -> Result<Self> {
        if can_seek {
            Self::add_up(Lister::read(&input.file)?, visit)
        } else {
            Self::add_up(Lister::scan(input.reader()), visit)
        }
    }

    fn add_up(
        mut lister: Lister<impl Read>,
        mut visit: impl FnMut(Place, &BlockInfo) -> io::Result<()>,
    ) -> Result<Self> {
        // Each with its content so far.
        let (mut main, mut current) = (None::<(FrameInfo, u64)>, None);
        let larger = |a: Option<(FrameInfo, u64)>, b| [b, a].into_iter().flatten().max_by_key(|(_, content)| *content);
        let (mut counts, mut ids) = (Place::default(), Vec::new());
        for listed in &mut lister {
            match (listed?, &mut current) {
                (Listed::Frame(frame), _) => {
                    counts.frame += 1;
                    main = larger(main, current.replace((frame, 0)));
                }
                (Listed::Block(block), Some((_, content))) => {
                    counts.block += 1;
                    *content += block.decoded_size;
                    ids.extend(block.dictionary.filter(|id| ids.len() < MAX_DICTIONARIES && !ids.contains(id)));
                    visit(counts, &block)?;
                }
                _ => {}
            }
        }
        let (main_frame, _) = larger(main, current).ok_or(Error::Truncated { position: 0 })?;
        let dictionaries = ids.iter().map(ToString::to_string).collect();
        Ok(Self {
            stored_size: lister.stored_size(),
            decoded_size: lister.decoded_size(),
            counts,
            main_frame,
            dictionaries,
        })
    }
}

/// How many times larger the content is, to three decimals.
pub fn ratio(stored: u64, decoded: u64) -> f64 {
    (1000.0 * decoded as f64 / stored as f64).round() / 1000.0
}
