//! Compression that models characters, not bytes.

mod codec;
mod model;
mod plan;
mod token;
mod varint;

pub use codec::unishox::api as unishox;
pub use codec::{Algorithm, Method, Preset};
