//! Mixes sixteen states into one probability, codes a bit with it, and teaches both weights and states.
//!
//! A state is a logit in its upper 12 bits and a count in its lower 4.

use super::lanes::{LANES, Simd};
use crate::model::channel::Channel;
use crate::model::logistic::squash;
use crate::model::table::{OutOfMemory, filled};

/// Each state gives three inputs: its logit, its logit again once it is well tried, and its probability.
const INPUTS: usize = 3;
/// How many sets of weights each mixer chooses from.
const SETS: usize = 1024;
/// Weights learn nothing from an error below this, which saves much time.
const NEGLIGIBLE: i32 = 256;
/// The weights of a state's three inputs at the start, out of 16,384: about five sure states are right together.
const FIRST_WEIGHTS: [i16; INPUTS] = [3000, 0, -1200];
/// A state with a count above this is well tried.
const WELL_TRIED: i16 = 12;
/// Weights learn fast at first. The rate is set anew in each period of questions, until it has long settled.
const PERIOD: i32 = 4096;
const SETTLED_RATE: i32 = 20;
const EARLY_RATE: i32 = 3125;
const AGE_AT_START: i32 = 18;
const MAX_AGE: i32 = 1 << 24;
/// How much a state learns from its own error, out of 32,768. The final error has about as much say, which keeps a state
/// from learning what the others know already.
const OWN_SHARE: i16 = 18_000;
/// A new state starts with this many sixteenths of the final logit, within a limit that keeps it in 16 bits.
const INHERITED: i32 = 5;
const MAX_INHERITED: i32 = 2000;

/// By the upper 4 bits of a state: how far its probability lies from a half.
const LEANINGS: [i16; LANES] = [140, 370, 460, 490, 490, 490, 490, 490, -490, -490, -490, -490, -490, -460, -370, -140];
/// By the upper 4 bits of a state's logit for the bit that came: the error of its own prediction.
const OWN_ERRORS: [i16; LANES] =
    [13573, 8563, 4922, 2661, 1387, 708, 358, 180, 32587, 32409, 32059, 31380, 30106, 27845, 24204, 19194];

/// By a state's count: how far an error moves it.
const STEPS: [i16; LANES] =
    [23437, 14307, 11209, 9326, 8047, 7114, 6400, 5833, 5371, 4986, 4660, 4380, 4136, 3922, 3732, 2030];

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Weights([[i16; LANES]; INPUTS]);

/// `M` mixers, each with its own choice of weights, and a final one over their results.
pub(super) struct Network<const M: usize> {
    weights: Vec<[Weights; M]>,
    final_weights: [[i32; M]; 2],
    /// How many bits were coded, up to where the rate has settled.
    age: i32,
    rate: i32,
}

impl<const M: usize> Network<M> {
    pub(super) const MEMORY: u64 = (SETS * size_of::<[Weights; M]>()) as u64;

    pub(super) fn new() -> Result<Self, OutOfMemory> {
        let weights = filled([Weights(FIRST_WEIGHTS.map(|weight| [weight; LANES])); M], SETS)?;
        Ok(Self { weights, final_weights: [[65536 / M as i32; M]; 2], age: 0, rate: 0 })
    }

    /// Codes one bit, and updates `states`.
    #[inline(always)]
    pub(super) fn code<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut impl Channel,
        known: bool,
        states: &mut [i16; LANES],
        sets: [usize; M],
        final_set: usize,
    ) -> bool {
        if self.age % PERIOD == 0 {
            self.rate = SETTLED_RATE + EARLY_RATE / (self.age / PERIOD + AGE_AT_START);
        }
        self.age = (self.age + 1).min(MAX_AGE + 1);
        let old = simd.load(states);
        let (counts, logits) = (simd.and(old, simd.splat(15)), simd.shift::<4>(old));
        let inputs = [
            logits,
            simd.and(logits, simd.greater(counts, simd.splat(WELL_TRIED))),
            simd.and(simd.look_up(&LEANINGS, simd.shift::<12>(old)), simd.greater(counts, simd.splat(0))),
        ];

        let weights: &mut [[Weights; M]; SETS] = self.weights.first_chunk_mut().expect("made with this many sets");
        let final_weights = &mut self.final_weights[final_set];
        let (mut outputs, mut sum) = ([0; M], 0);
        for mixer in 0..M {
            let [a, b, c] = &weights[sets[mixer] % SETS][mixer].0;
            outputs[mixer] = (simd.dot(inputs, [simd.load(a), simd.load(b), simd.load(c)]) >> 14).clamp(-4095, 4095);
            sum += i64::from(outputs[mixer]) * i64::from(final_weights[mixer]);
        }
        let logit = (sum >> 16) as i32;
        let p_true = squash(logit);
        let bit = channel.bit(known, p_true);

        let target = i32::from(bit) << 16;
        let error = target - p_true as i32;
        if error.abs() >= NEGLIGIBLE {
            for mixer in 0..M {
                final_weights[mixer] = final_weights[mixer].wrapping_add((error * outputs[mixer] + (1 << 19)) >> 20);
                let step = simd.splat((((target - squash(outputs[mixer]) as i32) * self.rate + 256) >> 9) as i16);
                for (weights, input) in weights[sets[mixer] % SETS][mixer].0.iter_mut().zip(inputs) {
                    *weights = simd.store(simd.saturating_add(simd.load(weights), simd.scale(input, step)));
                }
            }
        }
        *states = simd.store(learn(simd, old, bit, logit, error));
        bit
    }
}

/// Moves each state by its own error and the final one. A new state starts from the final `logit`.
#[inline(always)]
fn learn<S: Simd>(simd: S, states: S::Vector, bit: bool, logit: i32, error: i32) -> S::Vector {
    let counts = simd.and(states, simd.splat(15));
    let sign = if bit { 1 } else { -1 };
    let own = simd.look_up(&OWN_ERRORS, simd.shift::<12>(simd.scale(states, simd.splat(sign * i16::MAX))));
    let own = simd.scale(own, simd.splat(sign * OWN_SHARE));
    let errors = simd.saturating_add(own, simd.splat((error >> 2) as i16));
    let step = simd.scale(errors, simd.look_up(&STEPS, counts));
    let inherited = simd.and(
        simd.greater(simd.splat(1), counts),
        simd.splat((logit.clamp(-MAX_INHERITED, MAX_INHERITED) * INHERITED) as i16),
    );
    let rounding = simd.saturating_sub(simd.splat(8), counts);
    let moved = simd.saturating_add(states, simd.saturating_add(simd.saturating_add(step, inherited), rounding));
    let counts = simd.min(simd.saturating_add(counts, simd.splat(1)), simd.splat(15));
    simd.saturating_add(simd.and(moved, simd.splat(!15)), counts)
}
