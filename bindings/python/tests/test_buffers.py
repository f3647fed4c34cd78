import array
import json
import pickle
import re
import signal
import subprocess
import sys
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

import ucz


@pytest.mark.parametrize("level", range(1, 10))
def test_levels_round_trip(data, level):
    packed = ucz.compress(data[:20_000], level)
    assert len(packed) < 15_000
    assert ucz.decompress(packed) == data[:20_000]


def test_any_bytes_like_object_is_taken():
    numbers = array.array("I", range(100))
    for data in (b"", bytearray(b"abc"), memoryview(b"abcdef")[::2], numbers):
        assert ucz.decompress(bytearray(ucz.compress(data))) == bytes(data)
    for wrong in ("text", 5, None):
        with pytest.raises(TypeError):
            ucz.compress(wrong)


def test_options_reach_the_library(data):
    twice = data[:30_000] * 2
    small = {"level": 1, "block_size": 4096}
    assert len(ucz.compress(twice, **small)) < 0.7 * len(ucz.compress(twice, window=0, **small))
    assert ucz.compress(twice, threads=1, **small) == ucz.compress(twice, threads=3, **small)
    assert ucz.compress(twice, rsyncable=True, **small) != ucz.compress(twice, window=0, **small)
    assert twice in ucz.compress(twice, method="store")
    assert len(ucz.compress(data, method="zstd:9")) < len(ucz.compress(data, method="zstd:1"))


@pytest.mark.parametrize(
    "options", [{"level": 0}, {"level": 257}, {"level": -1}, {"block_size": 1}, {"window": 1}, {"method": "zstd:x"}]
)
def test_a_value_out_of_range_is_refused(options):
    with pytest.raises(ValueError):
        ucz.compress(b"", **options)


@pytest.mark.parametrize("options", [{"levle": 1}, {"levle": None}, {"level": "1"}, {"dictionary": b"bytes"}])
def test_a_wrong_keyword_or_type_is_refused(options):
    with pytest.raises(TypeError):
        ucz.compress(b"", **options)


def test_bad_data_raises_error(data):
    packed = ucz.compress(data, 1)
    with pytest.raises(ucz.TruncatedError) as caught:
        ucz.decompress(packed[:-1])
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), EOFError)
    with pytest.raises(ucz.Error, match="trailing"):
        ucz.decompress(packed + b"x")
    with pytest.raises(ucz.Error, match="gzip"):
        ucz.decompress(zlib.compress(data, wbits=31))
    for limit in ({"max_output": len(data) - 1}, {"memory_limit": 1000}):
        with pytest.raises(ucz.LimitError):
            ucz.decompress(packed, **limit)


def test_conformance_files_of_the_container(corpora):
    table = (corpora / "conformance/README.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+-(?:frame|window|block|short)-[\w-]+\.ucz)` \| (.+?) \|(.*?)\|(.*?)\|", table, re.M)
    assert len(rows) > 30
    for name, verdict, size, crc in rows:
        packed = (corpora / "conformance" / name).read_bytes()
        if verdict == "good":
            content = ucz.decompress(packed)
            assert (len(content), zlib.crc32(content)) == (int(size), int(crc, 16)), name
        else:
            with pytest.raises(ucz.Error):
                ucz.decompress(packed)


def test_other_threads_run_while_it_codes(data):
    """With switching off, the other thread gets its turn only if the call lets go of the interpreter."""
    packed, interval = ucz.compress(data), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        for call in (lambda: ucz.compress(data), lambda: ucz.decompress(packed)):
            go, turns = threading.Event(), []
            other = threading.Thread(target=lambda go=go, turns=turns: turns.append(go.wait()))
            other.start()
            go.set()
            for _ in range(50):
                if not turns:
                    call()
            assert turns
            other.join()
    finally:
        sys.setswitchinterval(interval)


