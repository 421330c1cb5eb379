"""A published value beside ours, and the table of many."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Departure:
    """A place where the paper's value is known not to hold."""

    verdict: str  # "misprint", or "differs" where a tighter calculation gives something else
    printed: str
    reason: str


@dataclass(frozen=True)
class Comparison:
    what: str
    expected: float  # the published value, or with a departure the corrected one
    ours: float  # NaN if we did not find it, which fails
    tolerance: float
    departure: Departure | None = None

    @property
    def holds(self) -> bool:
        return bool(abs(self.ours - self.expected) <= self.tolerance)


def last_digit(printed: float) -> float:
    """One unit in the last place of a number as it was printed."""
    return float(Decimal(1).scaleb(int(Decimal(repr(printed)).as_tuple().exponent)))


def table(comparisons: Sequence[Comparison]) -> str:
    """Aligned for a terminal, and valid Markdown."""
    reasons = list(dict.fromkeys(c.departure.reason for c in comparisons if c.departure))
    rows = [("quantity", "published", "ours", "difference", "tolerance", "verdict")]
    rows += [_cells(comparison, reasons) for comparison in comparisons]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    lines.insert(1, "|" + "|".join("-" * (width + 2) for width in widths) + "|")
    notes = [f"{number}. {reason}" for number, reason in enumerate(reasons, 1)]
    return "\n".join([*lines, "", *notes])


def _cells(comparison: Comparison, reasons: list[str]) -> tuple[str, str, str, str, str, str]:
    published, verdict = f"{comparison.expected:.7g}", "agrees"
    if departure := comparison.departure:
        published = f"{departure.printed} -> {published}"
        verdict = f"{departure.verdict}, note {reasons.index(departure.reason) + 1}"
    return (
        comparison.what,
        published,
        f"{comparison.ours:z.7g}",
        f"{comparison.ours - comparison.expected:+.1e}",
        f"{comparison.tolerance:.1g}",
        verdict if comparison.holds else "FAILS",
    )
