//! The man page and shell completions, from a command's own definition.

use std::io::{self, Write};

use clap::{Command, ValueEnum};
use clap_complete::Shell;

/// What `--generate` prints.
#[derive(Clone, Copy, Debug, ValueEnum)]
#[allow(missing_docs)] // Doc comments would turn one line of `--help` into six.
pub enum Generate {
    Man,
    Bash,
    Zsh,
    Fish,
}

impl Generate {
    /// Writes it for `command`.
    pub fn write(self, mut command: Command, out: &mut dyn Write) -> io::Result<()> {
        let shell = match self {
            Self::Man => return write_man_page(command, out),
            Self::Bash => Shell::Bash,
            Self::Zsh => Shell::Zsh,
            Self::Fish => Shell::Fish,
        };
        // The generator panics if a write fails.
        let (name, mut script) = (command.get_name().to_owned(), Vec::new());
        clap_complete::generate(shell, &mut command, name, &mut script);
        out.write_all(&script)
    }
}

/// clap's page leaves out the text that opens `--help`, which holds the examples.
fn write_man_page(command: Command, out: &mut dyn Write) -> io::Result<()> {
    let texts = [command.get_before_help(), command.get_after_long_help().or(command.get_after_help())];
    let sections: Vec<String> = texts.into_iter().flatten().map(ToString::to_string).collect();
    clap_mangen::Man::new(command.after_help(None).after_long_help(None)).render(out)?;
    for line in sections.iter().flat_map(|text| text.lines()) {
        match line.strip_suffix(':').filter(|title| !title.starts_with(' ')) {
            Some(title) => writeln!(out, ".SH \"{}\"\n.nf", title.to_uppercase())?,
            None => writeln!(out, "\\&{}", line.trim_start().replace('\\', "\\e").replace('-', "\\-"))?,
        }
    }
    Ok(())
}
