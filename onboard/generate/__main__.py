"""Rewrites the generated files of the checkout in the current folder."""

from pathlib import Path

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import generated_files

if __name__ == "__main__":
    source = Path("onboard/dictionary.toml")
    try:
        files = generated_files(Dictionary(source.read_text(encoding="utf-8")))
    except (ValueError, TypeError) as error:
        raise SystemExit(f"{source}: {error}") from None
    for name, text in files.items():
        path = Path(name)
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
            print(f"wrote {name}")
