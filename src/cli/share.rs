//! Dividing threads and memory between inputs that are worked on side by side.

use crate::Options;

/// How many inputs of up to `len` bytes can be worked on at once, with one thread for each.
pub fn parallel_inputs(options: &Options, len: usize) -> usize {
    let model = options.plan().map_or(0, |(planner, _)| planner.main_method().encode_memory(len));
    options.threads_within_budget(model + 3 * len as u64)
}

/// The options for one of `threads` decoders: one thread, its share of the memory, and no more than `max_output`.
pub fn share_of(options: &Options, threads: usize, max_output: Option<u64>) -> Options {
    let memory = (options.memory_budget() / threads as u64).min(options.decode_limit());
    let max_output = options.max_output.into_iter().chain(max_output).min();
    Options { threads: 1, memory_limit: Some(memory), max_output, ..options.clone() }
}
