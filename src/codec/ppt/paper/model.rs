//! Coding one symbol: down the contexts with full exclusion, and then to the base model.

use std::collections::HashMap;

use super::Variant;
use super::tree::{self, Context, Entry, GROUP, MAX_ROOT_LEN, ROOT, Tree};
use crate::codec::CodecError;
use crate::codec::bounded::{NONE_LEFT, reserve};
use crate::model::base::{BaseModel, Symbol};
use crate::model::locate;
use crate::model::range::{Decoder, Encoder};

/// One observation, in the units of `alpha` and `beta`.
const ONE: u32 = 1000;
const MAX_CONTEXTS: usize = 7;

/// What a context can code once the symbols of the next longer one are excluded.
/// The escape's interval comes first, then those of the symbols in order.
struct Offer<'a> {
    entries: &'a [Entry],
    excluded: &'a [Entry],
    /// Empty unless this is the root.
    group_totals: &'a [u32],
    beta: u32,
    escape: u32,
    total: u32,
}

impl<'a> Offer<'a> {
    /// `None` if nothing is left to offer.
    #[inline(always)]
    fn new(tree: &'a Tree, variant: &Variant, index: u32, longer: Context) -> Option<Self> {
        let context = tree.context(index);
        let (entries, excluded) = (tree.entries(context), tree.entries(longer));
        let offered = (entries.len() - excluded.len()) as u32;
        if offered == 0 {
            return None;
        }
        let excluded_total: u32 = excluded.iter().map(|twin| entries[usize::from(twin.shorter_place)].count).sum();
        Some(Self {
            entries,
            excluded,
            group_totals: if index == ROOT { tree.root_group_totals() } else { &[] },
            beta: variant.beta,
            escape: (offered * variant.beta).wrapping_add_signed(variant.alpha),
            total: ((context.total - excluded_total) * ONE).wrapping_add_signed(variant.alpha),
        })
    }

    fn width(&self, place: usize) -> u32 {
        self.entries[place].count * ONE - self.beta
    }

    fn excluded_places(&self) -> impl Iterator<Item = usize> {
        self.excluded.iter().map(|twin| twin.shorter_place.into())
    }

    #[inline(always)]
    fn encode(&self, id: Option<u16>, encoder: &mut Encoder) -> Option<usize> {
        let is_root = !self.group_totals.is_empty();
        let place =
            id.and_then(|id| if is_root { Some(id.into()) } else { self.entries.iter().position(|e| e.id == id) });
        let (start, width) = place.map_or((0, self.escape), |place| {
            let groups = if is_root { place / GROUP } else { 0 };
            let before = self.group_totals[..groups].iter().sum::<u32>();
            let before = before + tree::total(&self.entries[groups * GROUP..place]);
            let excluded: u32 = self.excluded_places().map(|other| u32::from(other < place) * self.width(other)).sum();
            (self.escape + before * ONE - place as u32 * self.beta - excluded, self.width(place))
        });
        encoder.encode(start.into(), width.into(), self.total.into());
        place
    }

    /// `widths` is scratch space.
    #[inline(always)]
    fn decode(&self, widths: &mut Vec<u32>, decoder: &mut Decoder) -> Option<usize> {
        let value = decoder.peek(self.total.into()) as u32;
        let Some(mut rest) = value.checked_sub(self.escape) else {
            decoder.consume(0, self.escape.into());
            return None;
        };
        let mut places = 0..self.entries.len();
        if self.group_totals.len() > 1 {
            widths.clear();
            let groups = self.group_totals.iter().zip(self.entries.chunks(GROUP));
            widths.extend(groups.map(|(total, group)| total * ONE - group.len() as u32 * self.beta));
            self.excluded_places().for_each(|place| widths[place / GROUP] -= self.width(place));
            let first = locate(&mut rest, widths.iter().copied())? * GROUP;
            places = first..places.end.min(first + GROUP);
        }
        let found = if self.excluded.is_empty() {
            locate(&mut rest, places.clone().map(|place| self.width(place)))
        } else {
            widths.clear();
            widths.extend(places.clone().map(|place| self.width(place)));
            let in_range = self.excluded_places().filter(|place| places.contains(place));
            in_range.for_each(|place| widths[place - places.start] = 0);
            locate(&mut rest, widths.iter().copied())
        };
        let place = places.start + found?;
        decoder.consume((value - rest).into(), self.width(place).into());
        Some(place)
    }
}

