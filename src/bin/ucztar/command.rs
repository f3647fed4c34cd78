//! The user's commands. What comes from the archive reaches them in the environment, and never as shell text.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::process::{ChildStdin, Command, Stdio};

use ucz::archive::flags::{Details, Format};
use ucz::archive::{Archive, Member};
use ucz::cli::{self, escape_name};

use crate::settings::{Operation, Settings};
use crate::show::Console;

/// Starts commands with the variables that GNU tar gives to all.
pub struct Shell {
    variables: [(&'static str, OsString); 6],
}

impl Shell {
    pub fn new(settings: &Settings, operation: Operation) -> Self {
        let letter = match operation {
            Operation::Create => "-c",
            Operation::Append => "-r",
            Operation::Update => "-u",
            Operation::Concatenate => "-A",
            Operation::Delete => "-D",
            Operation::Extract => "-x",
            Operation::Compare => "-d",
            Operation::List | Operation::Test | Operation::TestLabel => "-t",
        };
        let variables = [
            ("TAR_VERSION", env!("CARGO_PKG_VERSION").into()),
            ("TAR_ARCHIVE", settings.file.clone().into()),
            ("TAR_VOLUME", "1".into()),
            ("TAR_BLOCKING_FACTOR", (settings.write.flags.record_size / 512).to_string().into()),
            ("TAR_SUBCOMMAND", letter.into()),
            ("TAR_FORMAT", format_name(settings.format).into()),
        ];
        Self { variables }
    }

    pub fn command(&self, text: &OsStr) -> Command {
        let mut command = Command::new("/bin/sh");
        command.arg("-c").arg(text).envs(self.variables.iter().cloned());
        command
    }
}

fn format_name(format: Option<Format>) -> &'static str {
    match format.unwrap_or_default() {
        Format::Pax => "posix",
        Format::Ustar => "ustar",
        Format::Gnu => "gnu",
        Format::V7 => "v7",
    }
}

/// `--to-command`: runs `text` for each file, which is its standard input.
pub fn feed(archive: Archive<'_>, text: &OsStr, settings: &Settings, console: &mut Console) -> ucz::Result<()> {
    let (shell, mut has_failed) = (Shell::new(settings, Operation::Extract), false);
    let fed = archive.feed(
        &mut |(member, details), name, write_content, _| {
            let mut command = shell.command(text);
            describe_member(&mut command, member, details, name);
            let failed =
                |error: io::Error| io::Error::other(format!("cannot run the command: {}", cli::describe(&error)));
            let mut child = command.stdin(Stdio::piped()).spawn().map_err(failed)?;
            let written = write_content(&mut Input(child.stdin.take()));
            let status = child.wait().map_err(failed)?;
            if !status.success() && !settings.ignores_command_errors {
                cli::say(&format!("{}: the command failed ({status})", escape_name(&member.name)));
                has_failed = true;
            }
            written
        },
        console,
    );
    if has_failed {
        console.worst = ucz::archive::Severity::Error;
    }
    fed
}

fn describe_member(command: &mut Command, member: &Member, details: &Details, name: &[u8]) {
    let names = [("FILENAME", name), ("REALNAME", name), ("UNAME", &member.user), ("GNAME", &member.group)];
    command.envs(names.map(|(key, name)| (format!("TAR_{key}"), cli::bytes_path(name))));
    let facts = [
        ("FILETYPE", "f".into()),
        ("FORMAT", format_name(details.format).into()),
        ("MODE", format!("{:04o}", member.mode)),
        ("SIZE", member.size.to_string()),
        ("UID", member.uid.to_string()),
        ("GID", member.gid.to_string()),
        ("MTIME", member.mtime.to_string()),
        ("ATIME", details.accessed.unwrap_or(member.mtime).to_string()),
        ("CTIME", details.changed.unwrap_or(member.mtime).to_string()),
    ];
    command.envs(facts.map(|(key, fact)| (format!("TAR_{key}"), fact)));
}

/// A command need not read all of its input.
struct Input(Option<ChildStdin>);

impl Write for Input {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.as_mut().map_or(Ok(bytes.len()), |pipe| pipe.write(bytes)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.0 = None;
                Ok(bytes.len())
            }
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
