//! Works through the inputs: a large one with all threads, and small ones side by side with one thread each.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use ucz::cli::{Progress, Standard, files, parallel_inputs, share_of};

use crate::job::Job;
use crate::names::{Operand, result_path};
use crate::output::Output;
use crate::report::{Problem, Reporter};
use crate::settings::{Destination, Settings};

/// A file up to this size seldom has more than one block, so that threads of its own would idle.
const SMALL_CONTENT: u64 = 4 << 20;
const SMALL_COMPRESSED: u64 = SMALL_CONTENT / 4;
/// Results and messages are held until their round ends, so that they come in order.
const FILES_PER_THREAD: usize = 16;

pub fn run(operands: &[Operand], settings: &Settings, reporter: &mut Reporter) {
    let sizes: Vec<Option<u64>> = operands.iter().map(regular_size).collect();
    let total = sizes.iter().copied().sum::<Option<u64>>();
    let progress = Progress::new(total, total.is_some() && wants_progress(operands, settings));
    reporter.progress = progress.clone();

    let small = if settings.reads_compressed() { SMALL_COMPRESSED } else { SMALL_CONTENT };
    // A stored name may be that of any other input or result, and recovery speaks as it goes.
    let is_parallel = operands.len() > 1 && !settings.restores_origin() && !settings.args.recover;
    let threads = if is_parallel { parallel_inputs(&settings.options, SMALL_CONTENT as usize) } else { 1 };
    let sized: Vec<_> = operands.iter().zip(sizes).collect();
    let entangled = entangled(operands, settings);
    let is_small = |&(operand, size): &(&Operand, Option<u64>)| {
        let is_free = matches!(operand, Operand::Path(path) if !entangled.contains(path.as_path()));
        threads > 1 && is_free && size.is_some_and(|size| size <= small)
    };
    for group in sized.chunk_by(|a, b| is_small(a) && is_small(b)) {
        for round in group.chunks(threads * FILES_PER_THREAD) {
            let jobs: Vec<Job> = round
                .iter()
                .map(|&(operand, _)| Job { operand, settings, options: &settings.options, progress: &progress })
                .collect();
            match &jobs[..] {
                [job] => job.run(None).into_iter().for_each(|problem| reporter.tell(problem)),
                _ => run_round(&jobs, threads, reporter),
            }
        }
    }
}

/// The inputs that are named twice or are another's result. They must be taken strictly in turn.
fn entangled<'a>(operands: &'a [Operand], settings: &Settings) -> HashSet<&'a Path> {
    let paths = || operands.iter().filter(|_| settings.writes_beside()).filter_map(Operand::path);
    let (mut inputs, mut entangled) = (HashSet::new(), HashSet::new());
    entangled.extend(paths().filter(|&path| !inputs.insert(path)));
    entangled.extend(paths().filter_map(|path| inputs.get(result_path(path, settings).ok()?.as_path()).copied()));
    entangled
}

fn regular_size(operand: &Operand) -> Option<u64> {
    let metadata = match operand {
        Operand::Stdin => Standard::Input.file().and_then(|stdin| stdin.metadata()),
        Operand::Path(path) => fs::metadata(path),
    };
    // What cannot be read takes no time.
    metadata.map_or(Some(0), |file| (file.is_file() || file.is_dir()).then_some(file.len()))
}

/// A bar would garble output on the terminal, and whatever else in a pipeline prints there.
fn wants_progress(operands: &[Operand], settings: &Settings) -> bool {
    let from_stdin = operands.iter().any(|operand| matches!(operand, Operand::Stdin));
    let to_stdout = settings.destination == Destination::Stdout || (settings.writes_beside() && from_stdin);
    let stdout = Standard::Output.file().and_then(|stdout| stdout.metadata());
    let shared = io::stdout().is_terminal() || stdout.is_ok_and(|stdout| files::is_pipe(&stdout));
    !(settings.args.quiet || settings.args.recover || settings.args.range.is_some() || (to_stdout && shared))
}

/// What a job left for the main thread.
struct Done {
    number: usize,
    held: Vec<u8>,
    problems: Vec<Problem>,
}

fn run_round(jobs: &[Job], threads: usize, reporter: &mut Reporter) {
    let settings = jobs[0].settings;
    let holds_output = settings.destination == Destination::Stdout;
    // A small file can decode to any size and need any amount of memory. One that passes its share is done again,
    // alone.
    let options = share_of(&settings.options, threads, holds_output.then_some(SMALL_CONTENT));
    let next = AtomicUsize::new(0);
    let work = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let run = |number| {
            let mut held = Vec::new();
            let problems = Job { options: &options, ..*jobs.get(number)? }.run(holds_output.then_some(&mut held));
            Some(Done { number, held, problems })
        };
        numbers.map_while(run).collect::<Vec<_>>()
    };
    let mut done = thread::scope(|scope| {
        let helpers: Vec<_> = (1..threads.min(jobs.len()))
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let mut done = work();
        done.extend(helpers.into_iter().flat_map(|helper| helper.join().expect("a worker panicked")));
        done
    });
    done.sort_by_key(|done| done.number);
    for Done { number, held, mut problems } in done {
        if problems.iter().any(|problem| problem.over_limit) {
            problems = jobs[number].run(None);
        } else if let Err(problem) = write_held(&held, settings) {
            problems = vec![problem];
        }
        problems.into_iter().for_each(|problem| reporter.tell(problem));
    }
}

fn write_held(held: &[u8], settings: &Settings) -> Result<(), Problem> {
    if held.is_empty() {
        return Ok(());
    }
    let output = Output::stdout()?;
    output.sink().write_all(held).map_err(|error| Problem::io(&output.name, &error))?;
    output.finish(false, settings.args.synchronous)
}
