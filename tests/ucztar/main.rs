//! `ucztar` and `ucz::archive`, as their users see them.

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod damage;
mod flags;
mod forge;
mod format;
mod hostile;
mod other_tars;
mod round_trip;
mod scratch;
mod scripts;
mod writing;
