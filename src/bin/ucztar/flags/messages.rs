//! What is printed, and the flags that only tapes or other tars need.

use super::everyday::set;
use super::{Flag, flag, switch};
use crate::show::quoting::STYLES;
use crate::values::{self, keyword, path};

#[rustfmt::skip]
pub const MESSAGES: &[Flag] = &[
    switch("--json", "With -t, print one JSON object for each member", |s| s.show.json = true),
    switch("--no-progress", "Show no progress bar", |s| s.show.hides_bar = true),
    flag("--index-file=FILE", "Write the listing to FILE", |s, v| set(&mut s.show.index_file, Some(path(v)))),
    switch("--full-time", "Show seconds and their fractions", |s| s.show.full_time = true),
    switch("--utc", "Show details, with times in UTC", |s| s.show.utc = true),
    switch("-R --block-number", "Show where in the tar each member is", |s| s.show.block_numbers = true),
    switch("--show-transformed-names --show-stored-names", "Show names as they are changed", |s| s.show.renamed = true),
    switch("--show-omitted-dirs", "Name the directories that are passed over", |s| s.read.flags.notes_omitted = true),
    flag("--quoting-style=STYLE", "Quote names as ls does: escape (the default), literal, shell, c and so on",
        |s, v| set(&mut s.show.quoting.style, keyword(v, STYLES)?)),
    flag("--quote-chars=TEXT", "Quote these characters too", |s, v| values::text(v).map(|text| s.show.quoting.extra += text)),
    flag("--no-quote-chars=TEXT", "Undo that",
        |s, v| values::text(v).map(|text| s.show.quoting.extra.retain(|extra| !text.contains(extra)))),
    flag("--warning=KEYWORD", "Show a kind of warning, or with no-KEYWORD do not", |s, v| s.show.warnings.set(v)),
    switch("-l --check-links", "Warn of hard links that are not all stored", |s| s.write.flags.checks_links = true),
    flag("--totals[=SIGNAL]", "Print the tar's length at the end, or on SIGNAL", |s, v| s.checkpoints.add_totals(v)),
    flag("--checkpoint[=N]", "Act after every N records (by default 10)", |s, v| s.checkpoints.set_interval(v)),
    flag("--checkpoint-action=ACTION", "How: echo[=TEXT], dot, exec=COMMAND, sleep=N, totals and so on",
        |s, v| s.checkpoints.add_action(v)),
    switch("-w --interactive --confirmation", "Ask before each member and each deletion", |s| s.show.asks = true),
];

#[rustfmt::skip]
pub const IDLE: &[Flag] = &[
    switch("--force-local", "Every archive is local", |_| {}),
    switch("-B --read-full-records", "Short reads are always completed", |_| {}),
    switch("-n --seek", "Whether an archive can seek is found out", |_| {}),
    switch("--no-seek", "Likewise", |_| {}),
    switch("--delay-directory-restore", "Directories always get their attributes last", |_| {}),
    switch("--no-delay-directory-restore", "Likewise", |_| {}),
    switch("-s --preserve-order --same-order", "Names may come in any order", |_| {}),
    switch("--restrict", "There is no menu that could start a shell", |_| {}),
];
