//! Writing the archive itself: which compression, which defaults, and which members.

use std::fs::File;
use std::io::{BufWriter, Write};

use ucz::archive::flags::{Format, PaxOptions, Receipt, Snapshot, Writer};
use ucz::archive::{CreateOptions, Input, Member, Severity, Sort, Time};
use ucz::cli::outer::{self, Method};
use ucz::cli::{self, Waiting};

use super::snapshot::SnapshotFile;
use crate::operands::Operands;
use crate::settings::{Operation, Settings};
use crate::show::{Console, require_label};
use crate::source::Known;
use crate::{Fatal, read};

const UCZ: Method = Method::Format(outer::Format::Ucz);
const PLAIN: Method = Method::Format(outer::Format::Plain);

pub struct Job<'a> {
    pub settings: &'a Settings,
    pub operation: Operation,
    pub operands: &'a Operands,
    pub snapshot: Option<&'a SnapshotFile<'a>>,
}

impl Job<'_> {
    /// Writes to `output` what takes the place of the archive `old`.
    pub fn write(&self, old: Option<&File>, output: &File, console: &mut Console) -> Result<Option<Receipt>, Fatal> {
        let settings = self.settings;
        let has_members = self.operation != Operation::Create
            && old.map(File::metadata).transpose()?.is_some_and(|old| old.len() > 0);
        let kept = old.filter(|_| has_members);
        let method = match kept {
            Some(old) => Known::again(old, settings)?.method,
            None => self.new_method(console),
        };
        if self.operation != Operation::Create {
            self.check_changeable(&method)?;
        }
        if let Some((old, wanted)) = kept.zip(settings.label.as_ref()) {
            require_label(wanted, Known::again(old, settings)?.quietly(&settings.read)?.label()?.as_ref())?;
        }
        let mut options = self.options(&method)?;
        let next_snapshot = self.snapshot.and_then(|snapshot| snapshot.next.as_ref()).map(cli::Rewrite::file);
        for file in old.into_iter().chain([output]).chain(next_snapshot) {
            options.leave_out.extend(Some(file.metadata()?).filter(|metadata| metadata.is_file()));
        }
        compressed(&method, output, &options, |output| {
            let mut writer = match kept {
                Some(old) => Writer::after(old, output, &options, console)?,
                None => Writer::new(output, &options, console)?,
            };
            let receipt = self.add(&mut writer)?;
            Ok(writer.finish().map(|_| receipt)?)
        })
    }

    fn add(&self, writer: &mut Writer<'_, impl Write>) -> Result<Option<Receipt>, Fatal> {
        let (settings, names) = (self.settings, self.operands.names());
        if self.operation.adds_files() {
            let input = |(directory, name): (_, &crate::operands::Name)| {
                Input::new(directory, cli::bytes_path(&name.text)).recursive(name.is_recursive())
            };
            let last = self.snapshot.map(|snapshot| snapshot.last.clone());
            let last = last.or_else(|| settings.read.flags.is_incremental.then(Snapshot::default));
            return Ok(Some(writer.add(&names.map(input).collect::<Vec<_>>(), last)?));
        }
        for (directory, name) in names {
            let path = directory.join(cli::bytes_path(&name.text));
            let mut copy =
                || writer.copy_except_named(Known::new(File::open(&path)?, &path, settings)?.quietly(&settings.read)?);
            copy()
                .map_err(|error| format!("cannot add {}: {}", cli::escape_name(&name.text), crate::describe(&error)))?;
        }
        Ok(None)
    }

    /// Writes to `output` the archive `old` without the members that are named.
    pub fn delete(&self, old: Known, output: &File, console: &mut Console) -> Result<(), Fatal> {
        let method = old.method.clone();
        self.check_changeable(&method)?;
        let mut options = self.options(&method)?;
        (options.flags.label, options.flags.pax) = Default::default();
        let named = read::with_names(self.settings, self.operands.names().map(|(_, name)| name));
        compressed(&method, output, &options, |output| {
            let mut writer = Writer::new(output, &options, console)?;
            writer.copy_except_named(old.quietly(&named)?)?;
            Ok(writer.finish().map(drop)?)
        })
    }

    fn check_changeable(&self, method: &Method) -> Result<(), Fatal> {
        if self.settings.method.iter().chain([method]).all(|method| [UCZ, PLAIN].contains(method)) {
            return Ok(());
        }
        Err(format!("{}: only a ucz archive or a plain tar can be changed", cli::escape_path(&self.settings.file))
            .into())
    }

    fn new_method(&self, console: &mut Console) -> Method {
        let settings = self.settings;
        match (outer::Format::by_suffix(&settings.file), &settings.method) {
            (Some(promised), _)
                if settings.by_suffix && (promised != outer::Format::Plain || settings.method.is_none()) =>
            {
                Method::Format(promised)
            }
            (_, Some(method)) => method.clone(),
            (None, None) if settings.by_suffix => PLAIN,
            (Some(promised), None) if promised != outer::Format::Ucz => {
                let (path, what) = (cli::escape_path(&settings.file), promised.name());
                console.complain(
                    Severity::Note,
                    &format!("{path}: the name says {what}, but this is ucz; -a goes by the name"),
                );
                UCZ
            }
            _ => UCZ,
        }
    }

    /// A tar that is not in ucz is for other programs, so it gets GNU tar's defaults.
    fn options(&self, method: &Method) -> Result<CreateOptions, Fatal> {
        let (settings, mut options) = (self.settings, self.settings.write.clone());
        let (plain, flags) = (*method != UCZ, &mut options.flags);
        options.plain = plain;
        if let Some(level) = level_in_environment(method).filter(|_| !settings.names_level) {
            options.compression = options.compression.level(level);
        }
        options.sort = settings.sort.unwrap_or(if plain { Sort::Name } else { Sort::Content });
        flags.format = settings.format.unwrap_or(match plain {
            true if settings.has_letter_o => Format::V7,
            true if !flags.kept.any() && flags.pax == PaxOptions::default() => Format::Gnu,
            _ => Format::Pax,
        });
        if settings.read.flags.is_incremental && matches!(flags.format, Format::Ustar | Format::V7) {
            return Err("an incremental dump needs the pax or the GNU format".into());
        }
        (flags.names_ids, flags.reports_paths) = (plain, plain);
        flags.links_repeats = plain && (options.dereference || self.operands.names().nth(1).is_some());
        flags.choice.only_updates = self.operation == Operation::Update;
        flags.lists_files = settings.removes_files || settings.verifies;
        if let Some(epoch) =
            std::env::var_os("SOURCE_DATE_EPOCH").filter(|epoch| options.mtime.is_none() && !epoch.is_empty())
        {
            let time = epoch.to_str().and_then(Time::parse).ok_or("SOURCE_DATE_EPOCH is not a number of seconds")?;
            (options.mtime, options.clamp_mtime) = (Some(time), true);
        }
        if let Some(name) = &settings.label {
            let mut label = Member::default();
            (label.name, label.mtime) = (name.clone(), options.mtime.map_or_else(|| cli::date::parse("now"), Ok)?);
            flags.label = Some(label);
        }
        Ok(options)
    }
}

