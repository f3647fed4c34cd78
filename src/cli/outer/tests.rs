use std::io::Seek;
use std::path::Path;

use super::*;

const BUILT_IN: [Format; 5] = [Format::Gzip, Format::Xz, Format::Lzma, Format::Bzip2, Format::Zstd];

fn content(len: usize) -> Vec<u8> {
    (0_u64..).flat_map(|number| format!("строка {}\n", number * number % 9973).into_bytes()).take(len).collect()
}

fn file_of(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).and_then(|()| file.rewind()).unwrap();
    file
}

fn pipe_of(bytes: &[u8]) -> File {
    let ((reader, mut writer), bytes) = (io::pipe().unwrap(), bytes.to_vec());
    std::thread::spawn(move || bytes.chunks(333).try_for_each(|chunk| writer.write_all(chunk)));
    std::os::fd::OwnedFd::from(reader).into()
}

fn write(method: &Method, content: &[u8], threads: usize, step: usize) -> io::Result<Vec<u8>> {
    let (mut file, mut packed) = (file_of(b""), Vec::new());
    let mut writer = Writer::new(method, file.try_clone()?, &Options::new().level(1).threads(threads))?;
    content.chunks(step).try_for_each(|chunk| writer.write_all(chunk))?;
    writer.finish()?;
    file.rewind().and_then(|()| file.read_to_end(&mut packed)).map(|_| packed)
}

fn read(method: &Method, file: File, options: &Options) -> io::Result<Vec<u8>> {
    let (mut reader, mut content) = (Reader::new(method, sniff(file)?.1, options)?, Vec::new());
    let outcome = reader.read_to_end(&mut content);
    assert_eq!(reader.finish().is_ok(), outcome.is_ok(), "an error must not be forgotten");
    outcome.map(|_| content)
}

fn packed(format: Format, content: &[u8]) -> Vec<u8> {
    write(&Method::Format(format), content, 1, 1000).unwrap()
}

fn unpacked(format: Format, packed: &[u8]) -> Result<Vec<u8>, String> {
    read(&Method::Format(format), file_of(packed), &Options::new().threads(2)).map_err(|error| error.to_string())
}

#[test]
fn each_format_is_known_and_read_back_and_its_bytes_depend_on_the_content_alone() {
    for content in [content(0), content(1_200_000)] {
        for format in BUILT_IN.into_iter().chain([Format::Ucz]) {
            let (method, packed) = (Method::Format(format), packed(format, &content));
            assert!(write(&method, &content, 3, 700_000).unwrap() == packed, "{format:?}");
            assert_eq!(sniff(pipe_of(&packed)).unwrap().0, Some(format));
            assert!(read(&method, pipe_of(&packed), &Options::new().threads(1)).unwrap() == content);
            assert!(unpacked(format, &packed).unwrap() == content);
        }
    }
}

#[test]
fn members_join_with_padding_but_not_with_other_data() {
    for format in BUILT_IN {
        let [first, second] = [&b"first "[..], b"second"].map(|text| packed(format, text));
        let joined = [&first[..], &[0; 4], &second, &second, &[0; 777]].concat();
        assert_eq!(unpacked(format, &joined).unwrap(), b"first secondsecond");
        assert!(unpacked(format, &[&first[..], b"and then some other data"].concat()).is_err(), "{format:?}");
    }
}

#[test]
fn every_cut_and_a_wrong_checksum_are_errors() {
    for format in BUILT_IN {
        let mut packed = packed(format, &content(200));
        for len in 0..packed.len() {
            assert!(unpacked(format, &packed[..len]).unwrap_err().starts_with("truncated"), "{format:?} {len}");
        }
        if format != Format::Lzma {
            *packed.iter_mut().nth_back(2).unwrap() ^= 1;
            assert!(unpacked(format, &packed).unwrap_err().starts_with("corrupt"), "{format:?}");
        }
    }
}

