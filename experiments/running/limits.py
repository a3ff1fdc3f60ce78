"""What a fit may use, and whether a run that hit a limit would have more this time."""

from dataclasses import dataclass
from math import inf

from experiments.running.plan import Run
from experiments.running.resources import SHARE_FOR_WORKERS
from experiments.store.record import Record

_CLEARLY_MORE = 1.1  # the memory and the time that a job finds differ a little from one job to the next


@dataclass(frozen=True)
class Means:
    """What this command really has, whatever the limits say. None is unknown, which repeats nothing."""

    memory_gb: float | None = None
    job_seconds: float | None = None  # infinite outside a job with a time limit
    threads: int = 1
    has_gpu: bool = False


def has_more_now(run: Run, means: Means, record: Record) -> bool:
    """For the record of a timeout, or of running out of memory."""
    then, seconds, memory_gb = record.limits, *run.limits[:2]
    got_gpu = means.has_gpu and run.method.uses_gpu and record.device in ("cpu", None)
    if record.status == "timeout":
        has_more_time = (seconds or inf) > (then.seconds or inf)
        if job_then := then.job_seconds:  # the job ended first
            has_more_time &= (means.job_seconds or 0) > _CLEARLY_MORE * job_then
        return has_more_time or got_gpu or means.threads > (record.threads or inf)
    # Release 0.1.0 recorded the machine's memory alone.
    had = then.available_gb or SHARE_FOR_WORKERS * record.machine.memory_gb
    if then.memory_gb and then.memory_gb <= had:
        return (memory_gb or inf) > then.memory_gb or got_gpu
    return got_gpu or ((means.memory_gb or 0) > _CLEARLY_MORE * had and (memory_gb or inf) > had)
