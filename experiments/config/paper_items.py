"""The paper's tables and figures: which runs each shows, and our caption for it.

The cases and methods of an item are those of the experiment of the same name in `conf/experiment/`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from glide.errors import InputError, unknown

WITH_BLANKETS, FROM_DATA = "glide_oracle", "glide"
GLIDES = (WITH_BLANKETS, FROM_DATA)
SACHS_ROWS = 11_672  # in the published runs
NETWORKS = ("sachs", "insurance", "water", "alarm", "barley", "pathfinder", "munin")


# The baselines that the authors' runs held back, each with the form that repeats those runs.
_PUBLISHED_FORM = {
    "notears": "notears_published",
    "gies_strong": "gies",
    "score": "score_published",
    "das": "das_published",
}


class Setting(Enum):
    """The first asks whether the authors' numbers can be had again, and the second whether their conclusions hold."""

    PUBLISHED = "as published"
    FAIR = "fair"

    def form_of(self, method: str) -> str:
        """The name under which a method runs in this setting, from its name in either."""
        forms = _PUBLISHED_FORM if self is Setting.PUBLISHED else {form: name for name, form in _PUBLISHED_FORM.items()}
        return forms.get(method, method)

    def shows(self, method: str) -> bool:
        return self.form_of(method) == method and (method != FROM_DATA or self is Setting.FAIR)


class Part(NamedTuple):
    """Cases that an item shows together: a line over `nodes` or `edges`, or a `case` for each of the data sets."""

    title: str
    datasets: tuple[str, ...]
    mechanism: str
    axis: str
    edges_per_node: int | None = None  # of a line over the nodes


@dataclass(frozen=True)
class Item:
    name: str
    caption: str
    experiments: tuple[str, ...] = ()  # those of the paper's experiments that hold its runs
    parts: tuple[Part, ...] = ()
    methods: tuple[str, ...] = ()  # in place of those of its experiment
    on_users_file: str = ""  # the experiment with the paper's own case, if we may not bundle its file

    @property
    def title(self) -> str:
        """Such as "Figure 3"."""
        kind = self.name.rstrip("0123456789")
        return f"{kind.capitalize()} {self.name.removeprefix(kind)}" if kind != self.name else "In the text"

    @property
    def name_in_text(self) -> str:
        return self.title if self.name[-1].isdigit() else self.caption

    @property
    def command(self) -> str:
        if self.on_users_file:
            return f"glide-bench run experiment={self.on_users_file} grid.dataset=[FILE]"
        return f"glide-bench run experiment={self.name if self.name != 'introduction' else 'paper'}"


def _continuous(dataset: str, axis: str, prefix: str = "") -> tuple[Part, Part]:
    linear, nonlinear = (
        Part(prefix + title, (dataset,), mechanism, axis, 1 if axis == "nodes" else None)
        for title, mechanism in (("Linear (L-G)", "linear"), ("Non-linear (nL-nG)", "nonlinear"))
    )
    return linear, nonlinear


def _topologies(axis: str, edges_per_node: int | None = None) -> tuple[Part, ...]:
    titles = {"er": "(a) Erdős-Rényi", "bipartite": "(b) Bipartite", "scale_free": "(c) Scale-free"}
    return tuple(Part(title, (dataset,), "linear", axis, edges_per_node) for dataset, title in titles.items())


def _networks(mechanism: str, names: Sequence[str] = NETWORKS) -> tuple[Part]:
    return (Part("Networks", tuple(names), mechanism, "case"),)


