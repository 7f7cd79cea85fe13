"""The ``build-record`` directive: facts about this very build, for the reproducibility page."""

import itertools
import os
import platform
import re
import subprocess
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import psutil
import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from .execution import running_time, seeds_of

_PAGE = "book/reproducibility"
_PACKAGES = (
    "numpy scipy numba llvmlite daqp piqp qdldl sympy pandas matplotlib jupyter-book sphinx".split()
)


def commit(root: Path) -> str:
    """Describe the sources, which may be a checkout, an archive made by git, or plain files."""

    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], cwd=root, text=True).strip()

    # Without this test git would report on any repository that happens to enclose an archive.
    if (root / ".git").exists():
        try:
            changed = ", with uncommitted changes" if git("status", "--porcelain") else ""
            return git("rev-parse", "--short=12", "HEAD") + changed
        except (OSError, subprocess.CalledProcessError):
            return "unknown (git could not read the history)"
    stamp = root / ".git_archival.txt"
    exported = re.search(r"[0-9a-f]{40}", stamp.read_text()) if stamp.exists() else None
    return f"{exported[0][:12]}, from an archive" if exported else "unknown (no git history)"


def summarise_seeds(seeds: Iterable[str]) -> str:
    """List each seed once, and a run of three or more whole numbers as a range."""
    distinct = list(dict.fromkeys(seeds))
    whole = sorted(int(seed) for seed in distinct if seed.isdigit())
    parts = []
    for _, pairs in itertools.groupby(enumerate(whole), lambda pair: pair[1] - pair[0]):
        run = [str(seed) for _, seed in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts + [seed for seed in distinct if not seed.isdigit()]) or "none"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.processor() or platform.machine()


def _table(header: Sequence[str], rule: str, rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(header), rule, *(" | ".join(row) for row in rows)]
    return "\n".join(f"| {line} |" for line in lines)


def _build(env: BuildEnvironment) -> str:
    memory = psutil.virtual_memory().total / 2**30
    facts = {
        "Version": env.config.release,
        "Commit": commit(Path(env.srcdir)),
        "Date": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "Processor": f"{_processor()}, {os.cpu_count()} logical cores",
        "Memory": f"{memory:.0f} GiB",
        "System": f"{platform.system()} on {platform.machine()}",
        "Python": f"{platform.python_implementation()} {platform.python_version()}",
    }
    return _table(("Item", "This build"), "--- | ---", facts.items())


def _packages(env: BuildEnvironment) -> str:
    rows = [(name, version(name)) for name in _PACKAGES]
    half = len(rows) // 2
    pairs = (left + right for left, right in zip(rows[:half], rows[half:], strict=True))
    return _table(("Package", "Version") * 2, "--- | --- | --- | ---", pairs)


def _pages(env: BuildEnvironment) -> str:
    times = {page: running_time(env, page) for page in env.config.external_site_map}
    ran = {page: seconds for page, seconds in times.items() if seconds is not None}
    rows = [
        (f"{{doc}}`/{page}`", f"{seconds:.1f}", summarise_seeds(seeds_of(env, page)))
        for page, seconds in ran.items()
    ]
    rows.append(("All pages", f"{sum(ran.values()):.1f}", ""))
    return _table(("Page", "Seconds", "Seeds"), "--- | ---: | ---", rows)


def _bibtex(env: BuildEnvironment) -> str:
    citation = yaml.safe_load(Path(env.srcdir, "CITATION.cff").read_text(encoding="utf-8"))
    source = commit(Path(env.srcdir))
    note = f"Version {env.config.release}"
    if not source.startswith("unknown"):
        note += f", commit {source}"
    return f"""```bibtex
@misc{{vipcompanion,
  author = {{{{{citation["authors"][0]["name"]}}}}},
  title  = {{{citation["title"]}}},
  note   = {{{note}}},
  year   = {{{env.config.copyright}}},
}}
```"""


_PARTS = {"build": _build, "packages": _packages, "pages": _pages, "bibtex": _bibtex}


class BuildRecord(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes(_PARTS[self.arguments[0]](self.env))


def set_release(app: Sphinx, config: Config) -> None:
    import vip

    config.release = config.version = vip.__version__


def read_record_last(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """The running times are known only when every other page has run."""
    pages.sort(key=lambda page: page == _PAGE)


def setup(app: Sphinx) -> None:
    app.add_directive("build-record", BuildRecord)
    app.connect("config-inited", set_release)
    app.connect("env-before-read-docs", read_record_last)