pub(super) struct Model<'a> {
    variant: &'a Variant,
    tree: Tree,
    base: BaseModel,
    /// The encoder's way from a symbol to its id.
    ids: HashMap<Symbol, u16>,
    /// The decoder's way back.
    symbols: Vec<Symbol>,
    widths: Vec<u32>,
}

impl<'a> Model<'a> {
    pub(super) fn new(variant: &'a Variant) -> Self {
        let (tree, base) = (Tree::new(variant.depth), BaseModel::new(variant.base));
        Self { variant, tree, base, ids: HashMap::new(), symbols: Vec::new(), widths: Vec::new() }
    }

    /// An upper bound on what a model allocates for this many symbols.
    pub(super) fn memory(variant: &Variant, symbols: usize) -> u64 {
        let alphabet = symbols.min(MAX_ROOT_LEN);
        Tree::memory(variant.depth, symbols) + variant.base.memory(alphabet) + 32 * alphabet as u64 + (1 << 16)
    }

    pub(super) fn encode(&mut self, symbol: Symbol, encoder: &mut Encoder) -> Result<(), CodecError> {
        let id = self.ids.get(&symbol).copied();
        if descend(&mut self.tree, self.variant, |offer| offer.encode(id, encoder))?.is_none() {
            self.base.reserve()?;
            self.ids.try_reserve(1).map_err(|_| CodecError::OutOfMemory)?;
            self.base.encode(symbol, encoder);
            self.ids.insert(symbol, self.ids.len() as u16);
        }
        self.reset_if_full();
        Ok(())
    }

    pub(super) fn decode(&mut self, decoder: &mut Decoder) -> Result<Symbol, CodecError> {
        let symbol = match descend(&mut self.tree, self.variant, |offer| offer.decode(&mut self.widths, decoder))? {
            Some(id) => self.symbols[usize::from(id)],
            None => {
                self.base.reserve()?;
                reserve(&mut self.symbols, 1)?;
                // No offer is longer than the alphabet.
                self.widths.clear();
                reserve(&mut self.widths, self.symbols.len() + 1)?;
                let symbol = self.base.decode(decoder).ok_or(NONE_LEFT)?;
                self.symbols.push(symbol);
                symbol
            }
        };
        self.reset_if_full();
        Ok(symbol)
    }

    fn reset_if_full(&mut self) {
        if self.tree.is_full() {
            *self = Self::new(self.variant);
        }
    }
}

/// Shows each context's offer to `code`, longest first, until it names a place, and learns the outcome.
/// Returns the symbol's id, or `None` if it is new.
#[inline(always)]
fn descend(
    tree: &mut Tree,
    variant: &Variant,
    mut code: impl FnMut(&Offer) -> Option<usize>,
) -> Result<Option<u16>, CodecError> {
    let (mut escaped, mut escapes) = ([ROOT; MAX_CONTEXTS], 0);
    let (mut index, mut longer) = (tree.current(), Context::default());
    loop {
        if let Some(offer) = Offer::new(tree, variant, index, longer)
            && let Some(place) = code(&offer)
        {
            let id = offer.entries[place].id;
            return tree.update(&escaped[..escapes], Some((index, place))).map(|()| Some(id));
        }
        escaped[escapes] = index;
        escapes += 1;
        if index == ROOT {
            return tree.update(&escaped[..escapes], None).map(|()| None);
        }
        longer = tree.context(index);
        index = longer.shorter;
    }
}
