//! Hostile archives whose tar checksums and frames are valid.

use super::dice::Dice;
use crate::forge::{Frame, varints};
use crate::tar_forge::{Tar, pack};

const PAX_KEYS: [&str; 17] = [
    "path",
    "linkpath",
    "size",
    "mtime",
    "uid",
    "gid",
    "uname",
    "gname",
    "GNU.sparse.name",
    "GNU.sparse.major",
    "GNU.sparse.minor",
    "GNU.sparse.size",
    "GNU.sparse.realsize",
    "GNU.sparse.map",
    "GNU.sparse.offset",
    "GNU.sparse.numbytes",
    "GNU.sparse.numblocks",
];
const CHECKSUM: std::ops::Range<usize> = 148..156;

/// A path from few components, so that members collide. `outside` is the absolute path of a folder to aim at.
pub fn path(dice: &mut Dice, outside: &str) -> String {
    let parts = ["a", "b", "c", "..", ".", "", "outside", "file", "link", "é", "e\u{301}", "*", "[a-c]\\?", outside];
    (0..=dice.below(4)).map(|_| dice.pick(&parts)).collect::<Vec<_>>().join("/")
}

/// An archive of a few members, with an index that is absent, true or damaged.
pub fn archive(dice: &mut Dice, outside: &str) -> Vec<u8> {
    let (mut tar, mut columns, mut member_start) = (Tar::default(), [const { Vec::new() }; 6], 0);
    for _ in 0..dice.below(12) {
        let start = tar.0.len();
        let flag = dice.pick(b"0001122255346xxgLKSDVM7\0");
        let [name, link] =
            [(); 2].map(|()| path(dice, outside)).map(|path| path[..path.floor_char_boundary(100)].to_owned());
        let content = match flag {
            b'1'..=b'6' | b'x' | b'g' | b'S' => Vec::new(),
            b'L' | b'K' => path(dice, outside).into_bytes(),
            _ => dice.bytes().to_vec(),
        };
        tar = match flag {
            b'x' | b'g' => pax(tar, dice, outside),
            b'S' => sparse(tar, dice, &name),
            _ => tar.raw(flag, &name, &link, content.len() as u64, &content),
        };
        if flag != b'S' {
            tar.0[start + 156] = flag;
        }
        edit_header(&mut tar.0[start..start + 512], dice);
        if dice.one_in(8) {
            dice.flip(&mut tar.0[start + 512..]);
        }
        if !b"xgLKV".contains(&flag) {
            let extra = (tar.0.len() - member_start) / 512 - content.len().div_ceil(512);
            add_row(&mut columns, flag, [&name, &link], [content.len() as u64, 2 * extra as u64]);
            member_start = tar.0.len();
        }
    }
    let mut index: Vec<u8> =
        columns.iter().flat_map(|column| [varints(&[column.len() as u64]), column.clone()].concat()).collect();
    match dice.below(6) {
        0 => tar.packed(),
        1 => {
            // Laid out as `ucztar` does it, in small blocks, so that recovery has something to save.
            let members = tar.0.chunks(dice.pick(&[512, 700])).fold(Frame::new(1024), Frame::stored);
            let last = Frame::new(1024).stored(&vec![0; dice.pick(&[1024, 512, 100])]).skippable(1, &pack(&index));
            let mut stream = [members.index().end(), last.index().end()].concat();
            dice.damage(&mut stream);
            stream
        }
        kind => {
            if kind == 2 {
                dice.damage(&mut index);
            }
            tar.packed_with_index(&index)
        }
    }
}

