import itertools

import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes texts to files whose names say nothing of their kind."""
    numbers = itertools.count()

    def save(*contents):
        paths = [tmp_path / f"file{next(numbers)}" for _ in contents]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return paths

    return save
