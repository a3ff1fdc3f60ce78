"""What to tell the user of a task that waits for more than its turn."""

import re

_ITS_TURN = ("None", "Priority", "Resources", "BeginTime", "Cleaning", "Prolog", "JobArrayTaskLimit")
# The first pattern that SLURM's reason matches gives the mend.
_MENDS = {
    "held": "Release it with `scontrol release {task}`.",
    "TimeLimit|MaxWall": "It asks for too much time: lower launcher.time, or choose another partition or qos.",
    "Max.*PerJob|PartitionConfig|PartitionNodeLimit|BadConstraints": (
        "It asks for more than a job can have: check launcher.time, cpus, memory, gpus and constraint."
    ),
    "Invalid|NotAllowed": "Check launcher.account, launcher.qos and launcher.partition.",
    "Partition|NodeNotAvail|DOWN": "Its partition or nodes take no jobs now: see `sinfo`.",
}


def why_it_waits(task: str, reason: str) -> str | None:
    """None if it only waits for its turn."""
    if reason in _ITS_TURN:
        return None
    mends = (mend for pattern, mend in _MENDS.items() if re.search(pattern, reason, re.IGNORECASE))
    mend = next(mends, "`scontrol show job {task}` says more.").format(task=task)
    return f"SLURM holds task {task} back for the reason {reason}. {mend} Ctrl-C cancels the jobs."
