//! A look at the command line's words, for what clap would let pass.

use std::ffi::OsString;

use clap::Command;

/// Refuses `-13`, which would be `-1 -3`: whoever types it, from zstd's habits, wants more than `-9` and not `-3`.
///
/// `words` start with the program's name.
pub fn refuse_joined_levels(command: &Command, words: &[OsString]) -> Result<(), String> {
    let mut command = command.clone();
    command.build();
    let valued =
        || command.get_arguments().filter(|flag| flag.get_num_args().is_some_and(|count| count.min_values() > 0));
    let mut words = words.iter().skip(1).map(|word| word.to_string_lossy()).take_while(|word| word != "--");
    while let Some(word) = words.next() {
        let value_follows = if let Some(name) = word.strip_prefix("--") {
            let names = |flag: &clap::Arg| {
                flag.get_long()
                    .into_iter()
                    .chain(flag.get_all_aliases().unwrap_or_default())
                    .map(String::from)
                    .collect::<Vec<_>>()
            };
            let is_exact = command.get_arguments().flat_map(names).any(|long| long == name);
            valued().flat_map(names).any(|long| if is_exact { long == name } else { long.starts_with(name) })
        } else if let Some(letters) = word.strip_prefix('-') {
            let value_at = letters.find(|letter| valued().any(|flag| flag.get_short() == Some(letter)));
            let mut numbers =
                letters[..value_at.unwrap_or(letters.len())].split(|letter: char| !letter.is_ascii_digit());
            if let Some(level) = numbers.find(|digits| digits.len() > 1) {
                return Err(format!("there is no level -{level}; the levels are -1 to -9"));
            }
            value_at.is_some_and(|at| at + 1 == letters.len())
        } else {
            false
        };
        if value_follows {
            words.next();
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use clap::{Arg, ArgAction};

    use super::*;

    #[test]
    fn two_digits_are_refused_among_flags_but_not_in_values_or_names() {
        let command = Command::new("x")
            .arg(Arg::new("keep").short('k').long("keep").action(ArgAction::SetTrue))
            .arg(Arg::new("suffix").short('S').long("suffix"));
        let passes = |line: &str| {
            refuse_joined_levels(&command, &line.split(' ').map(OsString::from).collect::<Vec<_>>()).is_ok()
        };
        for line in ["x -13", "x -k19", "x -10k", "x --keep -22", "x -Sa -13", "x --suffix=a -13"] {
            assert!(!passes(line), "{line}");
        }
        for line in ["x -1 -3", "x -1k3", "x -9S12", "x -S -12", "x --suf -12", "x -- -13", "x 13"] {
            assert!(passes(line), "{line}");
        }
    }
}
