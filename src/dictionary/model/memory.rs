//! What the text so far has taught: the pieces that it has used, and what followed each of them.

use super::list;
use crate::dictionary::layout::{END, Entry, KINDS};
use crate::dictionary::with_room;
use crate::model::table::OutOfMemory;

/// The text is forgotten after this many pieces, which bounds the memory, and fits a position in a tag.
const SPAN: usize = 1 << 16;
/// It is also forgotten once it has this many different pieces of one kind, since lists take linear time to change.
const MAX_SEEN: usize = 8192;
/// Matches are not measured further back than this.
const MAX_MATCH: usize = 16;
/// For a match of each length, its class among the gates.
const MATCH_CLASS: [u8; MAX_MATCH + 1] = [0, 0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5];
pub(super) const MATCH_CLASSES: usize = 6;
const VOTE_WEIGHTS: [u32; MATCH_CLASSES] = [1, 6, 16, 32, 64, 256];
/// More voters cost time, and gain under 0.1%.
const MAX_VOTERS: usize = 16;
/// Classes of how many voted, and whether they agree.
pub(super) const TURNOUTS: usize = 6;

pub(super) struct Memory {
    /// Position 0 holds `END`, which stands for the start.
    pub(super) history: Vec<u32>,
    /// For each position, the last before it that has the same piece, or 0.
    links: Vec<u16>,
    /// For each kind, the pieces so far. The tag is a piece's last position.
    pub(super) seen: [Vec<Entry>; KINDS],
    /// The pieces that followed the last piece's earlier uses, weighed by how far the text before them matches.
    pub(super) votes: Vec<Entry>,
    /// How far the votes can be trusted: below `MATCH_CLASSES * TURNOUTS`.
    pub(super) evidence: usize,
    /// The position of the best voter, which goes on voting while it is right, however far back it is.
    best: usize,
}

impl Memory {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        let mut seen = [const { Vec::new() }; KINDS];
        for entries in &mut seen {
            *entries = with_room(MAX_SEEN)?;
        }
        let votes = with_room(MAX_VOTERS + 1)?;
        let mut memory = Self { history: with_room(SPAN)?, links: with_room(SPAN)?, seen, votes, evidence: 0, best: 0 };
        memory.forget();
        Ok(memory)
    }

    pub(super) fn forget(&mut self) {
        self.history.clear();
        self.history.push(END);
        self.links.clear();
        self.links.push(0);
        self.seen.iter_mut().for_each(Vec::clear);
        self.votes.clear();
        self.best = 0;
    }

    /// The last position of `piece`, which has this `rank` in its kind's list, or 0 if it is new.
    #[inline(always)]
    pub(super) fn last_use(&self, piece: u32, kind: usize, rank: usize) -> u16 {
        self.seen[kind].get(rank).filter(|entry| entry.piece() == piece).map_or(0, |entry| entry.tag())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, piece: u32, kind: usize, rank: usize, weight: u32) {
        let last_use = self.last_use(piece, kind, rank);
        list::add(&mut self.seen[kind], rank, piece, self.history.len() as u16, weight);
        self.history.push(piece);
        self.links.push(last_use);
        self.votes.clear();
        if self.history.len() == SPAN || self.seen[kind].len() == MAX_SEEN {
            self.forget();
        } else if last_use == 0 {
            self.best = 0;
        } else {
            self.hold_vote();
        }
    }

    fn hold_vote(&mut self) {
        let now = self.history.len() - 1;
        let earlier = |&position: &usize| Some(usize::from(self.links[position])).filter(|&earlier| earlier > 0);
        let recent = std::iter::successors(earlier(&now), earlier).take(MAX_VOTERS);
        let mut carried = Some(self.best + 1).filter(|&next| next > 1 && self.history[next] == self.history[now]);
        let (mut longest, mut voters) = (0, 0u32);
        let mut vote = |position: usize| {
            let pairs = self.history[..=position].iter().rev().zip(self.history.iter().rev());
            let len = pairs.take(MAX_MATCH).take_while(|(then, now)| then == now).count();
            if len > longest {
                (longest, self.best) = (len, position);
            }
            let piece = self.history[position + 1];
            let rank = list::rank(&self.votes, piece);
            list::add(&mut self.votes, rank, piece, 0, VOTE_WEIGHTS[usize::from(MATCH_CLASS[len])]);
            voters += 1;
        };
        for position in recent {
            carried = carried.filter(|&carried| carried != position);
            vote(position);
        }
        carried.into_iter().for_each(vote);
        let choices = self.votes.len() as u32;
        let turnout = match voters {
            1 => 0,
            2 if choices == 1 => 1,
            _ if 3 * choices <= voters => 2,
            ..=4 => 3,
            _ if 4 * choices <= 3 * voters => 4,
            _ => 5,
        };
        self.evidence = usize::from(MATCH_CLASS[longest]) * TURNOUTS + turnout;
    }
}