/// The level that the format's own program would take from its variable, as in `XZ_OPT=-9 tar -cJ`.
fn level_in_environment(method: &Method) -> Option<u8> {
    let (variable, dash) = match method {
        Method::Format(outer::Format::Gzip) => ("GZIP", "-"),
        Method::Format(outer::Format::Xz | outer::Format::Lzma) => ("XZ_OPT", "-"),
        Method::Format(outer::Format::Bzip2) => ("BZIP2", "-"),
        Method::Format(outer::Format::Zstd) => ("ZSTD_CLEVEL", ""),
        _ => return None,
    };
    let level = |word: &str| match word {
        "--fast" => Some(1),
        "--best" => Some(9),
        _ => word.strip_prefix(dash)?.trim_matches(['e', 'n']).parse().ok(),
    };
    std::env::var(variable).ok()?.split_whitespace().rev().find_map(level).map(|level: u8| level.clamp(1, 9))
}

/// Gives `write` the way into `file`. The library does ucz's compression itself, since it adds the index.
fn compressed<T>(
    method: &Method,
    file: &File,
    options: &CreateOptions,
    write: impl FnOnce(&mut dyn Write) -> Result<T, Fatal>,
) -> Result<T, Fatal> {
    if *method == UCZ {
        let mut output = BufWriter::new(Waiting(file));
        let done = write(&mut output)?;
        return Ok(output.flush().map(|()| done)?);
    }
    let mut output = outer::Writer::new(method, file.try_clone()?, &options.compression)?;
    let done = write(&mut output)?;
    Ok(output.finish().map(|()| done)?)
}
