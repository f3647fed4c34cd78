import errno
import io
import os
import random
import signal
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor

import fsspec
import pandas
import pytest

import ucz


@pytest.fixture
def path(tmp_path):
    return tmp_path / "文.ucz"


def test_text_written_in_lines_is_as_if_compressed_at_once(path, text, data):
    with ucz.open(path, "wt", 1) as file:
        file.writelines(text.splitlines(keepends=True))
    assert path.read_bytes() == ucz.compress(data, 1)
    with ucz.open(os.fsencode(path), "rt") as file:
        assert list(file) == list(io.StringIO(text))


def test_encoding_and_newline_apply(path):
    with ucz.open(path, "wt", encoding="utf-16-le", newline="\r\n") as file:
        file.write("да\n")
    assert ucz.decompress(path.read_bytes()) == "да\r\n".encode("utf-16-le")


@pytest.mark.parametrize("first_mode", ["wt", "at"])
def test_utf16_gets_one_byte_order_mark(path, first_mode):
    for mode in (first_mode, "at"):
        with ucz.open(path, mode, encoding="utf-16") as file:
            file.write("да")
    assert ucz.decompress(path.read_bytes()) == "дада".encode("utf-16")


@pytest.mark.parametrize("ending", ["", "cycle = [file]; cycle.append(cycle); del file, cycle; gc.collect()"])
def test_a_file_that_is_never_closed_is_finished(path, ending):
    script = f"import gc, sys, ucz; file = ucz.open(sys.argv[1], 'wt'); file.write('kept'); {ending}"
    assert subprocess.run([sys.executable, "-c", script, path], capture_output=True).stderr == b""
    assert ucz.decompress(path.read_bytes()) == b"kept"


def test_a_long_write_of_any_buffer_is_whole(path, data):
    words = memoryview(data[:100_000] * 24).cast("I")
    with ucz.open(path, "w", 1) as file:
        assert [file.write(part) for part in (words, words[:8:2], bytearray())] == [2_400_000, 16, 0]
    assert ucz.decompress(path.read_bytes()) == bytes(words) + bytes(words[:8:2])


def test_append_adds_and_exclusive_refuses(path):
    for mode, part in (("x", b"one "), ("ab", b"two "), ("a", memoryview(b"three"))):
        with ucz.open(path, mode) as file:
            assert file.write(part) == len(part) == file.tell()
    with pytest.raises(FileExistsError):
        ucz.open(path, "xb")
    with ucz.open(path) as file:
        assert (file.peek()[:1], file.read(5), file.read(), file.read()) == (b"o", b"one t", b"wo three", b"")
        assert (file.name, file.mode) == (str(path), "rb")


@pytest.mark.parametrize(
    "arguments",
    [
        {"mode": "w", "level": 10},
        {"mode": "w+"},
        {"mode": "wbt"},
        {"mode": "wb", "encoding": "utf-8"},
        {"mode": "wt", "encoding": "no such"},
        {"mode": "wt", "newline": "x"},
    ],
)
def test_a_wrong_argument_leaves_the_file_alone(path, arguments):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError)):
        ucz.open(path, **arguments)
    assert path.read_bytes() == b"precious"


def test_a_file_refuses_the_other_direction_and_use_after_closing(path):
    with ucz.open(path, "w") as writer, pytest.raises(io.UnsupportedOperation):
        writer.read()
    with ucz.open(path) as reader, pytest.raises(io.UnsupportedOperation):
        reader.write(b"")
    for use in (reader.read, reader.tell, writer.flush, lambda: writer.write(b"x")):
        with pytest.raises(ValueError, match="closed"):
            use()
    writer.close()


def test_seeking_in_a_stream_that_starts_within_a_file(data):
    content = data * 2
    outer = io.BytesIO(b"prefix" + ucz.compress(content, 1, block_size=8192))
    outer.seek(6)
    chance = random.Random(2)
    with ucz.open(outer) as file:
        assert file.read(10) == content[:10]
        assert file.seek(0, io.SEEK_END) == len(content) == file.seek(len(content) + 5)
        for _ in range(30):
            start, size = chance.randrange(len(content)), chance.randrange(20_000)
            assert file.seek(start - file.tell(), io.SEEK_CUR) == start
            assert file.read(size) == content[start : start + size]
        file.seek(0)
        assert file.read() == content
    assert not outer.closed


def test_seeking_decodes_only_what_is_read_and_errors_name_the_file(path, data):
    packed = bytearray(ucz.compress(data, 1, block_size=8192, window=0))
    packed[1000] ^= 1
    path.write_bytes(packed)
    with ucz.open(path) as file:
        with pytest.raises(ucz.Error, match=r"文\.ucz: corrupt"):
            file.read()
        file.seek(100_000)
        assert file.read() == data[100_000:]
    with ucz.open(path, max_output=1000) as file, pytest.raises(ucz.LimitError):
        file.seek(5)


def test_what_is_flushed_comes_through_a_pipe():
    source, sink = os.pipe()
    with open(source, "rb") as source, open(sink, "wb") as sink, ucz.open(source, threads=1) as reader:
        assert not reader.seekable()
        with ucz.open(sink, "w") as writer:
            writer.write(b"first\n")
            writer.flush()
            assert reader.readline() == b"first\n"
        sink.close()
        assert reader.read() == b""


