//! A decoder that follows `format-spec/dictionary*.md` word for word, and shares no code with the library.

use std::collections::BTreeMap;

type List = BTreeMap<u64, u64>;

/// The sections of a file, each as numbers.
pub struct Tables {
    topics: usize,
    kinds: Vec<u64>,
    transitions: Vec<u64>,
    gates: Vec<u64>,
    priors: Vec<u64>,
    biases: Vec<u64>,
    bounds: Vec<u64>,
    costs: Vec<u64>,
    pieces: Vec<u64>,
    text: Vec<u64>,
    contexts: Vec<u64>,
}

impl Tables {
    pub fn read(file: &[u8]) -> Self {
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let [p, c, t, x, w, s] = [8, 12, 16, 20, 24, 28].map(|at| number(&file[at..at + 4]) as usize);
        let r = t.next_multiple_of(16);
        let counts = [17, 512, 512, 256, c + 1, r, t * 16, t * (c + 16), c * r, p + 1, x, w, s];
        let sizes = counts.into_iter().zip([4, 2, 2, 4, 4, 1, 2, 4, 1, 8, 1, 8, 8]);
        let body = sizes.clone().fold(0, |end: usize, (count, size)| end.next_multiple_of(64) + count * size);
        let mut end = 40 + 4 * body.div_ceil(4096);
        let mut sections = sizes.map(|(count, size)| {
            end = end.next_multiple_of(64) + count * size;
            file[end - count * size..end].chunks(size).map(number).collect()
        });
        let [kinds, transitions, gates, _, _, priors, biases, bounds, costs, pieces, text, contexts, _] =
            std::array::from_fn(|_| sections.next().unwrap());
        assert_eq!(end, file.len());
        Self { topics: t, kinds, transitions, gates, priors, biases, bounds, costs, pieces, text, contexts }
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
        let word = |at: usize| (at..at + 4).fold(0, |word, at| word << 8 | u64::from(*stream.get(at).unwrap_or(&0)));
        let (mut range, mut offset, mut position) = (u64::MAX, word(0) << 32 | word(4), 8);
        let (mut gates, mut transitions, mut state) = (self.gates.clone(), self.transitions.clone(), 0);
        let mut topics = Topics::new(&self.priors[..self.topics]);
        let (mut history, mut seen, mut votes, mut best) = (vec![0], vec![List::new(); 16], None::<(List, usize)>, 0);
        let (count, mut out, mut starts_line) = (self.pieces.len() as u64 - 1, Vec::new(), true);
        loop {
            let take = |list: &List, gate: usize, room: &mut u64| {
                let total = list.values().sum::<u64>();
                let scale = ((*room >> 16) * gates[gate]).checked_div(total).unwrap_or(0);
                *room -= scale * total;
                scale
            };
            let (mut room, mut sources) = (((1 << 28) - count) << 35, self.contexts(&history));
            let sure = sources.first().map_or(0, |longest| gates[longest.1]);
            let sureness = [0, 45_000, 62_000].iter().filter(|&&least| least < sure).count();
            sources.splice(..0, votes.take().map(|(list, evidence)| (list, 4 * evidence + sureness)));
            let scales: Vec<_> = sources.iter().map(|(list, gate)| take(list, *gate, &mut room)).collect();
            let w: Vec<_> =
                (0..16).map(|k| (transitions[16 * state + k] * self.biases[16 * topics.leaders[0] + k]) >> 4).collect();
            let unit = room / w.iter().sum::<u64>().max(1);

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
                let mut rest = unit * w[k];
                let scale = take(&seen[k], gate, &mut rest);
                let row = |r: usize| &self.bounds[topics.leaders[r] * (self.kinds[16] as usize + 16)..];
                let bound =
                    |c: usize| (0..3).map(|r| (((rest >> 32) * topics.weights[r]) >> 16) * row(r)[c + k]).sum::<u64>();
                let step = (bound(c + 1) - bound(c)) >> 20;
                let (mut start, mut size) =
                    (unit * w[..k].iter().sum::<u64>() + bound(c) + step * s0, step * (s1 - s0));
                let mut owns = Vec::new();
                let lists = sources.iter().zip(&scales).map(|((list, gate), &scale)| (list, *gate, scale));
                for (list, gate, scale) in lists.chain((!seen[k].is_empty()).then_some((&seen[k], gate, scale))) {
                    let own = scale * list.get(&x).unwrap_or(&0);
                    (start, size) =
                        (start + scale * list.range(..x).map(|(_, weight)| weight).sum::<u64>(), size + own);
                    owns.push((gate, own));
                }
                ((start >> 35) + x..=((start + size) >> 35) + x, size, c, k, owns)
            };
            let step = range >> 28;
            let value = (offset / step).min((1 << 28) - 1);
            let later = |x: u64, bit: u32| Some(x | 1 << bit).filter(|&x| x < count && *interval(x).0.start() <= value);
            let x = (0..20).rev().fold(0, |x, bit| later(x, bit).unwrap_or(x));
            let (span, size, c, k, owns) = interval(x);
            assert!(span.contains(&value));
            (offset, range) = (offset - span.start() * step, (span.end() + 1 - span.start()) * step);
            if range < 1 << 32 {
                (offset, range, position) = (offset << 32 | word(position), range << 32, position + 4);
            }
            if x == 0 {
                assert!((stream.len() + 4..=stream.len() + 8).contains(&position));
                return out;
            }
            let [own, next] = [x, x + 1].map(|x| self.pieces[x as usize]);
            let text = &self.text[(own >> 40) as usize..(next >> 40) as usize];
            out.extend(text[usize::from(starts_line && text[0] == 0x20)..].iter().map(|&byte| byte as u8));
            starts_line = text.ends_with(&[0x0A]);

            let mut reached = 4096;
            for (place, (gate, own)) in owns.into_iter().enumerate() {
                let part = own / ((size >> 12) + 1);
                let change = ((part * 65_536) as i64 - (gates[gate] * reached) as i64) >> 18;
                gates[gate] = (gates[gate] as i64 + change).clamp(1, 65_535) as u64;
                reached -= if place < sources.len() { part } else { 0 };
            }
            let (row, more) = (&mut transitions[16 * state..][..16], (reached * 700) >> 12);
            if row[k] + more > 65_535 {
                row.iter_mut().for_each(|weight| *weight = weight.div_ceil(2));
            }
            row[k] += more;
            state = (own >> 32) as usize % 32;
            let is_new = !seen[k].contains_key(&x);
            *seen[k].entry(x).or_default() += if is_new { 32 } else { (reached * 64) >> 12 };
            if is_new {
                topics.charge(&self.costs[c * self.priors.len()..]);
            }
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

struct Topics {
    debts: Vec<u64>,
    leaders: [usize; 3],
    weights: [u64; 3],
}

impl Topics {
    fn new(priors: &[u64]) -> Self {
        let mut topics = Self { debts: priors.to_vec(), leaders: [0; 3], weights: [65_536, 0, 0] };
        topics.review(true);
        topics
    }

    fn charge(&mut self, costs: &[u64]) {
        self.debts.iter_mut().zip(costs).for_each(|(debt, cost)| *debt = (*debt + cost).min(255));
        self.review(self.debts[self.leaders[0]] >= 8);
    }

    fn review(&mut self, elects: bool) {
        if self.debts.len() < 3 {
            return;
        }
        if elects {
            let least = *self.debts.iter().min().unwrap();
            self.debts.iter_mut().for_each(|debt| *debt = (*debt - least).min(200));
            let mut order: Vec<_> = (0..self.debts.len()).collect();
            order.sort_by_key(|&topic| self.debts[topic]);
            self.leaders.copy_from_slice(&order[..3]);
        }
        let odds =
            |debt: u64| ([4096, 3756, 3444, 3158, 2896, 2656, 2435, 2233][debt as usize % 8] >> (debt / 8)) + 300u64;
        let odds = self.leaders.map(|topic| odds(self.debts[topic]));
        self.weights = odds.map(|own| (own * ((1 << 31) / odds.iter().sum::<u64>())) >> 15);
    }
}
