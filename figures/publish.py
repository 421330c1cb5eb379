"""Put built figures, and the table of `make verify`, into the docs."""

import sys
from pathlib import Path

from PIL import Image

PAGE = Path("docs/figures.md")
PICTURES = Path("docs/figures")
MARKER = "<!-- make docs-figures writes this table -->\n"  # stands before and after it


def publish_picture(source: Path) -> None:
    """With a palette, which makes it much smaller."""
    temporary = PICTURES / f".{source.name}.tmp"
    with Image.open(source) as picture:
        small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    small.save(temporary, format="png", optimize=True)
    temporary.replace(PICTURES / source.name)


def publish_table(source: Path) -> None:
    before, _, after = PAGE.read_text(encoding="utf-8").split(MARKER)
    temporary = PAGE.with_suffix(".tmp")
    temporary.write_text(MARKER.join([before, f"\n{source.read_text()}\n", after]), "utf-8")
    temporary.replace(PAGE)


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    for path in map(Path, sys.argv[1:]):
        (publish_table if path.suffix == ".md" else publish_picture)(path)
