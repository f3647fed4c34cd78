//! Reads the vocabulary of a Unigram `tokenizer.json`, the format of Hugging Face's `tokenizers`.

use std::collections::BTreeSet;

use super::fixed::{self, PLACES};
use super::json::Value;
use crate::{Error, Result};

/// Scores are read to this many decimal places.
const DECIMALS: i32 = 6;
/// `10^9 / ln 2`.
const BITS_PER_NAT: u128 = 1_442_695_041;
const WANTED: &str = "ucz needs a Unigram one, such as that of FacebookAI/xlm-roberta-base";

/// Each piece of text with its probability. Control pieces are left out.
pub(super) fn read(json: &[u8]) -> Result<Vec<(String, u64)>> {
    pieces(json).map_err(|reason| Error::Training { reason: format!("the tokenizer {reason}") })
}

fn pieces(json: &[u8]) -> Result<Vec<(String, u64)>, String> {
    let file = Value::parse(json).map_err(|at| format!("is not a tokenizer.json: it is not JSON at byte {at}"))?;
    let model = file.get("model").ok_or("is not a tokenizer.json: it has no \"model\"")?;
    // Early files name no type.
    let signs = [("merges", "BPE"), ("continuing_subword_prefix", "WordPiece")];
    let guess = signs.into_iter().find(|(key, _)| model.get(key).is_some()).map(|(_, kind)| kind);
    let kind = model.string("type").or(model.array("vocab").map(|_| "Unigram")).or(guess).unwrap_or("unknown");
    if kind != "Unigram" {
        return Err(format!("is of the kind {}, which has no frequencies; {WANTED}", kind.escape_debug()));
    }
    let steps = file.get("pre_tokenizer").map(|step| step.array("pretokenizers").unwrap_or(std::slice::from_ref(step)));
    let steps = steps.unwrap_or_default();
    if steps.iter().any(|step| step.string("type") == Some("ByteLevel")) {
        return Err(format!("is a byte-level one, whose pieces are not text; {WANTED}"));
    }
    let space = steps.iter().find_map(|step| step.string("replacement").filter(|mark| !mark.is_empty())).unwrap_or("▁");
    let added = file.array("added_tokens").unwrap_or_default();
    let special = added.iter().filter(|token| token.get("special") == Some(&Value::Word("true")));
    let special: BTreeSet<&str> = special.filter_map(|token| token.string("content")).collect();

    let mut pieces = Vec::new();
    for (index, entry) in model.array("vocab").unwrap_or_default().iter().enumerate() {
        let (text, cost) =
            scored(entry).ok_or_else(|| format!("has an entry, number {index}, that is not a piece and a score"))?;
        let is_byte = text.len() == 6 && text.starts_with("<0x") && text.ends_with('>');
        if cost > 0 && !is_byte && !special.contains(text) {
            pieces.push((text.replace(space, " "), fixed::probability(cost)));
        }
    }
    if pieces.is_empty() { Err("has no pieces with scores".into()) } else { Ok(pieces) }
}

fn scored<'a>(entry: &'a Value) -> Option<(&'a str, u64)> {
    let Value::Array(pair) = entry else { return None };
    let [Value::String(text), Value::Word(score)] = &pair[..] else { return None };
    Some((text, cost(score)?))
}

/// The bits that a natural logarithm stands for, from its digits. It is 0 for a score that is not below zero.
fn cost(score: &str) -> Option<u64> {
    let (number, exponent) = score.split_once(['e', 'E']).unwrap_or((score, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let whole = whole.trim_start_matches('-');
    let digits: Vec<u32> =
        whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(10)).collect::<Option<_>>()?;
    let kept = whole.len() as i64 + i64::from(exponent.parse::<i16>().ok()?) + i64::from(DECIMALS);
    let digits = digits.into_iter().chain(std::iter::repeat(0)).take(kept.max(0) as usize);
    let nats = digits.fold(0u32, |nats, digit| nats.saturating_mul(10).saturating_add(digit));
    let bits = ((u128::from(nats) * BITS_PER_NAT) << PLACES) / 10u128.pow(9 + DECIMALS as u32);
    Some(if score.starts_with('-') { bits as u64 } else { 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_score_costs_the_same() {
        for score in ["-6.931472", "-6.93147299999", "-0.6931472e1", "-693.1472E-2", "-6931472e-6"] {
            assert_eq!(cost(score), Some(10 << PLACES), "{score}");
        }
        assert_eq!(["0.0", "-0", "3", "-1e-99"].map(cost), [Some(0); 4]);
        assert_eq!(["null", "-1e", "-1.2.3"].map(cost), [None; 3]);
        assert_eq!(cost("-1e99").map(fixed::probability), Some(0));
    }
}
