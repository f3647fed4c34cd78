//! The listing as JSON, in pieces that join into one indented array.

use serde_json::{Value, json};
use ucz::cli::json::{printable, set_name};
use ucz::{BlockInfo, BlockRole};

use super::summary::{Place, Summary, ratio};
use crate::input::Input;
use crate::names::Operand;

/// `value` as an element of an array that lies `depth` deep.
fn element(value: &Value, is_first: bool, depth: usize) -> String {
    let text = format!("{}\n{value:#}", if is_first { "" } else { "," });
    printable(&text.replace('\n', &format!("\n{}", "  ".repeat(depth))))
}

/// What comes before a file's blocks, and what comes after them.
pub fn file(
    input: &Input,
    operand: &Operand,
    summary: &Summary,
    is_first: bool,
    with_blocks: bool,
) -> (String, String) {
    let frame = &summary.main_frame;
    let mut file = json!({
        "compressed_size": summary.stored_size,
        "uncompressed_size": summary.decoded_size,
        "ratio": ratio(summary.stored_size, summary.decoded_size),
        "algorithm": frame.method.algorithm().name(),
        "preset": frame.method.preset().name(),
        "block_size": frame.block_size,
        "window": frame.window,
        "dictionaries": summary.dictionaries,
        "frame_count": summary.counts.frame,
        "block_count": summary.counts.block,
    });
    set_name(&mut file, "file", operand.exact_name());
    if let Some(origin) = &input.origin {
        file["mtime"] = origin.modified.seconds().into();
        origin.name().inspect(|name| set_name(&mut file, "name", name.as_os_str().as_encoded_bytes()));
    }
    if with_blocks {
        file["blocks"] = json!([]);
    }
    let mut before = format!("{}{}", if is_first { "[" } else { "" }, element(&file, is_first, 1));
    // No name can hold this, since its quotes would be escaped.
    const OPENING: &str = "\"blocks\": [";
    let after =
        before.find(OPENING).filter(|_| summary.counts.block > 0).map(|at| before.split_off(at + OPENING.len()));
    (before, after.map_or(String::new(), |after| format!("\n    {after}")))
}

pub fn block(place: Place, block: &BlockInfo) -> String {
    let mut object = json!({
        "position": block.position,
        "offset": block.offset,
        "compressed_size": block.stored_size,
        "uncompressed_size": block.decoded_size,
        "algorithm": block.method.algorithm().name(),
        "preset": block.method.preset().name(),
        "dictionary": block.dictionary.map(|id| id.to_string()),
        "utf16": block.utf16,
        "text_encoding": block.text_encoding,
        "role": "content",
    });
    match &block.role {
        BlockRole::Source { size, .. } => (object["role"], object["source_size"]) = ("source".into(), (*size).into()),
        BlockRole::Splice { sources, .. } => {
            (object["role"], object["sources"]) = ("splice".into(), sources[..].into())
        }
        _ => {}
    }
    element(&object, place.block == 1, 3)
}

pub fn end(is_empty: bool) -> &'static str {
    if is_empty { "[]\n" } else { "\n]\n" }
}
