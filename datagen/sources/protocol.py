"""What the harness needs to know of a source of data."""

from collections.abc import Sequence

from datagen.spec import Dataset, DataSpec
from glide.graph import Graph


class Source:
    """A source has `names`, `checked` and `draw`. The other methods have defaults."""

    def names(self) -> Sequence[str]:
        """The values of `grid.dataset` that it stands for."""
        raise NotImplementedError

    def checked(self, spec: DataSpec) -> DataSpec:
        """The description with its sizes filled in and the settings that do not apply reset, or an InputError."""
        raise NotImplementedError

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        """The same description and seed must give the same data."""
        raise NotImplementedError

    def takes(self, spec: DataSpec) -> bool:
        return spec.dataset in self.names()

    def members(self, dataset: str) -> list[str]:
        """The data sets that one value of `grid.dataset` stands for."""
        return [dataset]

    def kind(self, spec: DataSpec) -> str:
        """One of "continuous", "categorical" and "mixed", or "unknown" if only a drawn table can tell."""
        return "continuous"

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        return self.draw(spec, seed).truth

    def draws(self) -> int | None:
        """For a fixed collection in which each seed picks one table: how many there are."""
        return None

    def intervenes(self) -> bool:
        """Whether it follows the description's `intervention`."""
        return False

    def has_targets(self, spec: DataSpec) -> bool:
        return spec.intervention != "none"