_LOWER = "Lower is better."
_SETS = "The number of plausible parent sets of a node, from its whole true Markov blanket"
_ITEMS = (
    Item("table1", "Which method is compared on which kind of data"),
    Item(
        "table2",
        "The seven networks of bnlearn, with binary variables and redrawn probabilities",
        ("bnlearn",),
        _networks("categorical"),
    ),
    Item(
        "table3",
        "The number of priors m and the downsampling rate γ, on categorical Erdős-Rényi graphs",
        ("ablation_m_gamma",),
        (Part("Categorical", ("er",), "categorical", "case"),),
    ),
    Item("table4", "The degeneracy of each network's graph of Markov blankets", ("degeneracy",), _networks("linear")),
    Item(
        "table5",
        "Varsort, R2sort and GLIDE on Erdős-Rényi graphs, with the sortability of the data",
        ("sortability",),
        _continuous("er", "edges"),
    ),
    Item(
        "table6",
        "Varsort, R2sort and GLIDE on five networks, with the sortability of the data",
        ("sortability",),
        _networks("categorical", NETWORKS[1:6]),
    ),
    Item(
        "figure2",
        f"The normal setting: Erdős-Rényi graphs with as many edges as nodes. {_LOWER}",
        ("normal_er",),
        _continuous("er", "nodes"),
    ),
    Item(
        "figure3",
        f"The extreme setting: Erdős-Rényi graphs of one size with more and more edges. {_LOWER}",
        ("extreme_er",),
        _continuous("er", "edges"),
    ),
    Item(
        "figure4",
        "The search for a basis (Algorithm 2) on the ASIA network, with the dependences that its graph implies. "
        "Beside each node is the number of nodes that depend on it. A step takes the remaining node with the fewest, "
        "and removes it and its dependents. The nodes that are taken need not be the sources",
    ),
    Item(
        "figure5",
        "The search for plausible parent sets (Algorithm 3) on a small graph. Each path from a root to a leaf is a "
        "set whose members are all in each other's Markov blankets. Our code lists these maximal cliques directly, "
        "so the trees have none of the abandoned branches that the paper draws in grey",
    ),
    Item(
        "figure6",
        f"Categorical data on Erdős-Rényi graphs with three and four edges for each node. {_LOWER}",
        ("categorical_er",),
        tuple(Part(f"E = {ratio}V", ("er",), "categorical", "nodes", ratio) for ratio in (3, 4)),
    ),
    Item(
        "figure7",
        f"Bipartite graphs (a) with as many edges as nodes, and (b) of one size with more and more edges. {_LOWER}",
        ("normal_bipartite", "extreme_bipartite"),
        (*_continuous("bipartite", "nodes", "(a) "), *_continuous("bipartite", "edges", "(b) ")),
    ),
    Item(
        "figure8",
        f"Scale-free graphs with as many edges as nodes. {_LOWER}",
        ("normal_scale_free",),
        _continuous("scale_free", "nodes"),
    ),
    Item(
        "figure9",
        "The degeneracy of the graph that joins nodes in each other's Markov blankets, on random graphs of one size",
        ("degeneracy",),
        _topologies("edges"),
    ),
    Item("figure10", f"{_SETS}, with as many edges as nodes", ("plausible_sets",), _topologies("nodes", 1)),
    Item("figure11", f"{_SETS}, with twice as many edges as nodes", ("plausible_sets",), _topologies("nodes", 2)),
    Item("figure12", f"{_SETS}, on graphs of one size", ("plausible_sets",), _topologies("edges")),
    Item(
        "figure13",
        "How priors are made for a variable with three values, here a source of the Survey network. The corners are "
        "the point masses",
        ("priors",),
        _networks("original", ["survey"]),
    ),
    Item(
        "figure14",
        "The choice of representative priors for the variable of Figure 13. The left panel has the first 1,000 of the "
        "10,000 draws",
        ("priors",),
        _networks("original", ["survey"]),
    ),
)
ITEMS = {item.name: item for item in _ITEMS}
# Experiments of which the paper speaks in its text alone. They have claims, and no table or figure.
_IN_TEXT = (
    Item("introduction", "The introduction"),
    Item(
        "sachs",
        "The Sachs measurements",
        parts=_networks("measured", ["sachs"]),
        methods=(*GLIDES, "score", "score_published", "das", "das_published", "fci"),
        on_users_file="sachs_published",
    ),
    Item("assumptions", "The assumptions of Theorem 1", parts=_networks("linear")),
    Item(
        "basis_choice",
        "The choice of basis",
        parts=(
            *(part for name in ("er", "bipartite", "scale_free") for part in _continuous(name, "nodes", f"{name}: ")),
            *_networks("categorical", NETWORKS[1:5]),
        ),
    ),
)
IN_TEXT = {item.name: item for item in _IN_TEXT}


def _spelled_out(name: str) -> str:
    """ "Table 2", "fig3" and the like are understood."""
    return re.sub(r"(?i)^(?:(tab)(?:le)?|fig(?:ure)?)[ ._-]*(?=\d+$)", lambda to: "table" if to[1] else "figure", name)


def is_item(name: str) -> bool:
    return _spelled_out(name) in ITEMS | IN_TEXT


def items_named(names: Sequence[str]) -> list[Item]:
    """In the order of the catalogue."""
    for name in names:
        if _spelled_out(name) == "figure1":
            raise InputError("Figure 1 is a schematic, and has no results. Choose from figure2 to figure14.")
        if not is_item(name):
            raise unknown("item of the paper", name, ITEMS)
    return [item for name, item in (ITEMS | IN_TEXT).items() if name in map(_spelled_out, names)]


def numbers_of(experiment: str, names: object) -> str:
    """For `list`: the items that an experiment writes, unless its own name says so."""
    titles = [ITEMS[name].title for name in names if name in ITEMS] if isinstance(names, list) else []
    return f" ({', '.join(titles)})" if titles and experiment not in (*ITEMS, "paper") else ""
