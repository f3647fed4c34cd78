//! A decoder that follows `format-spec/dictionary*.md` word for word, and shares no code with the library.

use std::collections::BTreeMap;

type List = BTreeMap<u64, u64>;

/// The sections of a file, each as numbers.
pub struct Tables {
    kinds: Vec<u64>,
    gates: Vec<u64>,
    priors: Vec<u64>,
    transitions: Vec<u64>,
    bounds: Vec<u64>,
    pieces: Vec<u64>,
    text: Vec<u64>,
    contexts: Vec<u64>,
}

impl Tables {
    pub fn read(file: &[u8]) -> Self {
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let [p, x, w, s, n] = [8, 16, 20, 24, 28].map(|at| number(&file[at..at + 4]) as usize);
        let [c, t] = [12, 14].map(|at| number(&file[at..at + 2]) as usize);
        let costs = if t > 1 { c * 128 } else { 0 };
        let counts = [17, 512, 256, c + 1, t, t * 32 * 16, t * (c + 16), t * c, costs, p + 1, p, x, w, s, n];
        let sizes = counts.into_iter().zip([4, 2, 4, 4, 1, 2, 4, 2, 1, 8, 2, 1, 8, 8, 8]);
        let body = sizes.clone().fold(0, |end: usize, (count, size)| end.next_multiple_of(64) + count * size);
        let mut end = 40 + 4 * body.div_ceil(4096);
        let mut sections = sizes.map(|(count, size)| {
            end = end.next_multiple_of(64) + count * size;
            file[end - count * size..end].chunks(size).map(number).collect()
        });
        let [kinds, gates, _, _, priors, transitions, bounds, _, _, pieces, _, text, contexts, _, _] =
            std::array::from_fn(|_| sections.next().unwrap());
        assert_eq!(end, file.len());
        Self { kinds, gates, priors, transitions, bounds, pieces, text, contexts }
    }

    /// The followers and the gate of each context, longest first.
    fn contexts(&self, history: &[u64]) -> Vec<(List, usize)> {
        let (a, v) = (|word: u64| word >> 44, |word: u64| word % (1 << 28));
        let (mut found, mut at) = (Vec::new(), 0);
        for &piece in history.iter().rev().take(if self.contexts.is_empty() { 0 } else { 12 }) {
            let links = &self.contexts[at + 1 + a(self.contexts[at]) as usize..][..v(self.contexts[at]) as usize];
            let Some(&link) = links.iter().find(|&&link| a(link) == piece) else { break };
            at = v(link) as usize;
            let followers = self.contexts[at + 1..][..a(self.contexts[at]) as usize].iter();
            let list = followers.scan(0, |sum, &word| Some((a(word), v(word) - std::mem::replace(sum, v(word)))));
            found.insert(0, (list.collect(), (self.contexts[at] >> 28) as u16 as usize));
        }
        found
    }

