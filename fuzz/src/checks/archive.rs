//! Reading archives. Above all, extraction changes nothing outside its target.

use std::io::{self, Cursor};

use ucz::archive::{Archive, Kind, Member, Observer, Permissions, Problem, ReadOptions};

use super::dice::Dice;
use super::scratch::{DEPTH, Scratch};
use super::{MAX_OUTPUT, limits, tars};

/// Goes on past every problem, as `ucztar` does.
pub struct Tolerant;

impl Observer for Tolerant {
    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        let line = problem.to_string();
        assert!(!line.contains(char::is_control), "not safe for a terminal: {line:?}");
        Ok(())
    }
}

/// Stops before a member that could reach beyond the scratch folder if extraction were faulty, or fill the disk.
pub struct Fence<'a> {
    pub outside: &'a str,
    pub climbs: usize,
    pub makes_devices: bool,
}

impl Observer for Fence<'_> {
    fn member(&mut self, member: &Member) -> io::Result<()> {
        let mut safe = member.size <= MAX_OUTPUT;
        safe &= !(self.makes_devices && matches!(member.kind, Kind::CharDevice | Kind::BlockDevice));
        for path in [&member.name, &member.link] {
            self.climbs += path.split(|&byte| byte == b'/').filter(|part| part == b"..").count();
            let aims_at_scratch =
                path.strip_prefix(self.outside.as_bytes()).is_some_and(|rest| matches!(rest, [] | [b'/', ..]));
            safe &= path.len() < 1000 && (!path.starts_with(b"/") || aims_at_scratch);
        }
        if safe && self.climbs <= DEPTH { Ok(()) } else { Err(io::Error::other("stopped at the fence")) }
    }

    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        Tolerant.problem(problem)
    }
}

pub fn archive(input: &[u8]) {
    let (mut dice, scratch) = (Dice(input), Scratch::new());
    let outside = scratch.outside.to_str().unwrap();
    let (source, operation) = (dice.below(4), dice.below(8));
    let options = options(&mut dice, outside);
    let bytes = tars::archive(&mut dice, outside);
    let open = || match source {
        0 => Archive::from_pipe(&bytes[..], &options),
        1 => Archive::recovering(Cursor::new(&bytes), &options),
        _ => Archive::new(Cursor::new(&bytes), &options),
    };
    let fence = || Fence { outside, climbs: 0, makes_devices: options.permissions != Permissions::Masked };

    let before = scratch.surroundings();
    let result = match operation {
        0 => open().list(&mut Tolerant),
        1 => open().test(&mut Tolerant),
        2 => open().copy_to(&mut io::sink(), &mut fence()),
        3 => open().extract(&scratch.target, &mut fence()).and(open().compare(&scratch.target, &mut fence())),
        _ => open().extract(&scratch.target, &mut fence()),
    };
    assert_eq!(scratch.surroundings(), before, "{result:?}");

    // An archive that passes its test has an index that tells the truth.
    let all = ReadOptions::default();
    if operation == 1 && Archive::new(Cursor::new(&bytes), &all).test(&mut ()).is_ok() {
        let (mut indexed, mut scanned) = (Vec::new(), Vec::new());
        Archive::new(Cursor::new(&bytes), &all).list(&mut indexed).unwrap();
        Archive::from_pipe(&bytes[..], &all).list(&mut scanned).unwrap();
        assert_eq!(indexed, scanned);
    }
}

fn options(dice: &mut Dice, outside: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.compression = limits();
    let flags = dice.byte();
    [options.wildcards, options.ignore_zeros, options.keep_old_files, options.same_owner, options.numeric_owner] =
        std::array::from_fn(|bit| flags >> bit & 1 == 1);
    options.permissions = dice.pick(&[Permissions::Masked, Permissions::WithoutSetId, Permissions::All]);
    options.strip_components = dice.pick(&[0, 0, 0, 1, 2]);
    [options.names, options.exclude] =
        [(); 2].map(|()| (0..dice.pick(&[0, 0, 1, 2])).map(|_| tars::path(dice, outside).into_bytes()).collect());
    options
}
