"""What happens before a fit's clock starts: imports, compiling, and starting CUDA's libraries."""

from contextlib import suppress
from importlib import import_module

import pandas as pd

from baselines.adapters.columns import set_aside_log
from baselines.protocol import Context, Method, kind_of
from experiments.config.method_config import MethodConfig
from experiments.methods.estimator import load_kernels
from experiments.running.gpus import start_libraries

_REHEARSAL_ROWS, _REHEARSAL_COLUMNS = 100, 4

_done: set[object] = set()


def warm_up(config: MethodConfig, method: Method, table: pd.DataFrame, context: Context) -> None:
    for module in method.requires:
        import_module(module)
    if method.kernels:
        load_kernels(method.kernels, table, context.sites is not None)
        return
    if method.warm_up and _is_first(config.implementation):
        method.warm_up()
    # Libraries import more as they go, and what they import depends on the settings and the kind of table.
    if not method.warm_up and "torch" not in config.requires and _is_first((config.variant, kind_of(table))):
        one_of_each = table.loc[:, ~table.dtypes.astype(str).duplicated()].columns
        corner = table[list(dict.fromkeys([*one_of_each, *table.columns[:_REHEARSAL_COLUMNS]]))].head(_REHEARSAL_ROWS)
        set_aside_log.disabled = True
        with suppress(Exception):  # the corner may be too little for the method, and the real fit reports any fault
            method.fit(corner.copy(), method.parameters(**config.parameters), Context(threads=context.threads))
        set_aside_log.disabled = False
    if "andrey" in method.requires and context.threads > 1 and _is_first("pool"):
        _start_andreys_server()
    if config.uses_gpu and _is_first(context.device):
        start_libraries(context.device)


def _is_first(key: object) -> bool:
    is_first = key not in _done
    _done.add(key)
    return is_first


def _start_andreys_server() -> None:
    """Its pools fork from a server, whose start and imports take seconds. A rehearsal is too small to need a pool."""
    first = import_module("andrey.search._parallel").pick_context().Process(target=int)
    first.start()
    first.join()
