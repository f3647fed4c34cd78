//! Long repeats (`format-spec/window.md`).
//!
//! The encoder takes out of its input whatever occurred earlier, and the headers of a tar. The bytes that it keeps go to
//! the codecs as *source* blocks, and *splices* say how to make the content from those. A splice draws only on blocks that
//! decode on their own, never on another splice, so references form no chains.
//!
//! | Part | Job |
//! |---|---|
//! | [`gather`] | Finds the repeats, and turns input into blocks and splices that are ready to be coded |
//! | [`script`] | What a splice holds, as bytes and back |
//! | [`held`] | The blocks that a decoder keeps, whether it streams, seeks or recovers |

mod gather;
mod held;
mod script;
mod tar;

pub(crate) use gather::{Gatherer, Job};
pub(crate) use held::{Bytes, Missing, Window};
pub(crate) use script::{Script, Sources};

/// A window holds at most this many blocks, however small they are.
const MAX_BLOCKS: usize = 1 << 14;
