//! What the generated files hold.

/// Reaches the shortcuts that codecs have for markup, numbers, repeats and bytes that are not text.
pub const ODDS_AND_ENDS: &[u8] = b"550e8400-e29b-41d4-a716-446655440000 <a href=\"https://example.org/\">\
    SHOUTED\xC3\x89\xC3\x88 WORDS</a>\r\n\t{\"id\": 7} 2024-02-29T12:34:56.789Z (555) 010-9999 DEADBEEF01 \
    ---------- once more, once more \0\x01\x7F\x80\xFF\xC3 caf\xC3\xA9 \xF0\x9F\x8C\x8D";

/// Printable ASCII, and every sequence that a preset of Unishox2 has a code for.
pub fn ascii() -> String {
    let sequences = r#"{"a": "b", "c": {"d":"e"}}} <?xml version="1.0" xmlns:x="y"> <div class href></div><p> "#;
    let links = "https://www.example.com http://example.org example.net the motion and movement with singing ";
    format!("{}{sequences}{links}12:34:56 2024-02-29\r\n\t", String::from_iter(' '..='~'))
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{}/corpora/samples/{name}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The first `chars` characters of samples in five scripts.
pub fn scripts(chars: usize) -> String {
    let names = ["english", "russian", "chinese", "hindi", "mixed-emoji"];
    names.map(|name| sample(name).chars().take(chars).collect::<String>()).concat()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}
