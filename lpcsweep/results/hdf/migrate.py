"""What an older file lacks, as far as it follows from what that file holds."""

from dataclasses import replace
from typing import Any

from lpcsweep.results.sheets import Sheet


def current_attributes(attributes: dict[str, Any]) -> dict[str, Any]:
    return {"effort": 1.0, "energy": "squared"} | attributes


def current_sheet(sheet: Sheet, version: int) -> Sheet:
    """Format 1 knew one bound, the ideal gas's. What was settled it did not record."""
    points = sheet.points
    if version > 1 or "gap" not in points:
        return sheet
    return replace(sheet, points=points | {"bound": points["F"] - points["gap"]})