/// A file with holes in one of GNU's formats. Its map is true, but for the edits that any member gets.
fn sparse(tar: Tar, dice: &mut Dice, name: &str) -> Tar {
    let map: Vec<_> =
        (0..dice.below(7)).flat_map(|segment| [600 * segment + dice.below(256), 1 + dice.below(256)]).collect();
    let data = vec![b'd'; map.iter().skip(1).step_by(2).sum()];
    let joined = |separator| map.iter().map(usize::to_string).collect::<Vec<_>>().join(separator);
    match dice.below(3) {
        0 => tar.pax(&[("GNU.sparse.size", "4000"), ("GNU.sparse.map", &joined(","))]).file(name, data),
        1 => {
            let lines = format!("{:\0<512}", format!("{}\n{}\n", map.len() / 2, joined("\n")));
            let records = [("GNU.sparse.major", "1"), ("GNU.sparse.minor", "0"), ("GNU.sparse.realsize", "4000")];
            tar.pax(&records).file(name, [lines.as_bytes(), &data].concat())
        }
        _ => {
            let mut fields: Vec<u8> = map.iter().flat_map(|number| format!("{number:011o}\0").into_bytes()).collect();
            fields.resize(96 + 512, 0);
            let extension = &fields[96..][..if map.len() > 8 { 512 } else { 0 }];
            let (start, mut tar) =
                (tar.0.len(), tar.raw(b'S', name, "", data.len() as u64, &[extension, &data].concat()));
            let map_and_size = [&fields[..96], &[u8::from(map.len() > 8)], b"00000007640"].concat();
            tar.0[start + 386..][..map_and_size.len()].copy_from_slice(&map_and_size);
            tar
        }
    }
}

fn numbers(dice: &mut Dice, count: usize, separator: &str) -> String {
    (0..count).map(|_| dice.number().to_string()).collect::<Vec<_>>().join(separator)
}

fn pax(tar: Tar, dice: &mut Dice, outside: &str) -> Tar {
    let record = |dice: &mut Dice| {
        let key = dice.pick(&PAX_KEYS);
        let value = match dice.below(6) {
            0 => path(dice, outside),
            1 => String::from_utf8_lossy(dice.bytes()).into_owned(),
            2 => format!("-{}", numbers(dice, 2, ".")),
            3 => numbers(dice, 4, ","),
            _ => numbers(dice, 1, ""),
        };
        (key, value)
    };
    let records: Vec<_> = (0..dice.below(6)).map(|_| record(dice)).collect();
    tar.pax(&records.iter().map(|(key, value)| (*key, &value[..])).collect::<Vec<_>>())
}

pub fn edit_header(header: &mut [u8], dice: &mut Dice) {
    for _ in 0..dice.pick(&[0, 0, 0, 1, 2, 6]) {
        // Mode, ids, size, time, devices, and GNU's sparse map and real size.
        let fields = [(100, 8), (108, 8), (116, 8), (124, 12), (136, 12), (329, 8), (386, 12), (398, 12), (483, 12)];
        let ((start, len), number) = (dice.pick(&fields), dice.number());
        let field = &mut header[start..start + len];
        match dice.below(5) {
            0 | 1 => field.copy_from_slice(&format!("{number:024o}\0").as_bytes()[25 - len..]),
            2 => {
                field.copy_from_slice(&i128::from(number as i64).to_be_bytes()[16 - len..]);
                field[0] |= 0x80;
            }
            3 => header[257..265].copy_from_slice(b"ustar\x0000"),
            _ => dice.flip(header),
        }
    }
    header[CHECKSUM].fill(b' ');
    let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
    header[CHECKSUM].copy_from_slice(format!("{sum:07o}\0").as_bytes());
}

/// The row that is true of the header before any edits.
fn add_row(columns: &mut [Vec<u8>; 6], flag: u8, texts: [&str; 2], [size, extra]: [u64; 2]) {
    let kind = if matches!(flag, b'1'..=b'6') { flag } else { b'0' };
    let texts = &texts[..if matches!(kind, b'1' | b'2') { 2 } else { 1 }];
    let names = texts.iter().flat_map(|text| text.bytes().chain([0])).collect();
    let zeros = vec![0; if matches!(kind, b'3' | b'4') { 6 } else { 4 }];
    let attributes = [vec![kind], varints(&[0o755]), zeros].concat();
    let row = [names, attributes, varints(&[size]), varints(&[extra]), vec![0], vec![0]];
    columns.iter_mut().zip(row).for_each(|(column, fields)| column.extend(fields));
}
