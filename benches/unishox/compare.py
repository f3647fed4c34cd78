#!/usr/bin/env python3
"""Hold our Unishox2 against the reference library: the same bytes on random input, and the speed.

Needs `pip install unishox2-py3`, cc and cargo. Run it from the project's root. Exits 1 if any bytes differ.
"""

import argparse
import ctypes as c
import random
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import unishox2

LIBRARY = c.CDLL(unishox2.__file__)
ROUNDS = 15

SEQUENCES = {
    "default": ['": "', '": ', "</", '="', '":"', "://"],
    "text": [" the ", " and ", "tion", " with", "ing", "ment"],
    "url": ["https://", "www.", ".com", "http://", ".org", ".net"],
    "json": ['": "', '": ', '",', "}}}", '":"', "}}"],
    "xml": ["</", '="', '">', '<?xml version="1.0"', "xmlns:", "://"],
    "html": ["</", '="', "div", "href", "class", "<p>"],
}
MIXED, NO_UNICODE = "00 01 10 110 111", "00 01 10 11 -"
PRESETS = [
    (MIXED, "default"), ("- - - - -", "text"), ("0 - 1 - -", "text"), ("0 10 11 - -", "default"),
    ("0 10 11 - -", "default"), ("0 100 101 110 111", "text"), ("00 01 110 10 111", "default"),
    ("100 0 101 110 111", "default"), ("100 101 110 111 0", "default"), ("00 01 10 - 11", "default"),
    (NO_UNICODE, "default"), (NO_UNICODE, "text"), (MIXED, "url"), (MIXED, "json"), (NO_UNICODE, "json"),
    (MIXED, "xml"), (MIXED, "html"),
]  # fmt: skip
TEMPLATES = (c.c_char_p * 5)(b"tfff-of-tfTtf:rf:rf.fffZ", b"tfff-of-tf", b"(fff) fff-ffff", b"tf:rf:rf", None)


class Line(c.Structure):
    _fields_ = [("text", c.c_char_p), ("previous", c.c_void_p)]


def reference(function, preset: int, data: bytes, line: Line | None) -> bytes:
    spelled, sequences = PRESETS[preset]
    codes = [code.strip("-") for code in spelled.split()]
    out = c.create_string_buffer(1 << 18)
    length = function(
        data, len(data), out,
        bytes(int(code.ljust(8, "0"), 2) for code in codes), bytes(map(len, codes)),
        (c.c_char_p * 6)(*(text.encode() for text in SEQUENCES[sequences])), TEMPLATES, line and c.byref(line),
    )  # fmt: skip
    return c.string_at(out, max(length, 0))


def reference_streams(preset: int, strings: list[bytes], as_lines: bool) -> list[bytes]:
    lines: list[Line | None] = []
    for string in strings:
        lines.append(Line(string, c.addressof(lines[-1]) if lines else None) if as_lines else None)
    return [reference(LIBRARY.unishox2_compress_lines, preset, *pair) for pair in zip(strings, lines)]


def ours(arguments: list[str], cases: list[tuple[int, list[bytes]]]) -> list[str]:
    text = "".join(",".join([str(preset), *map(bytes.hex, strings)]) + "\n" for preset, strings in cases)
    command = ["cargo", "run", "-q", "--release", "--example", "unishox-driver", "--", *arguments]
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()


