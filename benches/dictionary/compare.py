#!/usr/bin/env python3
"""Short strings with a dictionary, beside Unishox2, brotli and zstd.

    cargo build --release --bins --example dictionary-driver
    benches/dictionary/compare.py DICTIONARY FOLDER

FOLDER has a text file for each language, with a sentence to a line. zstd trains a dictionary on the first half of each
file, and every tool is measured on the second half, a sentence at a time and with no checksum. The table is in Markdown.
It needs the programs brotli and zstd.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

DRIVER = Path(__file__).resolve().parents[2] / "target/release/examples/dictionary-driver"
COLUMNS = ["UTF-8", "brotli -q 11", "Unishox2", "zstd -19 -D", "ucz --raw -D", "/ Unishox2", "Compress", "Decompress"]
ZSTD_MAGIC = 4


def write_each(folder: Path, lines: list[str]) -> list[str]:
    folder.mkdir()
    paths = [folder / str(number) for number in range(len(lines))]
    for path, line in zip(paths, lines):
        path.write_bytes(line.encode())
    return [str(path) for path in paths]


def output(*command: str | Path) -> bytes:
    done = subprocess.run(command, capture_output=True)
    if done.returncode:
        sys.exit(f"{command[0]}: {done.stderr.decode(errors='replace')}")
    return done.stdout


def measure(dictionary: str, text: Path, scratch: Path) -> list[float]:
    """The mean bytes for each tool, our ratio to Unishox2, and our times over the time that it takes to compress."""
    lines = [line for line in text.read_text(encoding="utf-8").split("\n") if line]
    known, tested = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    files = write_each(scratch / "tested", tested)
    output("zstd", "--train", "-o", scratch / "zstd", *write_each(scratch / "known", known))
    bare_zstd = ["zstd", "-19", "-c", "--no-check", "--no-dictID", "--no-content-size", "-D", scratch / "zstd"]
    zstd = len(output(*bare_zstd, *files)) - ZSTD_MAGIC * len(files)
    output("brotli", "-q", "11", *files)
    brotli = sum(Path(f"{file}.br").stat().st_size for file in files)
    (scratch / "lines").write_text("\n".join(tested), encoding="utf-8")
    ours, unishox, compress, decompress, peer = map(int, output(DRIVER, dictionary, scratch / "lines").split())
    sizes = [sum(len(line.encode()) for line in tested), brotli, unishox, zstd, ours]
    return [size / len(tested) for size in sizes] + [ours / unishox, compress / peer, decompress / peer]


def print_row(name: str, row: list[float]) -> None:
    cells = [f"{size:.1f}" for size in row[:5]] + [f"{row[5]:.3f}"] + [f"{time:.2f}" for time in row[6:]]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(f"| Language | {' | '.join(COLUMNS)} |\n|---|{'---:|' * len(COLUMNS)}")
    rows = []
    for text in sorted(Path(sys.argv[2]).glob("*.txt")):
        with tempfile.TemporaryDirectory() as scratch:
            rows.append(measure(sys.argv[1], text, Path(scratch)))
        print_row(text.stem, rows[-1])
    print_row("**Mean**", [mean(column) for column in zip(*rows)])


if __name__ == "__main__":
    main()
