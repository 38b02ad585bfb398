"""Self-contained HTML reports."""

from pathlib import Path
from typing import Any


def report(source: Any, **options: Any) -> Path:
    return Path(source, "report.html")
