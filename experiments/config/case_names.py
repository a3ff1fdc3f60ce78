"""The names of cases, in words and for files."""

from typing import Any
from urllib.parse import quote

from datagen.spec import SIZES, DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.config.vocabulary import label_of

OF_SIMULATOR = "dataset."  # before the name of its parameter, as an axis or a column

_WORDS = {
    "simulated": "",
    "fitted": "fitted mechanisms",
    "er": "Erdős-Rényi",
    "scale_free": "Scale-free",
    "scale_free_out": "Scale-free with hubs as causes",
    "lt_reference": "Light tunnel",
    "lt_polarised": "Light tunnel with a turned polariser",
    "lt_interventions": "Light tunnel with interventions",
    "petshop_high": "PetShop",
    "elbe_flood": "Elbe flood",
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
    "dense": "Dense and large",
}


def dataset_title(dataset: str) -> str:
    return label_of(dataset, _WORDS.get(dataset, dataset if "." in dataset else dataset.capitalize()))


def track_title(track: str) -> str:
    return _TRACKS.get(track, track[:1].upper() + track[1:])


def mechanism_title(mechanism: str) -> str:
    """Or that of a recording or a violation."""
    return label_of(mechanism, _WORDS.get(mechanism, mechanism))


def axis_title(axis: str) -> str:
    """Of a size, or of a parameter of a simulator."""
    name = axis.removeprefix(OF_SIMULATOR)
    return label_of(name, name if name != axis else name.capitalize())


def value_along(case: DataSpec, axis: str) -> Any:
    return case.parameters[axis.removeprefix(OF_SIMULATOR)] if axis.startswith(OF_SIMULATOR) else getattr(case, axis)


def case_words(case: DataSpec) -> dict[str, str]:
    states_sizes = case.dataset in TOPOLOGIES or case.is_of_simulator
    return {
        "dataset": dataset_title(case.dataset),
        "mechanism": mechanism_title(case.mechanism),
        "recording": mechanism_title(case.recording),
        "violation": mechanism_title(case.violation),
        "nodes": f"{case.nodes:,} nodes" if states_sizes and case.nodes else "",
        "edges": f"{case.edges:,} edges" if states_sizes and (case.edges or not case.origin) else "",
        "rows": f"{case.rows:,} rows" if case.rows else "",
        **{f"{OF_SIMULATOR}{key}": f"{label_of(key, key)} = {value}" for key, value in case.parameters.items()},
        "noise": "" if case.noise == DataSpec.noise else f"{case.noise} noise",
        "standardize": "standardised" if case.standardize else "",
        "sites": f"{case.sites} sites" if case.sites > 1 else "",
        "intervention": ""
        if case.intervention == "none"
        else f"{case.targets_per_site} {case.intervention} targets a site",
        "gives_targets": "targets given" if case.gives_targets else "",
        "concentration": "" if case.concentration == DataSpec.concentration else f"Dirichlet({case.concentration:g})",
        "content": case.content and f"content {case.content[:6]}",
        "origin": case.origin and f"{'version' if case.is_of_simulator else 'graph'} {case.origin[:6]}",
    }


def case_text(case: DataSpec) -> str:
    """On one line, with every setting that is not the usual one."""
    words = case_words(case)
    others = [word for key, word in words.items() if word and key not in ("dataset", "mechanism", *SIZES)]
    if case.is_of_simulator:
        return ", ".join([case.dataset, *filter(None, (words[size] for size in SIZES)), *others])
    edges = "tiers only" if case.content and not case.edges else f"{case.edges} edges"
    sizes = [f"{case.nodes} nodes", edges if case.has_truth else "no truth", f"{case.rows} rows"]
    return ", ".join([f"{case.dataset} {case.mechanism}", *sizes, *others])


def file_stem(spec: DataSpec, seed: int) -> str:
    named = ("dataset", "mechanism", *SIZES, "content", "dataset_parameters", "has_truth")
    settings = {key: value for key, value in spec.described().items() if key not in named}
    unusual = [f"{key}{value}" for key, value in settings.items() if value != getattr(DataSpec, key)]
    unusual += [quote(f"{key}{value}", safe="") for key, value in spec.parameters.items()]
    sizes = f"{spec.nodes}nodes-{spec.edges}edges-{spec.rows}rows"
    return "-".join([spec.dataset, spec.mechanism, sizes, *unusual, f"seed{seed}"])
