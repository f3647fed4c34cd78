#!/usr/bin/env python3
"""Run every level of ucz beside its peers on a corpus, and write a table and a plot.

The corpus is a file, or a folder, which is taken as one tar. Each subfolder of a folder counts as a language and is also
measured alone. Every size comes from a checked round trip.

Needs: cargo build --release; apt-get install 7zip brotli bzip2 bzip3 time xz-utils zpaq zstd
"""

import argparse
import filecmp
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from plot import Point, plot

# A tool is timed again, up to --runs times, until it has taken this many seconds.
PATIENCE = 30


@dataclass
class Tool:
    """Shell lines that turn `in` into `packed.x`, and that into `out`, on one thread."""

    family: str
    setting: str
    compress: str
    decompress: str
    size: int = 0
    seconds: list[list[float]] = field(default_factory=lambda: [[], []])
    peak_kib: int = 0
    languages: list[int] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.family} {self.setting}".strip()


def tools(ucz: Path) -> list[Tool]:
    def filters(family: str, program: str, *settings: str) -> list[Tool]:
        return [Tool(family, flag, f"{program} {flag} <in >packed.x", f"{program} -d <packed.x >out") for flag in settings]

    ppmd = "7zz a -t7z -mmt1 -m0=PPMd:o={}:mem=256m packed.x in"
    return [
        *filters("ucz", f"'{ucz}' -T1", *(f"-{level}" for level in range(1, 10))),
        *filters("gzip", "gzip", "-1", "-6", "-9"),
        *filters("zstd", "zstd --single-thread", "-1", "-3", "-9", "-19"),
        *filters("brotli", "brotli -c", "-q 1", "-q 5", "-q 11"),
        *filters("xz", "xz -T1", "-1", "-9"),
        *filters("bzip2", "bzip2", "-9"),
        Tool("bzip3", "", "bzip3 -e <in >packed.x", "bzip3 -d <packed.x >out"),
        *(Tool("PPMd", f"o{order}", ppmd.format(order), "7zz e -so packed.x >out") for order in (6, 16)),
        *(Tool("zpaq", flag, f"zpaq a packed.x in {flag} -t1", "zpaq x packed.x in -to out -t1") for flag in ("-m4", "-m5")),
    ]


def run(line: str, folder: Path) -> tuple[float, int]:
    """The seconds that a shell line takes, and its peak memory in KiB."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", "-o", "peak", "sh", "-c", line], cwd=folder, capture_output=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{line}: {done.stderr.decode(errors='replace').strip()}")
    return seconds, int((folder / "peak").read_text())


def round_trip(tool: Tool, folder: Path) -> tuple[int, list[tuple[float, int]]]:
    for name in ("packed.x", "out"):
        (folder / name).unlink(missing_ok=True)
    costs = [run(line, folder) for line in (tool.compress, tool.decompress)]
    if not filecmp.cmp(folder / "in", folder / "out", shallow=False):
        sys.exit(f"{tool.name}: the round trip changed the data")
    filecmp.clear_cache()
    return (folder / "packed.x").stat().st_size, costs


def stage(corpus: Path, folder: Path) -> int:
    """Puts the corpus in `folder` as `in`, and returns its size."""
    if corpus.is_dir():
        fixed = ["--sort=name", "--mtime=@0", "--owner=0", "--group=0", "--numeric-owner", "--mode=u=rwX,go=rX"]
        subprocess.run(["tar", *fixed, "-C", corpus.parent, "-cf", folder / "in", corpus.name], check=True)
    else:
        shutil.copyfile(corpus, folder / "in")
    return (folder / "in").stat().st_size


def table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] + ["---:"] * (len(head) - 1), *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--out", type=Path, default=Path("target/bench"), help="where NAME.md and NAME.svg go")
    parser.add_argument("--ucz", type=Path, default=Path(__file__).parent.parent / "target/release/ucz")
    parser.add_argument("--runs", type=int, default=5, help="speeds are the best of this many runs, taken in turn")
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="tools whose names start so")
    parser.add_argument("--no-languages", action="store_true", help="do not measure the subfolders alone")
    args = parser.parse_args()
    corpus = args.corpus.resolve()
    chosen = [tool for tool in tools(args.ucz.resolve()) if tool.name.startswith(tuple(args.only))]
    languages = sorted(path for path in corpus.glob("*") if path.is_dir() and not args.no_languages)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        total = stage(corpus, folder)
        for turn in range(args.runs):
            for tool in (tool for tool in chosen if sum(map(sum, tool.seconds)) < PATIENCE):
                print(f"run {turn + 1}: {tool.name}", file=sys.stderr)
                tool.size, costs = round_trip(tool, folder)
                for times, (seconds, peak) in zip(tool.seconds, costs):
                    times.append(seconds)
                    tool.peak_kib = max(tool.peak_kib, peak)
        for language in languages:
            print(language.name, file=sys.stderr)
            stage(language, folder)
            for tool in chosen:
                tool.languages.append(round_trip(tool, folder)[0])

    points = [Point(tool.family, tool.setting, tool.size, [total / 1e6 / min(times) for times in tool.seconds]) for tool in chosen]
    rows = [
        [tool.name, f"{tool.size:,}", f"{8 * tool.size / total:.3f}", *(f"{speed:.3g}" if speed < 100 else f"{speed:.0f}" for speed in point.speeds), f"{tool.peak_kib / 1024:.0f}"]
        for tool, point in zip(chosen, points)
    ]
    report = table(["Tool", "Bytes", "Bits/byte", "Compress MB/s", "Decompress MB/s", "Peak MiB"], rows)
    if languages:
        rows = [[tool.name, *(f"{size / 1000:.1f}" for size in tool.languages)] for tool in chosen]
        report += "\n" + table(["kB", *(language.name for language in languages)], rows)
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / f"{corpus.stem}.md").write_text(report)
    (args.out / f"{corpus.stem}.svg").write_text(plot(f"{corpus.stem}, {total / 1e6:.1f} MB, one thread", points))
    print(report)


if __name__ == "__main__":
    main()
