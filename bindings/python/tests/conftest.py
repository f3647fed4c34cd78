import random
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpora():
    return Path(__file__).resolve().parents[3] / "corpora"


@pytest.fixture(scope="session")
def text(corpora):
    """About 200 KB of lines in twelve languages, none of them alike."""
    words = [word for path in sorted(corpora.glob("samples/*.txt")) for word in path.read_text("utf-8").split()]
    chance = random.Random(1)
    lines = (" ".join([str(n), *(word[:9] for word in chance.choices(words, k=n % 9))]) for n in range(3000))
    return "".join(line + "\n" for line in lines)


@pytest.fixture(scope="session")
def data(text):
    return text.encode()


@pytest.fixture(scope="session")
def rows():
    return [f'{{"id": {n}, "город": "Москва", "状态": "{"成功" if n % 3 else "失败"}"}}' for n in range(5000)]


@pytest.fixture(scope="session")
def dictionary(rows):
    import ucz

    return ucz.Dictionary.train(rows[:300])