    pub fn decode(&self, stream: &[u8]) -> Vec<u8> {
        let mut coder = Coder::new(stream);
        let weights: Vec<u64> = self.priors.iter().map(|prior| 1 << (15 - prior)).collect();
        let (value, before) = (coder.value(weights.iter().sum()), |topic: usize| weights[..topic].iter().sum::<u64>());
        let mut topic = (0..weights.len()).rfind(|&topic| before(topic) <= value).unwrap();
        coder.take(before(topic), weights[topic]);
        let learns = !self.contexts.is_empty() || coder.bit(16_384);
        let (mut gates, mut own_rows, mut state) = (self.gates.clone(), vec![None::<Vec<u64>>; 32], 0);
        let (mut history, mut seen, mut votes, mut best) = (vec![0], vec![List::new(); 16], None::<(List, usize)>, 0);
        let (count, mut out, mut starts_line) = (self.pieces.len() as u64 - 1, Vec::new(), true);
        loop {
            let value = coder.value(1 << 28);
            let mut named = None;
            if value >= (1 << 28) - (1 << 18) {
                coder.take((1 << 28) - (1 << 18), 1 << 18);
                if coder.bit(32_768) {
                    topic = coder.number(weights.len() as u64) as usize;
                    continue;
                }
                named = Some(coder.number(count));
            }
            let take = |list: &List, gate: usize, room: &mut u64| {
                let total = list.values().sum::<u64>();
                let scale = ((*room >> 16) * gates[gate]).checked_div(total).unwrap_or(0);
                *room -= scale * total;
                scale
            };
            let (mut room, mut sources) = (((1 << 28) - (1 << 18)) << 35, self.contexts(&history));
            let sure = sources.first().map_or(0, |longest| gates[longest.1]);
            let sureness = [0, 45_000, 62_000].iter().filter(|&&least| least < sure).count();
            sources.splice(..0, votes.take().map(|(list, evidence)| (list, 4 * evidence + sureness)));
            let scales: Vec<_> = sources.iter().map(|(list, gate)| take(list, *gate, &mut room)).collect();
            let usual = || [&self.transitions[(topic * 32 + state) * 16..][..16], &[65_536]].concat();
            let (mut row, unit) = (own_rows[state].clone().unwrap_or_else(usual), room >> 16);

            // The interval, the size, the kind, and each list's gate and own room.
            let interval = |x: u64| {
                let class = |x: u64| (self.pieces[x as usize] >> 20) % 4096;
                let (c, k) = (class(x) as usize, self.kinds.iter().rposition(|&first| first <= class(x)).unwrap());
                let share = |x: u64| self.pieces[x as usize] % (1 << 20);
                let (s0, s1) =
                    (share(x), if x + 1 < count && class(x + 1) == class(x) { share(x + 1) } else { 1 << 20 });
                let total = seen[k].values().sum::<u64>();
                let gate =
                    144 + 7 * k + [64, 256, 512, 1024, 4096, 16_384].iter().filter(|&&least| total >= least).count();
                let mut rest = unit * (row[k + 1] - row[k]);
                let scale = take(&seen[k], gate, &mut rest);
                let bound = |c: usize| (rest >> 32) * self.bounds[topic * (self.kinds[16] as usize + 16) + c + k];
                let step = (bound(c + 1) - bound(c)) >> 20;
                let (mut start, mut size) = (unit * row[k] + bound(c) + step * s0, step * (s1 - s0));
                let mut owns = Vec::new();
                let lists = sources.iter().zip(&scales).map(|((list, gate), &scale)| (list, *gate, scale));
                for (list, gate, scale) in lists.chain((!seen[k].is_empty()).then_some((&seen[k], gate, scale))) {
                    let own = scale * list.get(&x).unwrap_or(&0);
                    (start, size) =
                        (start + scale * list.range(..x).map(|(_, weight)| weight).sum::<u64>(), size + own);
                    owns.push((gate, own));
                }
                (start >> 35..(start + size) >> 35, size, k, owns)
            };
            let later = |x: u64, bit: u32| Some(x | 1 << bit).filter(|&x| x < count && interval(x).0.start <= value);
            let x = named.unwrap_or_else(|| (0..20).rev().fold(0, |x, bit| later(x, bit).unwrap_or(x)));
            let (span, size, k, owns) = interval(x);
            if named.is_none() {
                assert!(span.contains(&value));
                coder.take(span.start, span.end - span.start);
            }
            if x == 0 {
                assert!((stream.len() + 4..=stream.len() + 8).contains(&coder.position));
                return out;
            }
            let [own, next] = [x, x + 1].map(|x| self.pieces[x as usize]);
            let text = &self.text[(own >> 40) as usize..(next >> 40) as usize];
            out.extend(text[usize::from(starts_line && text[0] == 0x20)..].iter().map(|&byte| byte as u8));
            starts_line = text.ends_with(&[0x0A]);
            let last_state = std::mem::replace(&mut state, (own >> 32) as usize % 32);
            if !learns {
                continue;
            }

            let mut reached = 4096;
            for (place, (gate, own)) in owns.into_iter().enumerate() {
                let part = own / ((size >> 12) + 1);
                let change = ((part * 65_536) as i64 - (gates[gate] * reached) as i64) >> 18;
                gates[gate] = (gates[gate] as i64 + change).clamp(1, 65_535) as u64;
                reached -= if place < sources.len() { part } else { 0 };
            }
            let rate = (reached * 2400) >> 12;
            for (i, start) in (0..16).zip(&mut row) {
                if i > k as u64 {
                    *start += ((65_520 + i - *start) * rate) >> 16;
                } else {
                    *start -= ((*start - i) * rate) >> 16;
                }
            }
            own_rows[last_state] = Some(row);
            let is_new = !seen[k].contains_key(&x);
            *seen[k].entry(x).or_default() += if is_new { 32 } else { (reached * 64) >> 12 };
            history.push(x);
            if history.len() == 65_536 || seen[k].len() == 8192 {
                (history, seen, best) = (vec![0], vec![List::new(); 16], 0);
            } else if is_new {
                best = 0;
            } else {
                votes = Some(vote(&history, &mut best));
            }
        }
    }
}

