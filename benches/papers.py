#!/usr/bin/env python3
"""Print the sizes and speeds of docs/papers.md. Run it from the project's root after `cargo build --release`.

Needs lz4 and tar. Speeds are CPU time on one thread, the best of five runs taken in turn with the peer.
"""

import argparse
import csv
import json
import resource
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

UCZ = "target/release/ucz"


def output(command: list[str], data: bytes = b"") -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def raw_size(data: bytes, algorithm: str, preset: str) -> int:
    flags = ["--raw", "--algo", algorithm, "--preset", preset]
    stream = output([UCZ, *flags], data)
    assert output([UCZ, "-d", *flags], stream) == data
    return len(stream)


def sizes(shared: Path) -> None:
    rows = list(csv.DictReader((shared / "corpora/paper-sizes.csv").read_text().splitlines()))
    for name in ("lza", "lub", "lut", "lpt", "pub", "put", "ppt"):
        algorithm = "ppt" if name.startswith("p") else "lpt"
        groups: dict[str, list[tuple[float, float]]] = {}
        for row in rows:
            data = (shared / "corpora/paper" / row["file"]).read_bytes()
            ours = raw_size(data, algorithm, "paper" if name == algorithm else name)
            groups.setdefault(row["file"].split("/")[0], []).append((8 * int(row[name]) / len(data), 8 * ours / len(data)))
        means = (f"{group} " + " / ".join(f"{mean(side):.3f}" for side in zip(*files)) for group, files in groups.items())
        gap = max(abs(theirs - ours) for files in groups.values() for theirs, ours in files)
        print(name.upper(), *means, f"widest gap {gap:.4f}", sep="   ")
    for case in map(json.loads, (shared / "unishox/vectors.jsonl").read_text().splitlines()):
        if "label" in case:
            data = bytes.fromhex(case["input"])
            print(f"{case['label']}: {len(data)} bytes, {case['paper_size']} / {raw_size(data, 'unishox', '0')}")
    for book in ("austen.txt", "jushi.txt"):
        data = (shared / "corpora/training" / book).read_bytes()
        print(book, *(f"{preset} {len(data) / raw_size(data, 'acm', preset):.3f}" for preset in ("english", "trained", "tcs")))


def seconds(command: list[str], path: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with path.open("rb") as source:
        subprocess.run(command, stdin=source, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def race(data: bytes, flags: list[str], peer: list[str]) -> None:
    tools = [[UCZ, "-T1", *flags], peer]
    with tempfile.TemporaryDirectory() as folder:
        plain, *packed = (Path(folder, name) for name in ("plain", "ours", "theirs"))
        plain.write_bytes(data)
        for tool, path in zip(tools, packed):
            path.write_bytes(output(tool, data))
        for way, flag, inputs in (("compress", "-c", [plain, plain]), ("decompress", "-dc", packed)):
            runs = [[seconds([*tool, flag], path) for tool, path in zip(tools, inputs)] for _ in range(5)]
            ours, theirs = map(min, zip(*runs))
            print(f"{' '.join(flags)}, {way}: {len(data) / ours / 1e6:.0f} MB/s, {theirs / ours:.2f} times {' '.join(peer)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path, nargs="?", default=Path("../shared"), help="the folder with corpora/ and unishox/")
    shared = parser.parse_args().shared
    sizes(shared)
    race(output(["tar", "--sort=name", "-C", str(shared / "corpora"), "-cf", "-", "world"]), ["--algo", "lpt"], [UCZ, "-T1"])
    for preset in ("english", "trained"):
        race(100 * (shared / "corpora/training/austen.txt").read_bytes(), ["--algo", "acm", "--preset", preset], ["lz4", "-c"])


if __name__ == "__main__":
    main()
