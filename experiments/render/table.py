"""A table, independent of any file format."""

from dataclasses import dataclass, field


@dataclass
class Cell:
    text: str
    value: float | None = None  # to sort by
    bold: bool = False


@dataclass
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)
    naming_columns: int = 1  # the first columns, which say what a row is about
    in_sections: bool = False  # whether the rows with the same first cell belong together
    groups: list[str] = field(default_factory=list)  # a heading above each column, which neighbours may share

    @property
    def flat_header(self) -> list[str]:
        groups = self.groups or [""] * len(self.header)
        return [f"{group}: {title}" if group else title for group, title in zip(groups, self.header, strict=True)]
