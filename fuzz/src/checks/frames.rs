//! Streams with valid checksums around fields that may lie.

use ucz::{Algorithm, Method};

use super::dice::Dice;
use super::limits;
use crate::forge::{Frame, crc, varints};

#[derive(Default)]
pub struct Forged {
    pub stream: Vec<u8>,
    pub content: Vec<u8>,
    /// Whether the stream may be invalid.
    pub lies: bool,
}

/// A short frame that states `len` bytes with this CRC, whatever `payload` holds.
pub fn short_frame(method: Method, utf16: bool, len: usize, content_crc: [u8; 4], payload: &[u8]) -> Vec<u8> {
    let sizes = [2 * len as u64 + u64::from(utf16), payload.len() as u64];
    let mut frame = crate::forge::short(32 * method.algorithm() as u8 + method.preset().id(), sizes, payload);
    let payload_at = frame.len() - payload.len();
    frame[payload_at - 4..payload_at].copy_from_slice(&content_crc);
    frame
}

impl Forged {
    /// An input that starts as a stream does is taken as one, and its header CRCs are mended. Any other is a recipe.
    pub fn new(dice: &mut Dice) -> Self {
        if dice.0.starts_with(&[0xF5]) {
            return Self { stream: mended(std::mem::take(&mut dice.0).to_vec()), content: Vec::new(), lies: true };
        }
        Self::from_recipe(dice, true)
    }

    fn from_recipe(dice: &mut Dice, may_nest: bool) -> Self {
        let mut forged = Self::default();
        for _ in 0..=dice.below(3) {
            let frame = if dice.one_in(3) { forged.short(dice, may_nest) } else { forged.long(dice, may_nest) };
            forged.stream.extend(frame);
            forged.stream.extend(vec![0; dice.pick(&[0, 0, 0, 1, 5, 5000])]);
        }
        forged
    }

    fn short(&mut self, dice: &mut Dice, may_nest: bool) -> Vec<u8> {
        let (method, content, payload) = self.block(dice, may_nest);
        let (mut len, mut utf16) = (content.len(), false);
        if self.lie(dice) {
            (len, utf16) = (dice.number() as usize / 2, dice.one_in(2));
        }
        short_frame(method, utf16, len, crc(&content), &payload)
    }

    fn long(&mut self, dice: &mut Dice, may_nest: bool) -> Vec<u8> {
        let mut frame = Frame::with_fields(&varints(&self.falsified(dice, vec![1, 0, 0, 1 << 20, 0])));
        for _ in 0..dice.below(8) {
            if self.lie(dice) {
                frame.offset = dice.number();
            }
            frame = if dice.one_in(4) {
                let payload = content(dice, may_nest);
                let (kind, fields) =
                    (if self.lie(dice) { dice.number() } else { 1 }, [dice.number(), payload.len() as u64]);
                frame.record(kind.max(1), &self.falsified(dice, fields.to_vec()), &payload, &payload)
            } else {
                let (method, content, payload) = self.block(dice, may_nest);
                let ids = [method.algorithm() as u64, method.preset().id().into(), 0];
                let mut fields =
                    self.falsified(dice, [&ids[..], &[content.len() as u64, payload.len() as u64]].concat());
                fields.resize(fields.len().max(4), 0);
                fields[3] = fields[3].min(u64::MAX - frame.offset);
                frame.record(0, &fields, &content, &payload)
            };
        }
        if !dice.one_in(3) {
            frame = frame.index_after(|entries| *entries = self.falsified(dice, std::mem::take(entries)));
        }
        let mut bytes = frame.end();
        if self.lie(dice) {
            dice.damage(&mut bytes);
            bytes = mended(bytes);
        }
        bytes
    }

    /// A method, some content, and its payload.
    fn block(&mut self, dice: &mut Dice, may_nest: bool) -> (Method, Vec<u8>, Vec<u8>) {
        let content = content(dice, may_nest);
        self.content.extend(&content);
        let method = Method::from(dice.pick(&[Algorithm::Store, Algorithm::Store, Algorithm::Acm, Algorithm::Zstd]));
        let payload = ucz::compress_raw(&content, &limits().method(method)).unwrap();
        let (method, mut payload) =
            if payload.len() < content.len() { (method, payload) } else { (Algorithm::Store.into(), content.clone()) };
        if self.lie(dice) {
            dice.damage(&mut payload);
        }
        (method, content, payload)
    }

    fn lie(&mut self, dice: &mut Dice) -> bool {
        let lie = dice.one_in(32);
        self.lies |= lie;
        lie
    }

    fn falsified(&mut self, dice: &mut Dice, mut fields: Vec<u64>) -> Vec<u64> {
        for _ in 0..3 {
            if !self.lie(dice) {
                break;
            }
            match dice.below(fields.len() + 2) {
                at if at < fields.len() => fields[at] = dice.number(),
                at if at == fields.len() => fields.push(dice.number()),
                _ => drop(fields.pop()),
            }
        }
        fields
    }
}

/// Never empty. A stream within a stream is what can mislead seeking and recovery.
fn content(dice: &mut Dice, may_nest: bool) -> Vec<u8> {
    let mut content = match dice.below(4) {
        3 if may_nest => Forged::from_recipe(dice, false).stream,
        2 => b"the road ".repeat(dice.below(64)),
        _ => dice.bytes().to_vec(),
    };
    content.resize(content.len().max(1), b'.');
    content
}

/// Gives each envelope the CRC of what it now holds.
fn mended(mut stream: Vec<u8>) -> Vec<u8> {
    for start in 0..stream.len() {
        let len = match stream[start..] {
            [0xF5, b'U', b'C', b'Z', len, ..] => 5 + usize::from(len),
            [0xF5, b'R', len, ..] => 3 + usize::from(len),
            _ => continue,
        };
        if let Some(envelope) = stream.get_mut(start..start + len + 4) {
            let (header, check) = envelope.split_at_mut(len);
            check.copy_from_slice(&crc(header));
        }
    }
    stream
}
