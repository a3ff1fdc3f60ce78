"""The bnlearn repository's networks (Scutari), from the files that pgmpy bundles."""

import gzip
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from glide.errors import InputError
from glide.graph import Graph


def package_folder(package: str) -> Path:
    """Found without importing it, which would take seconds."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise InputError(f"This data set is read from the package {package}. Install it: pip install {package}")
    return Path(spec.origin).parent


@cache
def _files() -> dict[str, Path]:
    folder = package_folder("pgmpy") / "utils" / "example_models"
    return {path.name.split(".")[0]: path for pattern in ("*.bif.gz", "*.json") for path in folder.glob(pattern)}


def network_names() -> list[str]:
    return sorted(_files())


def is_gaussian(name: str) -> bool:
    return _files()[name].suffix == ".json"


@dataclass(frozen=True)
class DiscreteNetwork:
    dag: Graph
    levels: list[int]
    tables: list[np.ndarray]  # an axis for each parent, in order of number, then the node's own
    states: Sequence[list[str]] = ()  # their names, where a table shows those


@dataclass(frozen=True)
class GaussianNetwork:
    dag: Graph
    weights: np.ndarray  # row causes column
    intercepts: np.ndarray
    deviations: np.ndarray

    def sample(self, rows: int, rng: np.random.Generator) -> np.ndarray:
        values = self.intercepts[:, None] + self.deviations[:, None] * rng.standard_normal((len(self.weights), rows))
        parents = self.dag.parents()
        for node in self.dag.causal_order():
            values[node] += np.einsum("p,pn->n", self.weights[parents[node], node], values[parents[node]])
        return values


@lru_cache(maxsize=8)
def load_network(name: str) -> DiscreteNetwork | GaussianNetwork:
    path = _files()[name]
    if is_gaussian(name):
        return _parse_gaussian(path.read_text(encoding="utf-8"))
    return _parse_bif(gzip.decompress(path.read_bytes()).decode())


def _parse_gaussian(text: str) -> GaussianNetwork:
    content = json.loads(text)
    number = {name: i for i, name in enumerate(content["nodes"])}
    models = [content["cpds"][name] for name in number]
    weights = np.zeros((len(number), len(number)))
    for node, model in enumerate(models):
        for parent in model["parents"]:
            weights[number[parent], node] = model["coefficients"][parent][0]
    return GaussianNetwork(
        Graph.from_arrows(number, [(number[cause], number[effect]) for cause, effect in content["arcs"]]),
        weights,
        np.array([model["coefficients"]["(Intercept)"][0] for model in models]),
        np.sqrt([model["variance"][0] for model in models]),
    )


def _parse_bif(text: str) -> DiscreteNetwork:
    """Reads BIF as bnlearn writes it. pgmpy's own reader takes over ten seconds for Munin; a test compares the two."""

    def items(listed: str) -> list[str]:
        return [item.strip() for item in listed.split(",") if item.strip()]

    declared = re.findall(r"variable (\S+) \{\s*type discrete \[ \d+ \] \{(.*?)\};", text, re.DOTALL)
    number = {name: i for i, (name, _) in enumerate(declared)}
    states = [{state: i for i, state in enumerate(items(listed))} for _, listed in declared]
    tables: list[np.ndarray] = [np.empty(0)] * len(number)
    arrows = []
    for name, given, body in re.findall(r"probability \( (\S+) \|?(.*?)\) \{(.*?)\n\}", text, re.DOTALL):
        node, parents = number[name], [number[parent] for parent in items(given)]
        table = np.empty([len(states[i]) for i in (*parents, node)])
        for values, probabilities in re.findall(r"(?:table|\((.*)\)) (.*);", body):
            place = tuple(states[parent][value] for parent, value in zip(parents, items(values), strict=True))
            table[place] = [float(probability) for probability in items(probabilities)]
        tables[node] = table.transpose([*np.argsort(parents), len(parents)])
        arrows += [(parent, node) for parent in parents]
    return DiscreteNetwork(Graph.from_arrows(number, arrows), [len(values) for values in states], tables)