def test_a_signal_stops_a_long_call(data):
    def stop(*_):
        raise KeyboardInterrupt

    # Were the signal to wait for the call's end, it would come on top of an error for the trailing byte.
    endless = ucz.compress(data[:20_000], 9) * 2000 + b"x"
    before = signal.signal(signal.SIGALRM, stop)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            signal.setitimer(signal.ITIMER_REAL, 0.01)
            ucz.decompress(endless, threads=1)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert caught.value.__context__ is None


def test_it_imports_without_fsspec():
    script = "import sys; sys.modules['fsspec'] = None; import ucz; print(ucz.decompress(ucz.compress(b'ok')))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "b'ok'\n"


def test_many_strings_are_each_coded_alone(dictionary, rows):
    streams = dictionary.compress_many(iter(rows))
    assert streams[4500] == dictionary.compress(rows[4500]) == dictionary.compress(rows[4500].encode())
    assert sum(map(len, streams)) < sum(map(len, rows)) / 4
    assert dictionary.decompress_many(streams) == [row.encode() for row in rows]
    assert dictionary.decompress_many(dictionary.compress_many([b"", b"\xff\0"])) == [b"", b"\xff\0"]
    assert dictionary.compress_many([]) == []
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(dictionary.decompress, streams[:200])) == [row.encode() for row in rows[:200]]
    with pytest.raises(ucz.LimitError):
        dictionary.decompress_many(streams, max_output=10)
    with pytest.raises(TypeError):
        dictionary.compress_many(rows[0])


def test_a_frame_names_its_dictionary(dictionary, rows, tmp_path, monkeypatch):
    row, other = rows[999].encode(), ucz.Dictionary.train(["something else"] * 20)
    packed = ucz.compress(row, dictionary=dictionary)
    assert len(packed) < len(row) / 2
    assert ucz.decompress(packed, dictionary=[dictionary, other]) == row
    for wrong in (None, other):
        with pytest.raises(ucz.DictionaryError, match=dictionary.id):
            ucz.decompress(packed, dictionary=wrong)
    (tmp_path / "rows.dict").write_bytes(bytes(dictionary))
    monkeypatch.setenv("UCZ_DICTIONARIES", str(tmp_path))
    assert ucz.decompress(packed, find_dictionaries=True) == row
    assert ucz.Dictionary.find(dictionary.id) == dictionary != other


def test_a_dictionary_is_saved_and_checked(dictionary, tmp_path):
    (tmp_path / "saved").write_bytes(bytes(dictionary))
    copies = [ucz.Dictionary.open(tmp_path / "saved"), pickle.loads(pickle.dumps(dictionary))]
    assert {dictionary, *copies} == {dictionary}
    damaged = bytearray(bytes(dictionary))
    damaged[len(damaged) // 2] ^= 1
    for fail in (
        lambda: ucz.Dictionary(damaged).verify(),
        lambda: ucz.Dictionary.open(tmp_path / "absent"),
        lambda: ucz.Dictionary.train([]),
        lambda: ucz.Dictionary.train(tokenizer="{}"),
    ):
        with pytest.raises(ucz.DictionaryError):
            fail()


def test_a_dictionary_is_made_from_a_vocabulary():
    words = ["▁привет", "▁мир", "▁世界", *"▁приветм世界"]
    vocabulary = json.dumps({"model": {"type": "Unigram", "vocab": [[word, -3.0] for word in words]}})
    dictionary = ucz.Dictionary.train(tokenizer=vocabulary, max_size=1 << 20)
    stream = dictionary.compress("привет мир 世界")
    assert len(stream) < 8
    assert dictionary.decompress(stream).decode() == "привет мир 世界"


def test_the_examples_in_the_manual_run(corpora, tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (corpora.parent / "docs/python.md").read_text("utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    exec("".join(examples), names := {})
    assert names["bag"].compute(scheduler="sync") == ["первая строка\n", "第二行\n"]
    assert list(names["frame"]["город"]) == ["Київ", "東京"]
