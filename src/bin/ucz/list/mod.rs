//! `-l`: what compressed files hold, in constant memory however many blocks they have.

mod json;
mod summary;
mod table;

use std::io::{self, Seek, Write};

use tempfile::SpooledTempFile;
use ucz::BlockInfo;
use ucz::cli::in_spool;

use crate::input::Input;
use crate::names::Operand;
use crate::output::print;
use crate::report::{Problem, Reporter};
use crate::settings::Settings;
pub use summary::ratio;
use summary::{Place, Summary};

/// The lines about a pipe's blocks go to a temporary file once they are longer than this.
const MAX_HELD: usize = 4 << 20;

pub fn run(operands: &[Operand], settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    let args = &settings.args;
    let (mut count, mut stored, mut decoded) = (0, 0_u64, 0_u64);
    for operand in operands {
        let Ok(mut file) = Listed::read(operand, settings).map_err(|problem| reporter.tell(problem)) else { continue };
        let (before, after) = match args.json {
            true => json::file(&file.input, operand, &file.summary, count == 0, args.verbose),
            false => (table::file(&file.input, &file.summary, count == 0, args), String::new()),
        };
        print(|out| {
            out.write_all(before.as_bytes())?;
            let blocks =
                file.write_blocks(settings, out).map_err(|error| Problem::stream(&file.input.name, &error, settings));
            out.write_all(after.as_bytes()).map(|()| blocks)
        })??;
        count += 1;
        stored = stored.saturating_add(file.summary.stored_size);
        decoded = decoded.saturating_add(file.summary.decoded_size);
    }
    match count {
        _ if args.json => print(|out| out.write_all(json::end(count == 0).as_bytes())),
        2.. if !args.quiet => print(|out| out.write_all(table::totals(stored, decoded).as_bytes())),
        _ => Ok(()),
    }
}

/// A file's totals come before its blocks, so it is read twice; or, if it is a pipe, the lines about its blocks are held.
struct Listed {
    input: Input,
    summary: Summary,
    held: Option<SpooledTempFile>,
}

impl Listed {
    fn read(operand: &Operand, settings: &Settings) -> Result<Self, Problem> {
        let input = Input::open(operand, settings)?;
        let can_seek = input.can_seek();
        let mut held = (settings.args.verbose && !can_seek).then(|| SpooledTempFile::new(MAX_HELD));
        let hold = |place, block: &BlockInfo| {
            held.as_mut().map_or(Ok(()), |held| write_block(place, block, settings, held).map_err(in_spool))
        };
        let summary =
            Summary::read(&input, can_seek, hold).map_err(|error| Problem::stream(&input.name, &error, settings))?;
        Ok(Self { input, summary, held })
    }

    fn write_blocks(&mut self, settings: &Settings, out: &mut dyn Write) -> ucz::Result<()> {
        match &mut self.held {
            _ if !settings.args.verbose => Ok(()),
            Some(held) => Ok(held.rewind().and_then(|()| io::copy(held, out)).map(drop)?),
            None => Summary::read(&self.input, true, |place, block| write_block(place, block, settings, out)).map(drop),
        }
    }
}

fn write_block(place: Place, block: &BlockInfo, settings: &Settings, out: &mut dyn Write) -> io::Result<()> {
    let describe = if settings.args.json { json::block } else { table::block };
    out.write_all(describe(place, block).as_bytes())
}
