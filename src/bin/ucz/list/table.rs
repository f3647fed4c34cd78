//! The listing as lines of text.

use ucz::cli::{Origin, escape_path, human_size};
use ucz::{Algorithm, BlockInfo, BlockRole};

use super::summary::{Place, Summary, ratio};
use crate::args::Args;
use crate::input::Input;

const SIZES: &str = "  compressed uncompressed    ratio";

fn sizes(stored: u64, decoded: u64) -> String {
    format!("{stored:>12} {decoded:>12} {:>8.3}", ratio(stored, decoded))
}

fn row(sizes: &str, algorithm: &str, preset: &str, block_size: &str, name: &str) -> String {
    format!("{sizes}  {algorithm:<9} {preset:<8} {block_size:>8}  {name}\n")
}

/// All that comes before a file's blocks.
pub fn file(input: &Input, summary: &Summary, is_first: bool, args: &Args) -> String {
    let (mut text, frame) = (String::new(), &summary.main_frame);
    if !args.quiet && (is_first || args.verbose) {
        text += &row(SIZES, "algorithm", "preset", "block", "name");
    }
    let ids = summary.dictionaries.join(",");
    let (algorithm, preset) = match frame.method {
        method if ids.is_empty() => (method.algorithm().name(), method.preset().name()),
        _ => (Algorithm::Dictionary.name(), &ids[..]),
    };
    let block_size = frame.block_size.map_or("-".into(), |size| human_size(size as u64).replace(' ', ""));
    let name = input.origin.as_ref().and_then(Origin::name).map_or(input.name.clone(), escape_path);
    text += &row(&sizes(summary.stored_size, summary.decoded_size), algorithm, preset, &block_size, &name);
    if args.verbose {
        if frame.window > 0 {
            text += &format!("  window {}\n", human_size(frame.window));
        }
        text += &format!("  {:>5} {:>6} {:>12} {:>12} {SIZES}  method\n", "frame", "block", "position", "offset");
    }
    text
}

pub fn block(Place { frame, block: number }: Place, block: &BlockInfo) -> String {
    let BlockInfo { position, offset, method, .. } = block;
    let (size, role) = match block.role {
        BlockRole::Source { size, .. } => (size, " (source)"),
        BlockRole::Splice { .. } => (block.decoded_size, " (splice)"),
        _ => (block.decoded_size, ""),
    };
    let encoding = match block.text_encoding {
        _ if block.utf16 => " UTF-16".into(),
        "none" => String::new(),
        name => format!(" {name}"),
    };
    let id = block.dictionary.map_or(String::new(), |id| format!(" {id}"));
    let sizes = sizes(block.stored_size, size);
    format!("  {frame:>5} {number:>6} {position:>12} {offset:>12} {sizes}  {method}{id}{encoding}{role}\n")
}

pub fn totals(stored: u64, decoded: u64) -> String {
    row(&sizes(stored, decoded), "", "", "", "(totals)")
}
