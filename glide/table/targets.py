"""Which columns an experiment changed at which sites."""

from collections.abc import Hashable, Mapping, Sequence
from os import PathLike

import numpy as np
import yaml

from glide.errors import InputError, unknown
from glide.files.cells import text_rows
from glide.files.decoding import decode_beside_table
from glide.files.layout import clean_name
from glide.files.nested import check_yaml
from glide.files.unpacking import read_bytes
from glide.table.table import Table

Targets = Mapping[Hashable, Sequence[Hashable]]


def site_text(site: object) -> str:
    """A column of sites is read as floats, and 2.0 there is the 2 of a file of targets."""
    return str(site).strip().removesuffix(".0")


def mark_targets(targets: Targets | None, table: Table) -> np.ndarray | None:
    """(sites, columns). A target that is left out of the table is passed over."""
    if targets is None:
        return None
    if not isinstance(targets, Mapping):
        raise InputError("targets maps each site to the columns that were changed there, as in {'trial': ['dose']}.")
    if len(table.site_names) < 2:
        raise InputError("Targets belong to sites, and the table has only one. Name the sites too.")
    sites = {site_text(site): i for i, site in enumerate(table.site_names)}
    columns = {str(name): i for i, name in enumerate(table.names)}
    marks = np.zeros((len(table.site_names), len(columns)), dtype=bool)
    for site, names in targets.items():
        if site_text(site) not in sites:
            raise unknown("site in the targets:", site, sites)
        for name in map(str, [names] if isinstance(names, str | int) else names or ()):
            if name in columns:
                marks[sites[site_text(site)], columns[name]] = True
            elif name not in map(str, table.left_out):
                raise unknown("column in the targets:", name, columns)
    return marks


def read_targets(path: str | PathLike[str], encoding: str | None = None) -> Targets:
    """YAML or JSON with a list of columns for each site, or CSV with the header site,column."""
    text = decode_beside_table(read_bytes(path), path, encoding)
    targets: dict[Hashable, list[Hashable]] = {}
    rows = [[clean_name(cell) for cell in row.cells] for row in text_rows(text, path)[0]]
    for top, header in enumerate([cell.casefold() for cell in row] for row in rows[:10]):
        if (kind := next((name for name in ("column", "target") if name in header), None)) and "site" in header:
            for cells in (dict(zip(header, row, strict=False)) for row in rows[top + 1 :]):
                targets.setdefault(cells.get("site"), []).extend(filter(None, [cells.get(kind)]))
            return targets
    try:
        check_yaml(text, path)
        node = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    wrong = InputError(
        f"{path} should have a line such as `trial: [dose, diet]` for each site, or the header site,column."
    )
    if not isinstance(node, yaml.MappingNode):
        raise wrong
    for site, listed in node.value:
        names = listed.value if isinstance(listed, yaml.SequenceNode) else [listed]
        if not all(isinstance(scalar, yaml.ScalarNode) for scalar in (site, *names)):
            raise wrong
        targets.setdefault(site.value, []).extend(name.value for name in names if name.value)
    return targets
