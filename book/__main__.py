"""``python -m book DIR`` assembles the pages beside DIR, and has Sphinx turn them into the site."""

import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from book import api, errata, exhibits, front
from book.links import broken_links, relinked
from gmxb._files import Files, write_whole

HERE = Path(__file__).parent
ROOT = HERE.parent


def pages() -> Files:
    """Every source file of the site, by its path there."""
    files: Files = {}
    for pattern in ("docs/*.md", "notebooks/*.ipynb"):
        for path in ROOT.glob(pattern):
            files[path.relative_to(ROOT)] = relinked(path.read_text(encoding="utf-8"))
    for name in ("conf.py", "static/book.css"):
        files[Path(name)] = (HERE / name).read_bytes()
    chapters = _linked(ROOT / "notebooks/README.md", r"(\w+)\.ipynb")
    manual = _linked(ROOT / "README.md", r"docs/(\w+)\.md", after="## Docs")
    return files | front.pages(chapters, manual) | exhibits.pages() | errata.pages() | api.pages(ROOT)


def build(out: Path) -> int:
    """Any warning or broken link fails the build, and leaves an earlier site in place."""
    source, staged = out.with_name(f"{out.name}-source"), out.with_name(f"{out.name}-staged")
    for folder in (source, staged):
        shutil.rmtree(folder, ignore_errors=True)
    write_whole({source / path: content for path, content in pages().items()})
    for name in ("figures", "examples"):
        shutil.copytree(ROOT / name, source / name)
    shutil.copytree(ROOT / "results", source / "results", ignore=shutil.ignore_patterns("*.md"))
    shutil.copy(ROOT / "DATA_NOTICE.md", source / "DATA_NOTICE.txt")
    options = ["-q", "-W", "--keep-going", "-j", "auto", "-d", str(source / ".doctrees")]
    if status := build_main([*options, str(source), str(staged)]):
        return status
    if broken := broken_links(staged):
        print(*broken, sep="\n", file=sys.stderr)
        return 1
    shutil.rmtree(out, ignore_errors=True)
    staged.rename(out)
    print(f"Open {out / 'index.html'}")
    return 0


def _linked(page: Path, pattern: str, *, after: str = "") -> list[str]:
    """The pages that `page` links to, in its order, so that the order is kept in one place."""
    text = page.read_text(encoding="utf-8")
    return list(dict.fromkeys(re.findall(rf"\]\({pattern}\)", text[text.index(after) :])))


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1])))
