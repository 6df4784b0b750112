import pytest

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import generated_files
from tests.support import ROOT

FILES = generated_files(Dictionary((ROOT / "onboard/dictionary.toml").read_text()))


@pytest.mark.parametrize("path", FILES)
def test_generated_file_is_fresh(path):
    assert (ROOT / path).read_text() == FILES[path], "stale: run `make generate`"
