"""The part that a method plays in a comparison, which its YAML states as `role`."""

from functools import cache
from typing import Literal, get_args

from experiments.config.catalogue import built_in_methods

# A `baseline` is in the paper and a `peer` is not. A `floor` shows what can be had without learning anything.
Role = Literal["glide", "glide_plus", "baseline", "peer", "floor", "user"]
ROLES: tuple[Role, ...] = get_args(Role)
OURS = ("glide", "glide_plus")


@cache
def built_in_role(name: str) -> Role:
    """For the records of releases up to 0.4.0, which name their method and not its role."""
    return built_in_methods().get(name, {}).get("role", "user")
