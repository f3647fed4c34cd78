//! Sizing a pattern up before the C library sees it. That unrolls repeats and recurses without bound, so a short pattern
//! could take all the memory or the stack.

/// Of a pattern with its repeats unrolled. Compiling takes memory in the square of this at worst.
const MAX_ATOMS: usize = 2000;
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy, Default)]
struct Size {
    atoms: usize,
    has_back_reference: bool,
}

impl Size {
    const ONE: Self = Self { atoms: 1, has_back_reference: false };

    fn and(self, other: Self) -> Self {
        Self {
            atoms: self.atoms + other.atoms,
            has_back_reference: self.has_back_reference || other.has_back_reference,
        }
    }
}

/// The number of groups in `pattern`, unless it is too large. Its syntax is the C library's to judge.
pub(super) fn count_groups(mut pattern: &[u8], extended: bool) -> Result<usize, &'static str> {
    // What each open group held before the next one opened; what the innermost holds; and its last item.
    let (mut outer, mut before, mut last, mut groups) = (Vec::new(), Size::default(), Size::default(), 0);
    while let Some(&first) = pattern.split_off_first() {
        let escaped = first == b'\\';
        let byte = if escaped { pattern.split_off_first().copied().unwrap_or(first) } else { first };
        // The two syntaxes differ in which operators take a backslash.
        let is_operator = escaped != extended;
        let copies = match byte {
            b'*' if !escaped => Some(1),
            b'?' if is_operator => Some(1),
            b'+' if is_operator => Some(2),
            b'{' if is_operator => {
                let len = pattern.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b',').count();
                let bounds = pattern.split_off(..len).unwrap_or_default().split(|&byte| byte == b',');
                pattern = pattern.strip_prefix(if extended { &b"}"[..] } else { b"\\}" }).unwrap_or(pattern);
                bounds.map(number).max().map(|most| most.min(MAX_ATOMS) + 1)
            }
            _ => None,
        };
        match (copies, byte) {
            (Some(_), _) if last.has_back_reference => return Err("a repeated back-reference is not supported"),
            (Some(copies), _) => last.atoms = last.atoms * copies + 1,
            (_, b'(') if is_operator => {
                outer.push(before.and(last));
                (before, last, groups) = (Size::ONE, Size::default(), groups + 1);
            }
            (_, b')') if is_operator && !outer.is_empty() => {
                (last, before) = (before.and(last), outer.pop().unwrap_or_default());
            }
            _ => {
                if byte == b'[' && !escaped {
                    pattern = after_brackets(pattern);
                }
                before = before.and(last);
                last = Size { has_back_reference: escaped && byte.is_ascii_digit(), ..Size::ONE };
            }
        }
        if outer.len() > MAX_DEPTH || before.and(last).atoms > MAX_ATOMS {
            return Err("the pattern is too large");
        }
    }
    Ok(groups)
}

/// What follows the bracket expression that was opened just before `rest`.
fn after_brackets(rest: &[u8]) -> &[u8] {
    let rest = rest.strip_prefix(b"^").unwrap_or(rest);
    let mut rest = rest.strip_prefix(b"]").unwrap_or(rest);
    loop {
        rest = match rest {
            [] => return rest,
            [b']', after @ ..] => return after,
            [b'[', kind @ (b':' | b'.' | b'='), name @ ..] => {
                name.windows(2).position(|end| end == [*kind, b']']).map_or(&[], |len| &name[len + 2..])
            }
            [_, after @ ..] => after,
        };
    }
}

/// The value of decimal `digits`, or the largest there is.
pub(super) fn number(digits: &[u8]) -> usize {
    digits.iter().fold(0, |sum: usize, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()))
}
