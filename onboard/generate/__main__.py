"""Rewrites the generated files of the checkout in the current folder."""

from pathlib import Path

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import generated_files

if __name__ == "__main__":
    dictionary = Dictionary(Path("onboard/dictionary.toml").read_text(encoding="utf-8"))
    for name, text in generated_files(dictionary).items():
        path = Path(name)
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
            print(f"wrote {name}")
