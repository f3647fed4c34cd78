#!/usr/bin/env python3
"""Count the lines and characters of one compressed file on a local Dask cluster of one worker and of two, beside gzip.

The input is a text file, or a folder whose files are joined. Times are wall times, and include listing the blocks.

Needs: pip install ./bindings/python dask distributed
"""

import argparse
import gzip
import io
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dask.bag
from distributed import Client, LocalCluster

import ucz
import ucz.dask

Reader = Callable[[], dask.bag.Bag]
DECODING = {"encoding": "utf-8", "errors": "replace"}


def tally(lines: list[str]) -> list[tuple[int, int]]:
    sizes = [len(line) for line in lines]
    return [(len(sizes), sum(sizes))]


def measure(read: Reader, expected: tuple[int, int]) -> float:
    start = time.perf_counter()
    counts = read().map_partitions(tally).compute()
    seconds = time.perf_counter() - start
    if tuple(map(sum, zip(*counts, strict=True))) != expected:
        sys.exit("lines were lost or changed")
    return seconds


def best_times(workers: int, readers: list[Reader], expected: tuple[int, int], runs: int) -> list[float]:
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        client.run(exec, "import ucz.dask")
        return [min(measure(read, expected) for _ in range(runs)) for read in readers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("input", type=Path)
    parser.add_argument("--levels", nargs="+", type=int, default=[1, 4, 6])
    parser.add_argument("--block-size", type=int, default=4 << 20, help="of blocks and of partitions, in bytes")
    parser.add_argument("--runs", type=int, default=3, help="times are the best of this many runs")
    args = parser.parse_args()

    paths = sorted(path for path in args.input.rglob("*") if path.is_file()) if args.input.is_dir() else [args.input]
    data = b"".join(path.read_bytes() for path in paths)
    [expected] = tally(list(io.TextIOWrapper(io.BytesIO(data), **DECODING)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.gz")
        rows = [("gzip -6", path.write_bytes(gzip.compress(data, 6)), partial(dask.bag.read_text, path, **DECODING))]
        for level in args.levels:
            for name, window in (("no window", 0), ("default window", None)):
                path = Path(folder, f"{level} {name}.ucz")
                size = path.write_bytes(ucz.compress(data, level, block_size=args.block_size, window=window))
                read = partial(ucz.dask.read_text, path, args.block_size, **DECODING)
                rows.append((f"ucz -{level}, {name}", size, read))
        one, two = (best_times(workers, [row[2] for row in rows], expected, args.runs) for workers in (1, 2))

        print(f"{len(data):,} bytes in {expected[0]:,} lines, in blocks of {args.block_size:,}\n")
        print("| File | Bytes | Partitions | 1 worker, s | 2 workers, s | Speed-up |\n|---|--:|--:|--:|--:|--:|")
        for (name, size, read), alone, pair in zip(rows, one, two, strict=True):
            print(f"| {name} | {size:,} | {read().npartitions} | {alone:.2f} | {pair:.2f} | {alone / pair:.2f} |")


if __name__ == "__main__":
    main()
