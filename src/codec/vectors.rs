//! Newer instructions where the CPU has them, and the switch with which tests hold them against the portable paths.

#[cfg(any(test, fuzzing))]
thread_local!(static PORTABLE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Makes the codecs that run on this thread keep to their portable paths, or not.
#[cfg(any(test, fuzzing))]
pub fn portable_only(only: bool) {
    PORTABLE_ONLY.set(only);
}

/// Whether a codec may take its vector path.
#[inline(always)]
pub(super) fn allowed() -> bool {
    #[cfg(any(test, fuzzing))]
    return !PORTABLE_ONLY.get();
    #[cfg(not(any(test, fuzzing)))]
    true
}

/// Runs `work`, compiled for the newest instructions that the CPU has. Only what is inlined into it gains.
#[inline(always)]
pub(super) fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = super::avx2::Avx2::detect() {
        return avx2.run(work);
    }
    work()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::{Algorithm, Method};

    #[test]
    fn vector_and_portable_paths_give_the_same_bytes() {
        let samples = [
            &include_bytes!("../../corpora/samples/hindi.txt")[..],
            include_bytes!("../../corpora/samples/japanese.txt"),
            include_bytes!("../../corpora/samples/vietnamese.txt"),
            include_bytes!("../../corpora/samples/mixed-emoji.txt"),
        ];
        let mut input = samples.concat().repeat(2);
        // Stray bytes of every value, and a run long enough to drive states to their ends.
        (0..=255).for_each(|byte| input.insert(usize::from(byte) * 29, byte));
        input.extend([0x80; 3000]);
        let has_vectors = |method: &Method| [Algorithm::Mix, Algorithm::Sort].contains(&method.algorithm());
        for method in Method::all().filter(has_vectors).chain([Algorithm::Pack, Algorithm::Words].map(Method::from)) {
            portable_only(false);
            let stream = method.encode(&input).unwrap();
            portable_only(true);
            assert!(method.encode(&input).unwrap() == stream, "{method}");
            let mut out = Vec::new();
            method.decode(&stream, input.len(), &mut out).unwrap();
            assert!(out == input, "{method}");
        }
    }
}