def random_string(rng: random.Random, earlier: bytes) -> bytes:
    """Pieces that each rule of the encoder looks for, whole or cut short. Few kinds, so that narrow presets get some."""

    def some(alphabet: str, most: int) -> bytes:
        return "".join(rng.choices(alphabet, k=rng.randint(1, most))).encode()

    def cut(data: bytes) -> bytes:
        return data[: rng.randint(0, 2 * len(data))]

    kinds = [
        lambda: some("etaoinqz  ", 8),
        lambda: some("ABEQZ", 7),
        lambda: some("0123456789", 13),
        lambda: some(rng.choice(["0189abcdef", "0189ABCDEF", "1aA"]), 9),
        lambda: some(" ,.\r\n", 3),
        lambda: bytes([rng.randrange(32, 127)]),
        lambda: some(rng.choice(["éü", "жзя", "美是心", "😀🙂"]), 4),
        lambda: chr(rng.randrange(0x80, rng.choice([0x900, 0x10000, 0x110000]))).encode(errors="surrogatepass"),
        lambda: rng.randbytes(rng.randint(1, 4)),
        lambda: rng.choice([b"\0", b"\xc0\x80", b"\xe0\x80\x80", b"\xf7\xbf\xbf\xbf", b"\xe7\xbe", b"\x80"]),
        lambda: (string[-1:] or b"a") * rng.randint(3, 25),
        lambda: rng.choice(rng.choice(list(SEQUENCES.values()))).encode(),
        lambda: cut(rng.choice([b"2021-07-15T16:37:35.897Z", b"(760) 756-7568", b"23:59:0a", b"1fff-1f-3f"])),
        lambda: cut(rng.choice([str.lower, str.upper])(str(uuid.UUID(int=rng.getrandbits(128)))).encode()),
        lambda: (earlier + string)[rng.randint(0, len(earlier + string)) :][: rng.randint(4, 30)],
    ]
    kinds = rng.sample(kinds, rng.choice([2, 3, 6, len(kinds)]))
    string = b""
    for _ in range(rng.randint(0, rng.choice([4] * 20 + [20] * 20 + [600]))):
        string += rng.choice(kinds)()
    return string


def compare(mode: str, count: int, seed: int) -> int:
    rng = random.Random(seed)
    cases = []
    for _ in range(count):
        strings: list[bytes] = []
        for _ in range(4 if mode == "lines" else 1):
            strings.append(random_string(rng, b"".join(strings)))
        cases.append((rng.randrange(len(PRESETS)), strings))
    differ = refused = 0
    for (preset, strings), answer in zip(cases, ours([mode], cases), strict=True):
        streams = reference_streams(preset, strings, mode == "lines")
        if answer == "refused":
            refused += 1
            # A refusal is right only where the reference loses data. Lines add no reason to refuse.
            wrong = mode == "strings" and not reference_loses(preset, strings[0], streams[0])
        else:
            wrong = answer != ",".join(map(bytes.hex, streams))
        if wrong:
            differ += 1
            print(f"preset {preset}: {strings}: ours {answer}, reference {[stream.hex() for stream in streams]}")
    print(f"{mode}: {count:,} cases, {refused:,} refused, {differ:,} differ")
    return differ


def reference_loses(preset: int, string: bytes, stream: bytes) -> bool:
    return reference(LIBRARY.unishox2_decompress_lines, preset, stream, None) != string


def time_both(name: str, strings: list[bytes], timer) -> None:
    def fastest(function, inputs: list[bytes]) -> int:
        pointers, lens = (c.c_char_p * len(inputs))(*inputs), (c.c_int * len(inputs))(*map(len, inputs))
        return min(timer(function, pointers, lens, len(inputs)) for _ in range(ROUNDS))

    mine = map(int, ours(["time", str(ROUNDS)], [(0, strings)])[0].split(","))
    streams = reference_streams(0, strings, False)
    theirs = fastest(LIBRARY.unishox2_compress_simple, strings), fastest(LIBRARY.unishox2_decompress_simple, streams)
    size = sum(map(len, strings))
    for way, we, they in zip(("compress", "decompress"), mine, theirs):
        print(f"{name}, {way}: {1e3 * size / we:.0f} MB/s, reference {1e3 * size / they:.0f} MB/s, {they / we:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=100_000, help="how many random strings")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("text", type=Path, nargs="*", help="files to time on, cut into strings of several lengths")
    args = parser.parse_args()
    differ = compare("strings", args.cases, args.seed) + compare("lines", args.cases // 4, args.seed)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", Path(__file__).with_name("timer.c"), "-o", f"{folder}/timer.so"], check=True)
        timer = c.CDLL(f"{folder}/timer.so").time_all
        timer.restype = c.c_longlong
        for path in args.text:
            text = path.read_text(encoding="utf-8")[:50_000]
            for length in (10, 60, 1000):
                strings = [text[at : at + length].encode() for at in range(0, len(text), length)]
                time_both(f"{path.name}, {length} characters", strings, timer)
    sys.exit(differ > 0)


if __name__ == "__main__":
    main()
