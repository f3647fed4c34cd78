import io
import os
import random
import signal

import dask
import dask.bag
import fsspec
import pytest
from distributed import Client, LocalCluster

import ucz
import ucz.dask


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="sync"):
        yield


def save(path, content, block_size=4096, window=0, **options):
    with fsspec.open(str(path), "wb") as file:
        file.write(ucz.compress(content, 1, block_size=block_size, window=window, **options))
    return str(path)


@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_one_file_is_split_and_each_block_decoded_once(protocol, tmp_path, text, data, monkeypatch):
    url, ranges, read_chunk = save(f"{protocol}://{tmp_path}/a.ucz", data), [], ucz.dask._read_chunk
    monkeypatch.setattr(ucz.dask, "_read_chunk", lambda *call: ranges.append(call[2:4]) or read_chunk(*call))
    bag = ucz.dask.read_text(url, "16KiB")
    assert bag.npartitions == -(-len(data) // 16384)
    assert bag.compute() == list(io.StringIO(text))
    assert sum(end - start for start, end in ranges) == len(data)
    assert ucz.dask.read_text(url, None).npartitions == 1


@pytest.mark.parametrize("delimiter", [None, "\n", "\r\n", "\n\n", "яaя"])
def test_lines_are_whole_wherever_blocks_end(delimiter, tmp_path):
    chance = random.Random(3)
    for ending in ("", delimiter or "\n", "long" * 50):
        pieces = chance.choices(["\n", "\r", "я", "a", "яa", "語" * 70], [9, 3, 5, 5, 5, 1], k=150)
        text = "".join(pieces) + ending
        (tmp_path / "plain").write_bytes(text.encode())
        expected = dask.bag.read_text(tmp_path / "plain", encoding="utf-8", linedelimiter=delimiter).compute()
        if delimiter not in (None, "\n", "\r\n"):
            # With such a delimiter, dask translates line ends only if it does not split the file. We never do.
            *ended, last = text.split(delimiter)
            expected = [line + delimiter for line in ended] + [last] * bool(last)
        bag = ucz.dask.read_text(save(tmp_path / "a.ucz", text.encode(), 64), 1, linedelimiter=delimiter)
        assert bag.npartitions > 5
        assert bag.compute() == expected


@pytest.mark.parametrize(("encoding", "splits"), [("utf-8-sig", True), ("gb18030", True), ("utf-16", False)])
def test_encodings(encoding, splits, tmp_path):
    lines = [f"\ufeff上ਊ{n}\n" for n in range(100)]
    bag = ucz.dask.read_text(save(tmp_path / "a.ucz", "".join(lines).encode(encoding), 64), 1, encoding)
    assert (bag.npartitions > 1, bag.compute()) == (splits, lines)


def test_a_partition_is_as_large_as_the_blocks_that_it_borrows(tmp_path, data):
    chance, lines = random.Random(4), data.splitlines(keepends=True)
    content = data + b"".join(b"".join(lines[n : n + 20]) for n in chance.choices(range(len(lines)), k=150))
    spliced, plain = (ucz.dask.read_text(save(tmp_path / f"{w}.ucz", content, 16384, w), 1) for w in (None, 0))
    assert 2 < spliced.npartitions < plain.npartitions
    assert "".join(spliced) == content.decode()


def test_many_files_with_paths_and_a_dictionary(tmp_path, dictionary, rows):
    save(tmp_path / "0.ucz", b"")
    path = save(tmp_path / "1.ucz", "\n".join(rows[:50]).encode(), 256, dictionary=dictionary)
    bag = ucz.dask.read_text(tmp_path / "*.ucz", 1000, include_path=True, dictionary=dictionary)
    assert [(line.strip(), name) for line, name in bag] == [(row, path) for row in rows[:50]]
    with pytest.raises(ucz.DictionaryError):
        ucz.dask.read_text(path).compute()


def test_damage_and_change_are_errors(tmp_path, data):
    path = tmp_path / "a.ucz"
    bag, packed = ucz.dask.read_text(save(path, data), 10_000), bytearray(path.read_bytes())
    packed[5000] ^= 1
    path.write_bytes(packed)
    with pytest.raises(ucz.Error, match=r"a\.ucz: corrupt"):
        bag.compute()
    save(path, data + b"more")
    with pytest.raises(ucz.Error, match="changed"):
        bag.compute()
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ucz.TruncatedError):
        ucz.dask.read_text(path)
    with pytest.raises(FileNotFoundError):
        ucz.dask.read_text(tmp_path / "*.absent")


def test_to_textfiles_names_its_files(tmp_path):
    bag, root = dask.bag.from_sequence(["один", "два", b"three"], npartitions=2), f"memory://{tmp_path}"
    assert ucz.dask.to_textfiles(bag, f"{root}/d") == [f"{tmp_path}/d/0.ucz", f"{tmp_path}/d/1.ucz"]
    assert ucz.dask.read_text(f"{root}/d/*").compute() == ["один\n", "два", "three"]
    writes = ucz.dask.to_textfiles(bag, tmp_path / "*.ucz", "ab".__getitem__, compute=False, last_endline=True)
    assert not list(tmp_path.iterdir())
    dask.compute(writes)
    assert ucz.decompress((tmp_path / "b.ucz").read_bytes()) == b"three\n"
    with pytest.raises(ValueError, match="2 partitions"):
        ucz.dask.to_textfiles(bag, tmp_path / "one.ucz")
    with pytest.raises(TypeError):
        ucz.dask.to_textfiles(dask.bag.from_sequence(["a", 1], npartitions=1), tmp_path / "half.ucz")
    assert not (tmp_path / "half.ucz").exists()


def test_a_cluster_reads_and_writes_though_a_worker_is_killed(tmp_path, text, data):
    victim, lines = tmp_path / "victim", list(io.StringIO(text))

    def die_once_midway(line):
        if line.startswith("1501 ") and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return line.removesuffix("\n")

    # Even with no dashboard, the scheduler takes a port for its health page.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **loopback) as cluster,
        Client(cluster) as client,
        dask.config.set(scheduler=client),
    ):
        before = set(client.run(os.getpid).values())
        bag = ucz.dask.read_text(save(tmp_path / "a.ucz", data), 10_000)
        assert set(bag.map_partitions(lambda _: [os.getpid()]).compute()) == before
        paths = ucz.dask.to_textfiles(bag.map(die_once_midway), tmp_path / "out", last_endline=True, level=1)
        assert int(victim.read_text()) in before
        assert ucz.dask.read_text(paths).compute() == lines
