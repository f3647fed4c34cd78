//! `--train`: makes a dictionary from a tokenizer, from samples, or from both.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use ucz::Options;
use ucz::cli::{Progress, escape_path, files, human_size, parse_size};
use ucz::dictionary::{HeldBack, Trainer};

use crate::input::Input;
use crate::names::Operand;
use crate::output::Output;
use crate::report::{Problem, Reporter, Severity};
use crate::settings::Settings;

const HEADING: &str = "Dictionaries";
/// Several times the largest that is published.
const MAX_TOKENIZER: u64 = 256 << 20;
/// A longer sample is kept in parts, so that some of it can be passed over.
const MAX_SAMPLE: u64 = 1 << 20;

// Not a doc comment: clap would take that for the command's own description.
#[derive(clap::Args)]
pub struct TrainArgs {
    /// Make a dictionary for -D from the sample files, and write it to -o FILE
    #[arg(long, help_heading = HEADING)]
    #[arg(conflicts_with_all = ["decompress", "test", "table", "recover", "range", "raw", "verify", "dictionary"])]
    pub train: bool,

    /// With --train, start from the vocabulary in a Unigram tokenizer.json
    #[arg(long, value_name = "FILE", requires = "train", help_heading = HEADING)]
    tokenizer: Option<PathBuf>,

    /// With --train, take each line as a sample
    #[arg(long, requires = "train", help_heading = HEADING)]
    lines: bool,

    /// With --train, the most that the dictionary may take
    #[arg(long, value_name = "SIZE", value_parser = parse_size, requires = "train", help_heading = HEADING)]
    maxdict: Option<u64>,
}

pub fn run(operands: &[Operand], settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    let flags = &settings.args.training;
    let output = Output::for_dictionary(settings)?;
    let tokenizer = flags.tokenizer.as_deref().map(|path| read_tokenizer(path, settings)).transpose()?;
    let is_unnamed = settings.args.files.is_empty();
    if is_unnamed && tokenizer.is_none() && io::stdin().is_terminal() {
        return Err(Problem::error("--train needs sample files, or --tokenizer FILE (see --help)".into()));
    }
    let mut samples = Samples { keeps_one_in: 1, ..Samples::default() };
    for operand in operands.iter().filter(|_| !is_unnamed || tokenizer.is_none() || flags.lines) {
        let input = Input::open(operand, settings)?;
        refuse_output(&input.name, &input.file, settings)?;
        samples.read(input.reader(), flags.lines).map_err(|error| Problem::io(&input.name, &error))?;
    }

    reporter.progress = Progress::in_percent(!settings.args.quiet);
    let (progress, mut shown) = (reporter.progress.clone(), 0);
    let mut trainer = Trainer::new().samples(&samples.kept);
    trainer =
        trainer.on_progress(move |percent| progress.advance((percent - std::mem::replace(&mut shown, percent)).into()));
    if let Some(json) = &tokenizer {
        trainer = trainer.tokenizer(json);
    }
    if let Some(size) = flags.maxdict {
        trainer = trainer.max_size(size.try_into().unwrap_or(usize::MAX));
    }
    let failure = |error: ucz::Error| Problem::error(format!("cannot make {}: {error}", output.name));
    let trained = trainer.train().map_err(failure)?;
    let gain = match &trained.held_back {
        Some(held_back) if !settings.args.quiet => Some(gain(held_back, &settings.options).map_err(failure)?),
        _ => (!samples.kept.is_empty())
            .then(|| "under 10 samples, too few to hold any back; give more, or use --lines".into()),
    };

    let (name, bytes) = (output.name.clone(), trained.dictionary.as_bytes());
    output.sink().write_all(bytes).map_err(|error| Problem::io(&name, &error))?;
    // Data will come to depend on it.
    output.finish(settings.args.force, true)?;
    let (id, size) = (trained.dictionary.id(), human_size(bytes.len() as u64));
    let made = format!("dictionary {id}, {size}; keep it, since what is compressed with it is lost without it");
    for text in [Some(made), gain].into_iter().flatten() {
        reporter.tell(Problem::new(Severity::Notice, &name, &text));
    }
    Ok(())
}

