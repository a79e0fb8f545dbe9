"""The figures, and the Markdown table that shows them."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    against: "Figure | None" = None
    at_most: float | None = None  # the target: for the ratio, where there is one, and else for the value
    short_name: str = ""  # as it is called where another figure is set against it

    @property
    def ratio(self) -> float | None:
        return self.value / self.against.value if self.against else None

    @property
    def is_missed(self) -> bool:
        return self.at_most is not None and (self.ratio or self.value) > self.at_most

    def tenfold(self, value: float, at_most: float | None = None) -> "Figure":
        """The same measurement in the large library, set against this one."""
        return Figure(f"{self.name}, tenfold", value, self.unit, replace(self, short_name="usual size"), at_most)

    def tenfold_within(self, value: float, at_most: float | None) -> "Figure":
        """Likewise, where the target is an amount and not a ratio."""
        return Figure(f"{self.name}, tenfold", value, self.unit, at_most=at_most)

    def amount(self, value: float) -> str:
        decimals = 0 if value >= 100 or self.unit in ("", "MB") else 1 if value >= 10 else 2
        return f"{value:,.{decimals}f} {self.unit}".strip()

    def target(self) -> str:
        if self.at_most is None:
            return ""
        return f"≤ {self.at_most:g}×" if self.against else f"≤ {self.amount(self.at_most)}" if self.at_most else "0"


def markdown(columns: dict[str, list[Figure]]) -> str:
    """Two columns for each database. The targets are for the first, and a figure that misses one is marked."""
    heads = ["figure", "against", "target", *(head for name in columns for head in (name, "ratio"))]
    rows = [heads, ["---"] * 3 + ["--:"] * (len(heads) - 3)]
    for figures in zip(*columns.values(), strict=True):
        first = figures[0]
        target = first.target() + (" **missed**" if first.is_missed else "")
        row = [first.name, first.against.short_name if first.against else "", target]
        for figure in figures:
            row += [figure.amount(figure.value), f"{figure.ratio:.2f}×" if figure.ratio else ""]
        rows.append(row)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
