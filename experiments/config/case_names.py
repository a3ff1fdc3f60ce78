"""The names of cases, in words and for files."""

from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES

_WORDS = {
    "er": "Erdős-Rényi",
    "scale_free": "Scale-free",
    "nonlinear": "non-linear",
    "original": "own tables",
    "tuebingen": "Tübingen",
    "linear_standardized": "linear (unit variances)",
    "nonlinear_standardized": "non-linear (unit variances)",
    "dao": "linear (DaO)",
    "varied_counts": "counts of varied sizes",
    "gp": "Gaussian process",
    "gp_additive": "additive Gaussian process",
    "post_nonlinear": "post-non-linear",
    "plain": "",
    "likert": "Likert",
    "zero_inflated": "zero-inflated",
    "assorted": "assorted recordings",
    "missing": "missing at random",
    "missing_dependent": "missing by another column",
    "hidden_causes": "hidden causes",
    "none": "",
    "control": "nothing hidden",
    "few_causes": "causes of two or three columns",
    "factors": "two hidden factors",
    "batches": "unlabelled batches",
    "measurement_error": "measurement error",
    "low_memory": "series with low memory",
    "high_memory": "series with high memory",
    "trends": "series with trends and seasons",
    "short_panel": "panel of four waves",
    "stray_binary": "a stray yes/no column",
}
_TRACKS = {
    "": "All cases",
    "nonlinear": "Non-linear",
    "recorded": "As recorded",
    "categorical": "Categorical and mixed",
    "broken": "Broken assumptions",
}


def dataset_title(dataset: str) -> str:
    return _WORDS.get(dataset, dataset if "." in dataset else dataset.capitalize())


def track_title(track: str) -> str:
    return _TRACKS.get(track, track[:1].upper() + track[1:])


def mechanism_title(mechanism: str) -> str:
    return _WORDS.get(mechanism, mechanism)


def case_words(case: DataSpec) -> dict[str, str]:
    is_random = case.dataset in TOPOLOGIES
    return {
        "dataset": dataset_title(case.dataset),
        "mechanism": mechanism_title(case.mechanism),
        "recording": _WORDS.get(case.recording, case.recording),
        "violation": _WORDS.get(case.violation, case.violation),
        "nodes": f"{case.nodes:,} nodes" if is_random else "",
        "edges": f"{case.edges:,} edges" if is_random else "",
        "rows": f"{case.rows:,} rows",
        "noise": "" if case.noise == DataSpec.noise else f"{case.noise} noise",
        "standardize": "standardised" if case.standardize else "",
        "sites": f"{case.sites} sites" if case.sites > 1 else "",
        "intervention": ""
        if case.intervention == "none"
        else f"{case.targets_per_site} {case.intervention} targets a site",
        "concentration": "" if case.concentration == DataSpec.concentration else f"Dirichlet({case.concentration:g})",
        "content": case.content and f"content {case.content[:6]}",
    }


def case_text(case: DataSpec) -> str:
    """On one line, with every setting that is not the usual one."""
    usual = ("dataset", "mechanism", "nodes", "edges", "rows")
    others = [word for key, word in case_words(case).items() if word and key not in usual]
    edges = "tiers only" if case.content and not case.edges else f"{case.edges} edges"
    sizes = [f"{case.nodes} nodes", edges, f"{case.rows} rows"]
    return ", ".join([f"{case.dataset} {case.mechanism}", *sizes, *others])


def file_stem(spec: DataSpec, seed: int) -> str:
    named = ("dataset", "mechanism", "nodes", "edges", "rows", "content")
    settings = {key: value for key, value in spec.described().items() if key not in named}
    unusual = [f"{key}{value}" for key, value in settings.items() if value != getattr(DataSpec, key)]
    sizes = f"{spec.nodes}nodes-{spec.edges}edges-{spec.rows}rows"
    return "-".join([spec.dataset, spec.mechanism, sizes, *unusual, f"seed{seed}"])
