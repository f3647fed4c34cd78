//! The flags that choose how to compress and decompress.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::{escape_name, parse_size};
use crate::{Algorithm, Dictionary, Method, Options};

const HEADING: &str = "Compression";

// Not a doc comment: clap would take that for the command's own description.
#[allow(missing_docs)]
#[derive(Args, Clone, Debug)]
pub struct CodingArgs {
    #[command(flatten)]
    level: Level,

    /// Code every block with this algorithm
    #[arg(long, value_name = "NAME", value_parser = algorithm_parser(), help_heading = HEADING)]
    algo: Option<Algorithm>,

    /// The algorithm's preset, by name or number
    #[arg(long, value_name = "NAME", requires = "algo", help_heading = HEADING)]
    preset: Option<String>,

    /// Use this dictionary, for short texts: a file, a name or an id
    #[arg(short = 'D', long, value_name = "NAME", help_heading = HEADING)]
    dictionary: Option<PathBuf>,

    /// The most content in one block, such as 4K or 16M
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = HEADING)]
    block_size: Option<u64>,

    /// Find repeats this far back; 0 makes blocks independent [default: 112M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = HEADING)]
    window: Option<u64>,

    /// Let a local change in the input make a local change in the output
    #[arg(long, help_heading = HEADING)]
    rsyncable: bool,

    /// Use N threads [default: 0, all cores]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    threads: Option<usize>,

    /// Use fewer threads, then refuse to decode, above this [default: 4G]
    #[arg(long, value_name = "LIMIT", value_parser = parse_size, help_heading = HEADING)]
    memory: Option<u64>,

    /// Refuse to decode more than this from one input
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = HEADING)]
    max_output: Option<u64>,
}

impl CodingArgs {
    /// The library's options, or one line on what is wrong with the flags.
    pub fn options(&self) -> Result<Options, String> {
        let block_size = self.block_size.map(|size| usize::try_from(size).unwrap_or(usize::MAX));
        let options = Options {
            level: self.level.0,
            method: self.method()?,
            block_size,
            window: self.window,
            rsyncable: self.rsyncable,
            dictionaries: Default::default(),
            threads: self.threads.unwrap_or(0),
            memory_limit: self.memory,
            max_output: self.max_output,
        };
        options.plan().map_err(|error| error.to_string())?;
        let options = options.find_dictionaries(true);
        let Some(name) = &self.dictionary else { return Ok(options) };
        Ok(options.dictionary(&Dictionary::find(name).map_err(|error| error.to_string())?))
    }

    /// The level, if one was named.
    pub fn level(&self) -> Option<u8> {
        self.level.0
    }

    /// Whether a dictionary was named.
    pub fn has_dictionary(&self) -> bool {
        self.dictionary.is_some()
    }

    /// The bound on decoded output, if one was set.
    pub fn max_output(&self) -> Option<u64> {
        self.max_output
    }

    /// The method, if one was named.
    pub fn method(&self) -> Result<Option<Method>, String> {
        let (Some(algorithm), Some(preset)) = (self.algo, &self.preset) else { return Ok(self.algo.map(Method::from)) };
        Method::new(algorithm, preset).map(Some).ok_or_else(|| {
            let mut known: Vec<_> = algorithm.presets().iter().collect();
            known.sort_by_key(|known| known.id());
            let known: Vec<_> = known.iter().map(|known| known.name()).collect();
            format!("{algorithm} has no preset '{}'; it has {}", escape_name(preset.as_bytes()), known.join(", "))
        })
    }
}

fn algorithm_parser() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name()))
        .try_map(|name| Algorithm::from_name(&name).ok_or("unknown algorithm"))
}

/// `-1` to `-9`, of which the last one counts.
#[derive(Clone, Debug)]
struct Level(Option<u8>);

const LEVEL_IDS: [&str; 9] = ["l1", "l2", "l3", "l4", "l5", "l6", "l7", "l8", "l9"];

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(LEVEL_IDS.into_iter().zip('1'..).map(|(id, digit)| {
            let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).overrides_with_all(LEVEL_IDS);
            match digit {
                '1' => flag.long("fast").help("Fastest; -2 to -8 lie between, and -6 is the default"),
                '9' => flag.long("best").help("Smallest"),
                _ => flag.hide(true),
            }
            .help_heading(HEADING)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self((1..).zip(LEVEL_IDS).find(|(_, id)| matches.get_flag(id)).map(|(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}
