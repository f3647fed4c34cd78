//! Changes to a mode, as `chmod` takes them.

const ALL: u32 = 0o7777;
const SET_ID: u32 = 0o6000;
const EXECUTE: u32 = 0o111;

/// What an operator adds, takes or sets.
#[derive(Clone, Copy, Debug)]
enum Operand {
    /// These bits, and with `X` execution for directories and for what anyone can execute already.
    Bits { bits: u32, if_executable: bool },
    /// The rights of the class that starts at this bit.
    SameAs(u32),
}

#[derive(Clone, Copy, Debug)]
struct Step {
    operator: u8,
    /// The bits that `=` clears.
    cleared: u32,
    /// The bits that the operand may touch.
    touched: u32,
    operand: Operand,
    /// Whether a directory keeps the set-id bits that the operand does not have.
    spares_set_id: bool,
}

/// `644`, `go-w,a+rX` or the like.
#[derive(Clone, Debug, Default)]
pub struct ModeChange(Vec<Step>);

impl ModeChange {
    /// A clause that names no class spares the bits of the process's umask.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut steps, umask) = (Vec::new(), crate::sys::dir::umask());
        if let Some(bits) = octal(text) {
            return Some(Self(vec![Step { spares_set_id: text.len() < 5, ..Step::exact(b'=', bits) }]));
        }
        for clause in text.split(',') {
            let (who, mut rest) = clause.split_at(clause.find(['+', '-', '='])?);
            let class = |letter| "ugoa".find(letter).map(|place| [0o4700, 0o2070, 0o1007, ALL][place]);
            let who = who.chars().try_fold(0, |who, letter| Some(who | class(letter)?))?;
            let (cleared, touched) = if who == 0 { (ALL, ALL & !umask) } else { (who, who) };
            while let Some(operator) = rest.bytes().next() {
                let operand;
                (operand, rest) = rest[1..].split_at(rest[1..].find(['+', '-', '=']).unwrap_or(rest.len() - 1));
                steps.push(match octal(operand).filter(|_| who == 0) {
                    Some(bits) => Step::exact(operator, bits),
                    None => Step { operator, cleared, touched, operand: Operand::parse(operand)?, spares_set_id: true },
                });
            }
        }
        Some(Self(steps))
    }

    pub(in crate::archive) fn apply(&self, mode: u32, is_directory: bool) -> u32 {
        self.0.iter().fold(mode, |mode, step| {
            let bits = step.touched
                & match step.operand {
                    Operand::Bits { bits, if_executable: true } if is_directory || mode & EXECUTE != 0 => {
                        bits | EXECUTE
                    }
                    Operand::Bits { bits, .. } => bits,
                    Operand::SameAs(shift) => (mode >> shift & 0o7) * EXECUTE,
                };
            match step.operator {
                b'+' => mode | bits,
                b'-' => mode & !bits,
                _ => mode & (!step.cleared | if is_directory && step.spares_set_id { SET_ID } else { 0 }) | bits,
            }
        })
    }
}

impl Step {
    fn exact(operator: u8, bits: u32) -> Self {
        let operand = Operand::Bits { bits, if_executable: false };
        Self { operator, cleared: ALL, touched: ALL, operand, spares_set_id: false }
    }
}

impl Operand {
    fn parse(text: &str) -> Option<Self> {
        if let Some(class) = ["o", "g", "u"].iter().position(|&class| class == text) {
            return Some(Self::SameAs(3 * class as u32));
        }
        let bits = |letter| "rwxXst".find(letter).map(|place| [0o444, 0o222, EXECUTE, 0, SET_ID, 0o1000][place]);
        let bits = text.chars().try_fold(0, |all, letter| Some(all | bits(letter)?))?;
        Some(Self::Bits { bits, if_executable: text.contains('X') })
    }
}

fn octal(text: &str) -> Option<u32> {
    u32::from_str_radix(text, 8).ok().filter(|&bits| bits <= ALL && !text.starts_with('+'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_are_those_of_chmod() {
        for (text, before, file, directory) in [
            ("644", 0o2775, 0o644, 0o2644),
            ("00644", 0o2775, 0o644, 0o644),
            ("go+u,go-w", 0o700, 0o755, 0o755),
            ("u=rwX,go=rX", 0o600, 0o644, 0o755),
            ("a+rX", 0o700, 0o755, 0o755),
            ("a-s,o=", 0o6777, 0o770, 0o770),
            ("u+s-x,a+t", 0o700, 0o5600, 0o5600),
            ("+022", 0o600, 0o622, 0o622),
        ] {
            let change = ModeChange::parse(text).unwrap();
            assert_eq!(
                [false, true].map(|is_directory| change.apply(before, is_directory)),
                [file, directory],
                "{text}"
            );
        }
        for text in ["", "u", "u+z", "z+x", "888", "17777", "u+x,", "u+é"] {
            assert!(ModeChange::parse(text).is_none(), "{text}");
        }
    }
}