class Disk(io.RawIOBase):
    """Takes a few bytes at a time, and fails once when it is full."""

    def __init__(self, room):
        self.room, self.held = room, bytearray()

    def write(self, data):
        if len(self.held) >= self.room:
            self.room = 1 << 30
            raise OSError(errno.ENOSPC, "full")
        self.held += data[:100]
        return min(len(data), 100)


def test_short_writes_lose_nothing(data):
    with ucz.open(disk := Disk(1 << 30), "w", 1) as file:
        file.write(data)
    assert ucz.decompress(disk.held) == data


def test_a_failed_write_never_passes_for_success(data):
    file = ucz.open(disk := Disk(500), "w", 1, block_size=4096)
    with pytest.raises(OSError) as caught:
        file.write(data)
    assert caught.value.errno == errno.ENOSPC
    with pytest.raises(OSError, match="full"):
        file.close()
    assert file.closed
    with pytest.raises(ucz.TruncatedError):
        ucz.decompress(disk.held)


def test_an_interrupted_write_leaves_what_came_before(path):
    content = os.urandom(1 << 20).hex().encode() * 30
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ucz.open(path, "w", 4, block_size=1 << 16, window=0, threads=1) as file:
            signal.setitimer(signal.ITIMER_REAL, 0.005)
            file.write(content)
    finally:
        signal.signal(signal.SIGALRM, before)
    kept = ucz.decompress(path.read_bytes())
    assert content.startswith(kept) and len(kept) < len(content)


def test_threads_can_share_a_writer(path):
    lines = [b"%d %s\n" % (n, b"x" * 300) for n in range(1000)]
    with ucz.open(path, "w", 1) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, lines))
    with ucz.open(path) as file:
        assert sorted(file) == sorted(lines)


@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_fsspec_and_pandas_infer_it(protocol, tmp_path):
    url, frame = f"{protocol}://{tmp_path}/t.csv.ucz", pandas.DataFrame({"город": ["Київ", "東京"], "n": [1, 2]})
    with fsspec.open(url, "wt", compression="infer", encoding="utf-8") as file:
        frame.to_csv(file, index=False)
    with fsspec.open(url) as file:
        assert ucz.decompress(file.read()).decode() == "город,n\nКиїв,1\n東京,2\n"
    # pandas keeps file:// for itself, and leaves its other name to fsspec.
    url = url.replace("file://", "local://")
    assert pandas.read_csv(url, storage_options={"compression": "infer"}).equals(frame)


def make_archive(path, *entries):
    with ucz.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        for name, content in entries:
            info = tarfile.TarInfo(name)
            info.mtime, info.size = 1.5, len(content or b"")
            info.type = tarfile.DIRTYPE if content is None else tarfile.REGTYPE
            info.mode = 0o755
            tar.addfile(info, io.BytesIO(content or b""))


def test_archives_are_listed_read_and_extracted(path, tmp_path):
    make_archive(path, ("d", None), ("d/猫.txt", b"old"), ("d/\udcff.bin", b""), ("d/猫.txt", b"new!"))
    listed = [(m.name, m.kind, m.size, m.mtime_ns) for m in ucz.archive.members(path, exclude="*.txt")]
    assert listed == [("d/", "directory", 0, 1_500_000_000), ("d/\udcff.bin", "file", 0, 1_500_000_000)]
    assert ucz.archive.members(path, []) == []
    assert (ucz.archive.read(path, "d/猫.txt"), ucz.archive.read(path, b"d/\xff.bin")) == (b"new!", b"")
    for name in ("d", "absent"):
        with pytest.raises(ucz.ArchiveError, match=name):
            ucz.archive.read(path, name)
    ucz.archive.extract(path, tmp_path / "out", "*.txt", wildcards=True, strip_components=1)
    assert [(file.name, file.read_bytes()) for file in (tmp_path / "out").iterdir()] == [("猫.txt", b"new!")]
    with pytest.raises(ucz.ArchiveError):
        ucz.archive.extract(path, tmp_path / "out", strip_components=1, keep_old_files=True)


def test_extraction_stays_in_its_directory(path, tmp_path):
    make_archive(path, ("../escaped", b"x"))
    with pytest.raises(ucz.ArchiveError):
        ucz.archive.extract(path, tmp_path / "out")
    assert not (tmp_path / "escaped").exists()


def test_archives_with_an_index(corpora):
    good = corpora / "conformance/good-archive.tar.ucz"
    ucz.archive.verify(good)
    members = {member.kind: member for member in ucz.archive.members(io.BytesIO(good.read_bytes()))}
    assert set(members) == {"directory", "file", "hardlink", "symlink"}
    content = ucz.archive.read(good, members["file"].name)
    assert len(content) == members["file"].size > 0
    assert ucz.archive.read(good, members["hardlink"].name) == content
    with pytest.raises(ucz.ArchiveError, match="index-lies"):
        ucz.archive.verify(corpora / "conformance/bad-archive-index-lies.tar.ucz")
