//! The ways in which a listing can spell a name.

use ucz::cli::escape_name;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Escape,
    Literal,
    /// In quotes `always` or where a shell needs them, with what cannot be printed as it is or as `$'\n'`.
    Shell {
        always: bool,
        escapes: bool,
    },
    C {
        always: bool,
    },
    Locale,
}

pub const STYLES: &[(&str, Style)] = &[
    ("escape", Style::Escape),
    ("literal", Style::Literal),
    ("shell", Style::Shell { always: false, escapes: false }),
    ("shell-always", Style::Shell { always: true, escapes: false }),
    ("shell-escape", Style::Shell { always: false, escapes: true }),
    ("shell-escape-always", Style::Shell { always: true, escapes: true }),
    ("c", Style::C { always: true }),
    ("c-maybe", Style::C { always: false }),
    ("locale", Style::Locale),
    ("clocale", Style::Locale),
];

#[derive(Clone, Default)]
pub struct Quoting {
    pub style: Style,
    /// More characters to quote.
    pub extra: String,
}

impl Quoting {
    pub fn quote(&self, name: &[u8]) -> Vec<u8> {
        match self.style {
            Style::Literal => name.to_vec(),
            Style::Escape if self.extra.is_empty() => escape_name(name).into(),
            Style::Escape => self.escaped(name, "").into(),
            Style::Locale => format!("‘{}’", self.escaped(name, "’")).into(),
            Style::C { always } => match self.escaped(name, "\"") {
                _ if !always
                    && pieces(name).all(|piece| piece == b"\\" || self.escaped(piece, "\"").len() == piece.len()) =>
                {
                    name.to_vec()
                }
                escaped => format!("\"{escaped}\"").into(),
            },
            Style::Shell { always, escapes } => self.for_shell(name, always, escapes),
        }
    }

    fn escaped(&self, name: &[u8], also: &str) -> String {
        let is_quoted = |shown: &str| !shown.starts_with('\\') && (self.extra.contains(shown) || also.contains(shown));
        pieces(name)
            .map(escape_name)
            .map(|shown| if is_quoted(&shown) { format!("\\{shown}") } else { shown })
            .collect()
    }

    fn for_shell(&self, name: &[u8], always: bool, escapes: bool) -> Vec<u8> {
        let needs_escape = |piece: &[u8]| escapes && piece != b"\\" && escape_name(piece).len() != piece.len();
        let has = |special: &[u8]| name.iter().any(|byte| special.contains(byte));
        let has_escapes = pieces(name).any(needs_escape);
        let is_special = has(b" \t\n\r!\"$&'()*;<=>?[\\^`|") || has(self.extra.as_bytes());
        if !(always || has_escapes || is_special || matches!(name, [] | [b'#' | b'~', ..] | [b'{' | b'}'])) {
            return name.to_vec();
        } else if has(b"'") && !has_escapes && !has(b"\t\n\r!\"$&()*;<=>?[\\^`|") {
            return [b"\"", name, b"\""].concat();
        }
        let (mut quoted, mut is_escaping) = (b"'".to_vec(), false);
        for piece in pieces(name) {
            if needs_escape(piece) != is_escaping {
                is_escaping = !is_escaping;
                quoted.extend(if is_escaping { &b"'$'"[..] } else { b"''" });
            }
            match piece {
                _ if is_escaping => quoted.extend(escape_name(piece).bytes()),
                b"'" => quoted.extend(b"'\\''"),
                _ => quoted.extend(piece),
            }
        }
        [&quoted[..], b"'"].concat()
    }
}

/// Each character, and each byte that is none.
fn pieces(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.utf8_chunks()
        .flat_map(|chunk| chunk.valid().split_inclusive(|_| true).map(str::as_bytes).chain(chunk.invalid().chunks(1)))
}
