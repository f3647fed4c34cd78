#!/usr/bin/env python3
"""Run ucztar beside its peers on directory trees, or on made-up trees of many small files, and print tables.

Every archive is extracted and compared with its tree.

Needs: cargo build --release; apt-get install 7zip time xz-utils zstd
"""

import argparse
import os
import random
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from shlex import quote

from compare import PATIENCE, run, table

RELEASE = Path(__file__).resolve().parent.parent / "target/release"
FIXED = "--mtime=@0 --owner=0 --group=0"


@dataclass
class Archiver:
    """Shell lines. One turns `tree` in the folder `home` into `a`, and one extracts the `names` in `a` into `out`."""

    name: str
    create: str
    extract: str


def piped(name: str, compress: str, decompress: str) -> Archiver:
    tar = f"tar {FIXED} --sort=name -C {{home}} -cf - {{tree}}"
    return Archiver(f"tar \\| {name}", f"{tar} | {compress} >a", f"{decompress} <a | tar -C out -xf - {{names}}")


def ucztar(flags: str, threads: str = "--threads 1") -> Archiver:
    program = f"{quote(str(RELEASE / 'ucztar'))} {threads}"
    create = f"{program} {flags} {FIXED} -C {{home}} -cf a {{tree}}"
    return Archiver(f"ucztar {flags}".strip(), create, f"{program} -C out -xf a {{names}}")


def for_trees() -> list[Archiver]:
    ucz = f"{quote(str(RELEASE / 'ucz'))} -T1"
    seven = "7zz a -t7z -mx9 -mqs -mmt1 -snl a.7z {home}/{tree} && mv a.7z a"
    return [
        *map(ucztar, ["-1", "-4", "", "-9"]),
        piped("ucz -1", f"{ucz} -1", f"{ucz} -d"),
        piped("ucz", ucz, f"{ucz} -d"),
        piped("zstd -3 --long=27", "zstd -3 --long=27 --single-thread", "zstd -d --long=27"),
        piped("xz -9", "xz -9 -T1", "xz -d -T1"),
        Archiver("7-Zip -mx9 -mqs", seven, "7zz x -mmt1 -oout a {names}"),
    ]


def for_many_files() -> list[Archiver]:
    """On all cores, since tar runs its compressor beside itself."""
    tar = Archiver("tar -z", f"tar {FIXED} -C {{home}} -czf a {{tree}}", "tar -C out -xzf a {names}")
    return [ucztar("", threads=""), ucztar("-1", threads=""), ucztar("-z", threads=""), tar]


def measure(archiver: Archiver, tree: Path, member: Path, folder: Path, runs: int) -> list[str]:
    def fill(line: str, names: str = "") -> str:
        return line.replace("{home}", quote(str(tree.parent))).replace("{tree}", quote(tree.name)).replace("{names}", names)

    print(archiver.name, file=sys.stderr)
    lines = [fill(archiver.create), fill(archiver.extract, quote(str(member))), fill(archiver.extract)]
    costs: list[list[tuple[float, int]]] = [[], [], []]
    for line, spent in zip(lines, costs):
        while len(spent) < runs and sum(seconds for seconds, _ in spent) < PATIENCE / 3:
            if line is lines[0]:
                (folder / "a").unlink(missing_ok=True)
            shutil.rmtree(folder / "out", ignore_errors=True)
            (folder / "out").mkdir()
            spent.append(run(line, folder))
    run(f"diff -r --no-dereference {quote(str(tree))} out/{quote(tree.name)}", folder)
    (create, create_peak), (one, _), (extract, extract_peak) = map(min, costs)
    seconds = (f"{time:.2f}" for time in (create, extract, one))
    return [archiver.name, f"{(folder / 'a').stat().st_size:,}", *seconds, f"{create_peak // 1024}", f"{extract_peak // 1024}"]


def report(tree: Path, archivers: list[Archiver], scratch: Path | None, runs: int) -> None:
    files = sorted(Path(folder, name) for folder, _, names in os.walk(tree) for name in names)
    member = files[len(files) // 2].relative_to(tree.parent)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        rows = [measure(archiver, tree, member, Path(folder), runs) for archiver in archivers]
    head = [tree.name, "Bytes", "Create s", "Extract s", "One member s", "Create MiB", "Extract MiB"]
    print(f"{len(files):,} files; the member is {member}\n\n{table(head, rows)}", flush=True)


def make_files(tree: Path, count: int) -> None:
    """Files of 20 to 100 words from the sample texts, a thousand to a directory."""
    samples = sorted((RELEASE.parent.parent / "corpora/samples").iterdir())
    languages, dice = [path.read_text().split() for path in samples], random.Random(1)
    for number in range(count):
        folder = tree / f"{number // 1000:04}"
        if number % 1000 == 0:
            folder.mkdir(parents=True)
        words = dice.choices(dice.choice(languages), k=dice.randrange(20, 100))
        (folder / f"{number}.txt").write_text(" ".join(word[:8] for word in words))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trees", nargs="*", type=Path)
    parser.add_argument("--files", nargs="+", type=int, default=[], metavar="COUNT", help="also trees of so many small files")
    parser.add_argument("--runs", type=int, default=3, help="times are the best of this many runs")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="only the archivers with these names")
    parser.add_argument("--scratch", type=Path, help="where to write, in place of TMPDIR")
    args = parser.parse_args()

    def chosen(archivers: list[Archiver]) -> list[Archiver]:
        return [archiver for archiver in archivers if not args.only or archiver.name.replace("\\", "") in args.only]

    for tree in args.trees:
        report(tree.resolve(), chosen(for_trees()), args.scratch, args.runs)
    for count in args.files:
        with tempfile.TemporaryDirectory(dir=args.scratch) as folder:
            make_files(Path(folder, "files"), count)
            report(Path(folder, "files"), chosen(for_many_files()), args.scratch, args.runs)


if __name__ == "__main__":
    main()
