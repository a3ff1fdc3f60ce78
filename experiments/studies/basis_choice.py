"""How much GLIDE's errors depend on which basis it takes, where Algorithm 2 allows several."""

from dataclasses import fields
from typing import Any

from datagen.datasets import generate
from datagen.spec import DataSpec, seeded
from experiments.config.methods import resolve
from glide.graph import Graph
from glide.knowledge import Knowledge
from glide.metrics.comparison import Comparison
from glide.metrics.edges import shd
from glide.preparation import Task, blankets_of_nodes, prepare_problem
from glide.settings import Settings
from glide.stages import run_stages
from glide.table.gate import Declared, validate
from glide.table.missing import with_gaps_matched

_TRIES = 10


def basis_choice(spec: DataSpec, seed: int) -> dict[str, Any]:
    """For each method, the SHD with each of ten ways to break the algorithm's ties, on one table with one seed."""
    data, found = generate(spec, seed), {}
    table = validate(data.table, None, Declared(missing=[], independent_rows=True))
    true_blankets = dict(enumerate(data.truth.markov_blankets()))
    for method in resolve(["glide", "glide_oracle"], {}, {}, None):
        settings = Settings(
            **{setting.name: method.parameters.get(setting.name, setting.default) for setting in fields(Settings)}
        )
        problem = prepare_problem(Task(with_gaps_matched(table), Knowledge().resolve(table.names), seed=seed), settings)
        column_of = problem.columns.source.tolist()
        blankets = blankets_of_nodes(true_blankets, column_of) if method.true_blankets else None
        rng, errors, bases = seeded(seed, "basis"), [], set()
        for _ in range(_TRIES):
            findings = run_stages(problem, settings, blankets, rng.permutation(len(column_of)))
            graph = Graph.from_arrows(table.names, [(column_of[i], column_of[j]) for i, j in findings.arrows])
            errors.append(shd(Comparison(data.truth, graph)))
            bases.add(frozenset(findings.basis.tolist()))
        found[method.name] = {"shd": errors, "distinct_bases": len(bases)}
    return found
