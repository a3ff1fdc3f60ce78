"""Which GPUs work. torch may list a card for which its build has no code, so each is tried in a process of its own."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec

from experiments.output.console import note
from glide.errors import InputError

_SECONDS_TO_ANSWER = 300
_ADVICE = (
    "Builds of torch for CUDA 13 leave out the V100 and older cards. For those, pip install --force-reinstall torch "
    "--index-url https://download.pytorch.org/whl/cu126"
)


def count_gpus(device: str, needed: bool) -> int:
    """Those that fail are hidden from this process and from its workers, so the others are numbered from 0."""
    if device == "cpu" or (device == "auto" and not needed):
        return 0
    answer = _ask("count") if find_spec("torch") else ""
    count = int(answer) if answer.isdecimal() else 0
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(_ask, (f"cuda:{number}" for number in range(count))))
    working = [number for number, answer in enumerate(answers) if answer == "works"]
    faults = " ".join(
        f"GPU {number} fails: {answer.rstrip('.')}." for number, answer in enumerate(answers) if answer != "works"
    )
    if device == "cuda" and not working:
        problem = (
            f"{faults} {_ADVICE}" if faults else "torch finds no CUDA GPU. Use auto or cpu, or install CUDA's torch."
        )
        raise InputError(f"The device is cuda, but {problem}")
    if faults:
        note(f"{faults} {'The other GPUs are' if working else 'The CPU is'} used. {_ADVICE}")
        visible = (os.environ.get("CUDA_VISIBLE_DEVICES") or ",".join(map(str, range(count)))).split(",")
        os.environ["CUDA_VISIBLE_DEVICES"] = ",".join(visible[number] for number in working)
    return len(working)


def start_libraries(device: str) -> None:
    """On a GPU, cuBLAS and cuSOLVER each start at their first call."""
    torch = import_module("torch")
    square = torch.eye(8, dtype=torch.float64, device=device)
    torch.linalg.solve(torch.linalg.cholesky(square @ square), square).sum().item()


def _ask(question: str) -> str:
    command = [sys.executable, "-P", "-m", "experiments.running.gpus", question]
    try:
        printed = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS_TO_ANSWER).stdout
    except subprocess.TimeoutExpired:
        return "it does not answer"
    return printed.strip().rpartition("\n")[2] or "torch crashes on it"


def _answer(question: str) -> str:
    try:
        if question == "count":
            cuda = import_module("torch").cuda
            return str(cuda.device_count() if cuda.is_available() else 0)  # a GPU may be there without its driver
        start_libraries(question)
    except Exception as error:
        return str(error).partition("\n")[0]
    return "works"


if __name__ == "__main__":
    print(_answer(sys.argv[1]))