fn read_tokenizer(path: &Path, settings: &Settings) -> Result<Vec<u8>, Problem> {
    let (name, mut json) = (escape_path(path), Vec::new());
    let file = File::open(path).map_err(|error| Problem::io(&name, &error))?;
    refuse_output(&name, &file, settings)?;
    match file.take(MAX_TOKENIZER).read_to_end(&mut json) {
        Ok(len) if len as u64 == MAX_TOKENIZER => {
            Err(Problem::new(Severity::Error, &name, "too large for a tokenizer"))
        }
        outcome => outcome.map(|_| json).map_err(|error| Problem::io(&name, &error)),
    }
}

fn refuse_output(name: &str, input: &File, settings: &Settings) -> Result<(), Problem> {
    match (settings.args.output.as_deref().map(Path::metadata), input.metadata()) {
        (Some(Ok(output)), Ok(input)) if input.is_file() && files::same_file(&output, &input) => {
            Err(Problem::new(Severity::Error, name, "is both an input and the output"))
        }
        _ => Ok(()),
    }
}

fn gain(held_back: &HeldBack, options: &Options) -> ucz::Result<String> {
    /// Without a dictionary, each sample tries several codecs.
    const MOST_MEASURED: usize = 500;
    let samples = || held_back.samples.iter().step_by(held_back.samples.len().div_ceil(MOST_MEASURED).max(1));
    let total = |compress: fn(&[u8], &Options) -> ucz::Result<Vec<u8>>, options: &Options| {
        samples().map(|sample| Ok(compress(sample, options)?.len())).sum::<ucz::Result<usize>>()
    };
    let options = options.clone().threads(1);
    let without = total(ucz::compress, &options)?;
    let with = total(ucz::compress, &options.dictionary(&held_back.dictionary))?;
    let bare = total(ucz::compress_raw, &Options::new().dictionary(&held_back.dictionary))?;
    let (count, content) = (samples().count(), samples().map(|sample| sample.len()).sum::<usize>());
    let noun = if count == 1 { "sample" } else { "samples" };
    let saved = 100 * without.saturating_sub(with) / without.max(1);
    Ok(format!(
        "{count} held-back {noun} of {content} bytes: {without} without it, {with} with it ({saved}% smaller), {bare} with --raw"
    ))
}

/// An even selection from any amount of input, in bounded memory.
#[derive(Default)]
struct Samples {
    kept: Vec<Vec<u8>>,
    /// What those take, with their bookkeeping.
    memory: usize,
    seen: u64,
    keeps_one_in: u64,
}

impl Samples {
    fn read(&mut self, input: impl Read, by_line: bool) -> io::Result<()> {
        let (mut input, mut sample) = (BufReader::new(input), Vec::new());
        loop {
            sample.clear();
            let mut part = input.by_ref().take(MAX_SAMPLE);
            if if by_line { part.read_until(b'\n', &mut sample)? } else { part.read_to_end(&mut sample)? } == 0 {
                return Ok(());
            }
            match sample.strip_suffix(b"\n").filter(|_| by_line).map(|line| line.strip_suffix(b"\r").unwrap_or(line)) {
                Some([]) => {}
                // Lines will be compressed with their ends or without. This way, either costs one bit.
                Some(line) if (self.seen / self.keeps_one_in).is_multiple_of(2) => self.add(line),
                _ => self.add(&sample),
            }
        }
    }

    fn add(&mut self, sample: &[u8]) {
        let memory = |sample: &[u8]| sample.len() + 2 * size_of::<Vec<u8>>();
        if self.seen.is_multiple_of(self.keeps_one_in) {
            self.memory += memory(sample);
            self.kept.push(sample.to_vec());
        }
        self.seen += 1;
        if self.memory > 2 * Trainer::MAX_SAMPLE_BYTES {
            self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
            self.memory = self.kept.iter().map(|sample| memory(sample)).sum();
            self.keeps_one_in *= 2;
        }
    }
}
