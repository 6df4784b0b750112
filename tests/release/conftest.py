import pytest

from flockstep.onboard import dictionary
from flockstep.onboard.codec import installed_codec
from tests.release.pinned import GROWN


@pytest.fixture
def grown_bench(tmp_path, monkeypatch):
    """The bench's Python, with the grown dictionary as its installed one."""
    (tmp_path / "grown.toml").write_text(GROWN.dictionary.source)
    monkeypatch.setattr(dictionary, "INSTALLED_PATH", tmp_path / "grown.toml")
    caches = dictionary.installed_dictionary, installed_codec
    for cache in caches:
        cache.cache_clear()
    yield
    for cache in caches:
        cache.cache_clear()
