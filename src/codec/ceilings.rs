//! The sizes at which a codec starts afresh or halves its counts, and the switch with which tests lower them.
//!
//! The real ones take up to 64 MiB of text to reach, which no fuzzer would. Streams made under the low ones are not ucz.

#[cfg(any(test, fuzzing))]
thread_local!(static ARE_LOW: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Makes the codecs that run on this thread use the low ceilings, or not.
#[cfg(any(test, fuzzing))]
pub fn low_ceilings(are_low: bool) {
    ARE_LOW.set(are_low);
}

/// `real`, in any build that users get.
#[inline(always)]
pub(super) fn ceiling<T>(real: T, _low: T) -> T {
    #[cfg(any(test, fuzzing))]
    if ARE_LOW.get() {
        return _low;
    }
    real
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::{Algorithm, Method};

    #[test]
    fn text_comes_back_across_many_resets() {
        let samples = [
            &include_bytes!("../../corpora/samples/english.txt")[..],
            include_bytes!("../../corpora/samples/japanese.txt"),
            include_bytes!("../../corpora/samples/russian.txt"),
        ];
        let input = samples.concat().repeat(3);
        let resetting = [Algorithm::Ppt, Algorithm::Lpt, Algorithm::Mix, Algorithm::Sort];
        for method in Method::all().filter(|method| resetting.contains(&method.algorithm())) {
            low_ceilings(false);
            let unbroken = method.encode(&input).unwrap();
            low_ceilings(true);
            let stream = method.encode(&input).unwrap();
            assert!(stream != unbroken, "{method} reached no ceiling");
            let mut out = Vec::new();
            method.decode(&stream, input.len(), &mut out).unwrap();
            assert!(out == input, "{method}");
        }
    }
}
