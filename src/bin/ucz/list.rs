//! `-l`: what compressed files hold.

use std::io::{self, Write};

use serde_json::{Value, json};
use ucz::cli::json::set_name;
use ucz::cli::{Origin, escape_path, human_size};
use ucz::{BlockInfo, FrameInfo, Listing};

use crate::input::Input;
use crate::names::Source;
use crate::output::{print, print_json};
use crate::report::{Problem, Reporter};
use crate::settings::Settings;

struct Listed {
    name: String,
    exact_name: Vec<u8>,
    origin: Option<Origin>,
    listing: Listing,
}

impl Listed {
    fn read(source: &Source, settings: &Settings) -> Result<Self, Problem> {
        let input = Input::open(source, settings)?;
        let listing = if input.can_seek() { Listing::read(&input.file) } else { Listing::scan(input.reader()) };
        let listing = listing.map_err(|error| Problem::stream(&input.name, &error, settings))?;
        let name = input.origin.as_ref().and_then(Origin::name).map_or(input.name, escape_path);
        Ok(Self { name, exact_name: source.exact_name().to_vec(), origin: input.origin, listing })
    }

    fn blocks(&self) -> impl Iterator<Item = &BlockInfo> {
        self.listing.frames.iter().flat_map(|frame| &frame.blocks)
    }

    /// The frame that speaks for the file: the first of those with the most content.
    fn main_frame(&self) -> &FrameInfo {
        let content = |frame: &&FrameInfo| frame.blocks.iter().map(|block| block.decoded_size).sum::<u64>();
        self.listing.frames.iter().rev().max_by_key(content).expect("a stream has a frame")
    }

    fn to_json(&self, with_blocks: bool) -> Value {
        let (Listing { stored_size, decoded_size, frames, .. }, frame) = (&self.listing, self.main_frame());
        let mut file = json!({
            "compressed_size": stored_size,
            "uncompressed_size": decoded_size,
            "ratio": ratio(*stored_size, *decoded_size),
            "algorithm": frame.method.algorithm().name(),
            "preset": frame.method.preset().name(),
            "block_size": frame.block_size,
            "frame_count": frames.len(),
            "block_count": self.blocks().count(),
        });
        set_name(&mut file, "file", &self.exact_name);
        if let Some(origin) = &self.origin {
            file["mtime"] = origin.modified.seconds().into();
            origin.name().inspect(|name| set_name(&mut file, "name", name.as_os_str().as_encoded_bytes()));
        }
        if with_blocks {
            file["blocks"] = self.blocks().map(block_to_json).collect();
        }
        file
    }

    fn write(&self, with_blocks: bool, out: &mut dyn Write) -> io::Result<()> {
        let frame = self.main_frame();
        let (algorithm, preset) = (frame.method.algorithm().name(), frame.method.preset().name());
        let block_size = frame.block_size.map_or("-".into(), |size| human_size(size as u64).replace(' ', ""));
        let sizes = sizes(self.listing.stored_size, self.listing.decoded_size);
        writeln!(out, "{}", row(&sizes, algorithm, preset, &block_size, &self.name))?;
        if with_blocks {
            self.write_blocks(out)?;
        }
        Ok(())
    }

    fn write_blocks(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "  {:>5} {:>6} {:>12} {:>12} {SIZES}  method", "frame", "block", "position", "offset")?;
        let frames = (1..).zip(&self.listing.frames);
        let blocks = frames.flat_map(|(number, frame)| frame.blocks.iter().map(move |block| (number, block)));
        for (number, (frame, block)) in (1..).zip(blocks) {
            let BlockInfo { position, offset, method, .. } = block;
            let sizes = sizes(block.stored_size, block.decoded_size);
            let encoding = if block.utf16 { " UTF-16" } else { "" };
            writeln!(out, "  {frame:>5} {number:>6} {position:>12} {offset:>12} {sizes}  {method}{encoding}")?;
        }
        Ok(())
    }
}

fn block_to_json(block: &BlockInfo) -> Value {
    json!({
        "position": block.position,
        "offset": block.offset,
        "compressed_size": block.stored_size,
        "uncompressed_size": block.decoded_size,
        "algorithm": block.method.algorithm().name(),
        "preset": block.method.preset().name(),
        "utf16": block.utf16,
    })
}

/// How many times larger the content is, to three decimals.
pub fn ratio(stored: u64, decoded: u64) -> f64 {
    (1000.0 * decoded as f64 / stored as f64).round() / 1000.0
}

const SIZES: &str = "  compressed uncompressed    ratio";

fn sizes(stored: u64, decoded: u64) -> String {
    format!("{stored:>12} {decoded:>12} {:>8.3}", ratio(stored, decoded))
}

fn row(sizes: &str, algorithm: &str, preset: &str, block_size: &str, name: &str) -> String {
    format!("{sizes}  {algorithm:<9} {preset:<8} {block_size:>8}  {name}")
}

pub fn run(sources: &[Source], settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    let args = &settings.args;
    let read = |source| Listed::read(source, settings).map_err(|problem| reporter.tell(problem)).ok();
    let files = sources.iter().filter_map(read);
    if args.json {
        let files: Value = files.map(|file| file.to_json(args.verbose)).collect();
        return print_json(&files);
    }
    let (mut count, mut stored, mut decoded) = (0, 0_u64, 0_u64);
    for file in files {
        print(|out| {
            if !args.quiet && (count == 0 || args.verbose) {
                writeln!(out, "{}", row(SIZES, "algorithm", "preset", "block", "name"))?;
            }
            file.write(args.verbose, out)
        })?;
        count += 1;
        stored = stored.saturating_add(file.listing.stored_size);
        decoded = decoded.saturating_add(file.listing.decoded_size);
    }
    if count > 1 && !args.quiet {
        print(|out| writeln!(out, "{}", row(&sizes(stored, decoded), "", "", "", "(totals)")))?;
    }
    Ok(())
}