/// The votes and their evidence.
fn vote(history: &[u64], best: &mut usize) -> (List, usize) {
    let last = history.len() - 1;
    let mut voters: Vec<_> = (1..last).rev().filter(|&at| history[at] == history[last]).take(16).collect();
    if *best != 0 && history[*best + 1] == history[last] && !voters.contains(&(*best + 1)) {
        voters.push(*best + 1);
    }
    let matched = |at: usize| (0..16.min(at + 1)).take_while(|back| history[at - back] == history[last - back]).count();
    let grade = |at: usize| [2, 3, 4, 6, 16].iter().filter(|&&least| matched(at) >= least).count();
    let mut votes = List::new();
    voters.iter().for_each(|&at| *votes.entry(history[at + 1]).or_default() += [1, 6, 16, 32, 64, 256][grade(at)]);
    *best = *voters.iter().min_by_key(|&&at| 16 - matched(at)).unwrap();
    let (n, m) = (voters.len(), votes.len());
    let turnout = [n == 1, n == 2 && m == 1, 3 * m <= n, n <= 4, 4 * m <= 3 * n, true].iter().position(|&holds| holds);
    (votes, 6 * grade(*best) + turnout.unwrap())
}

/// From `range-coder.md`.
struct Coder<'a> {
    stream: &'a [u8],
    position: usize,
    range: u64,
    offset: u64,
    step: u64,
}

impl<'a> Coder<'a> {
    fn new(stream: &'a [u8]) -> Self {
        let mut coder = Self { stream, position: 0, range: u64::MAX, offset: 0, step: 0 };
        coder.offset = coder.word() << 32 | coder.word();
        coder
    }

    fn word(&mut self) -> u64 {
        self.position += 4;
        (self.position - 4..self.position).fold(0, |word, at| word << 8 | u64::from(*self.stream.get(at).unwrap_or(&0)))
    }

    fn narrow(&mut self, skipped: u64, kept: u64) {
        (self.offset, self.range) = (self.offset - skipped, kept);
        if kept < 1 << 32 {
            (self.offset, self.range) = (self.offset << 32 | self.word(), kept << 32);
        }
    }

    fn value(&mut self, total: u64) -> u64 {
        self.step = self.range / total;
        (self.offset / self.step).min(total - 1)
    }

    fn take(&mut self, start: u64, width: u64) {
        self.narrow(start * self.step, width * self.step);
    }

    fn number(&mut self, count: u64) -> u64 {
        let number = self.value(count);
        self.take(number, 1);
        number
    }

    fn bit(&mut self, chance: u64) -> bool {
        let split = (self.range >> 16) * chance;
        let bit = self.offset < split;
        if bit {
            self.narrow(0, split)
        } else {
            self.narrow(split, self.range - split)
        }
        bit
    }
}