#[test]
fn the_limits_on_memory_and_output_hold() {
    for format in BUILT_IN {
        let packed = packed(format, &content(300_000));
        let refusal = |options| read(&Method::Format(format), file_of(&packed), &options).unwrap_err().to_string();
        assert!(refusal(Options::new().max_output(299_999)).contains("output limit"));
        if matches!(format, Format::Xz | Format::Lzma | Format::Zstd) {
            assert!(refusal(Options::new().memory_limit(10_000)).contains("--memory"));
        }
    }
}

#[test]
fn a_writer_that_is_dropped_leaves_no_stream_that_passes_for_whole() {
    for format in BUILT_IN {
        let (mut file, options) = (file_of(b""), Options::new().level(1).threads(1));
        let mut writer = Writer::new(&Method::Format(format), file.try_clone().unwrap(), &options).unwrap();
        writer.write_all(&content(300_000)).unwrap();
        drop(writer);
        file.rewind().unwrap();
        assert!(read(&Method::Format(format), file, &options).is_err(), "{format:?}");
    }
}

#[test]
fn an_output_that_cannot_be_written_is_an_error() {
    for format in BUILT_IN.into_iter().chain([Format::Plain, Format::Ucz]) {
        let writer = Writer::new(&Method::Format(format), File::open("/dev/null").unwrap(), &Options::new().threads(2));
        assert!(writer.and_then(|mut writer| writer.write_all(b"text").and_then(|()| writer.finish())).is_err());
    }
}

#[test]
fn a_tar_is_plain_whatever_its_first_name_spells() {
    for name in [&b"BZh91AY&SY"[..], b"\x1F\x8B\x08", b"\xF5UCZ", b"LZIP", b"]"] {
        let mut header = tar::Header::new_old();
        header.as_old_mut().name[..name.len()].copy_from_slice(name);
        header.set_cksum();
        assert_eq!(Format::by_content(header.as_bytes()), Some(Format::Plain));
    }
    assert_eq!(Format::by_content(&[0; 512]), Some(Format::Plain));
    assert_eq!([&b""[..], &content(600), &[0; 100]].map(Format::by_content), [None; 3]);
}

#[test]
fn a_suffix_names_a_format() {
    let formats =
        ["a.tar", "d.gz/a.tgz", ".tar.zst", "a.tar.Z", "a.gz/b", "gz"].map(|name| Format::by_suffix(Path::new(name)));
    assert_eq!(
        formats,
        [Some(Format::Plain), Some(Format::Gzip), Some(Format::Zstd), Some(Format::Compress), None, None]
    );
}

#[test]
fn a_program_takes_arguments_and_its_status_counts() {
    let (content, program) = (content(1_200_000), |command: &str| Method::Program(command.into()));
    let theirs = write(&program("gzip -1 '-n'"), &content, 1, 5000).unwrap();
    assert!(unpacked(Format::Gzip, &theirs).unwrap() == content);
    let ours = packed(Format::Gzip, &content);
    for file in [file_of(&ours), pipe_of(&ours)] {
        assert!(read(&program("gzip -q"), file, &Options::new()).unwrap() == content);
    }
    for (command, words) in
        [("cat; exit 3", "status 3"), ("true", "before it had read"), ("exec 2>&-; /no/such", "installed")]
    {
        assert!(write(&program(command), &content, 1, 5000).unwrap_err().to_string().contains(words), "{command}");
    }
    assert!(read(&program("cat; false"), pipe_of(b"text"), &Options::new()).is_err());
}

#[test]
fn the_format_of_compress_is_read_by_whichever_program_there_is() {
    // The header, and then "a" and "b" as codes of nine bits.
    let packed = b"\x1F\x9D\x90\x61\xC4\x00";
    assert_eq!(Format::by_content(packed), Some(Format::Compress));
    assert_eq!(unpacked(Format::Compress, packed).unwrap(), b"ab");
}
