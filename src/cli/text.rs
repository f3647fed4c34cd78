//! Sizes and errors, to and from the words that people use.

const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// Reads `4096`, `4K`, `16M`, `1GiB` and the like. Every unit is a power of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let spells = |name: &&str| {
        [name, &name[..1], &name.replace('i', "")].iter().any(|spelling| spelling.eq_ignore_ascii_case(unit))
    };
    let power = if unit.is_empty() { Some(0) } else { UNITS.iter().position(spells) };
    let power = power.filter(|_| !digits.is_empty()).ok_or("expected a size such as 4096, 4K, 16M or 1G")?;
    let size = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(1 << (10 * power)));
    size.ok_or_else(|| "the size is too large".into())
}

/// `512 B`, `4 KiB` or `19.7 MiB`.
pub fn human_size(bytes: u64) -> String {
    let power = bytes.checked_ilog2().unwrap_or(0) as usize / 10;
    let unit = 1 << (10 * power);
    let decimals = usize::from(!bytes.is_multiple_of(unit));
    format!("{:.decimals$} {}", bytes as f64 / unit as f64, UNITS[power])
}

/// A usage error as one line: clap's message and its hints, without the usage that it appends.
pub fn usage_line(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let parts = text.split("\n\n").take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
    let parts: Vec<String> = parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    format!("{} (see --help)", parts.join("; ").trim_start_matches("error: "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_every_usual_spelling() {
        for (text, size) in [("0", 0), ("77B", 77), ("4k", 4096), ("4KB", 4096), ("16MiB", 16 << 20), ("2T", 2 << 40)] {
            assert_eq!(parse_size(text), Ok(size));
        }
        for text in ["", "K", "-1", "1.5M", "4 K", "4X", "16E", "99999999999999999999", "４"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_shown_with_a_decimal_only_where_needed() {
        let shown = [0, 1023, 4096, 20_613_120, u64::MAX].map(human_size);
        assert_eq!(shown, ["0 B", "1023 B", "4 KiB", "19.7 MiB", "16.0 EiB"]);
    }
}
