"""The optimiser of MLP-NOTEARS.

Near the current weights, the penalty on cycles acts as a ridge of its own on each edge, and the objective falls apart
into a small problem for each variable's network. In each step, every network that can still gain proposes a damped
Gauss-Newton step, and the penalty itself then decides how far all go. Most weights rest at zero, so a step works on
the others alone, and now and then a look at all weights finds those that would leave zero.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from baselines.numerics.acyclic import Penalty, is_negligible
from baselines.numerics.cyclicity import cyclicity
from baselines.numerics.network import Move, Network, Settings
from glide.runtime.threads import Threads

_STEPS_BETWEEN_LOOKS = 4
_NETWORKS_PER_LOOK = 32  # whose gradients come from one product of matrices
# A network rests once its next step would gain less than this share of the average network's objective. A tenth of it
# takes half as long again, for the same SHD.
_LEAST_GAIN = 3e-4
_SHARE_FOR_A_WEIGHT = 0.02  # of that gain. The penalty leaves thousands of weights that are tiny and never zero
_PATIENCE = 20  # steps
_SHORTEST_STEP = 1e-6


class MlpNetworks:
    """Its parameters are (variable, unit, input or bias or second-layer weight), and the networks change them."""

    def __init__(self, centred: Tensor, hidden: int, settings: Settings, seed: int, threads: Threads) -> None:
        (rows, size), rng = centred.shape, np.random.default_rng(seed)
        self.threads = threads
        # One row for each variable, and a last row of ones for the biases. The first columns are a random sample.
        self.data = np.ones((size + 1, rows), dtype=np.float32)
        self.data[:size] = centred.numpy()[rng.permutation(rows)].T
        self.mean_squares = np.square(self.data[:size]).mean(axis=1)
        # The first layer starts at zero, where the L1 term would soon put nearly all of a random start.
        parameters = np.zeros((size, hidden, size + 2))
        parameters[:, :, -2:] = rng.triangular(-1, 0, 1, (size, hidden, 2)) * (1, hidden**-0.5)
        self.start = torch.from_numpy(parameters)
        self.networks = [Network(self.data, j, own[:, :-1], own[:, -1], settings) for j, own in enumerate(parameters)]
        self._strengths = self.strengths(self.start).contiguous()
        self._h, self._walks_back = cyclicity(self._strengths)

    def strengths(self, parameters: Tensor) -> Tensor:
        return parameters[:, :, :-2].square().sum(dim=1).T

    def value(self, penalty: Penalty) -> float:
        return sum(network.point.value for network in self.networks) + float(penalty.value(self._h))

    def descend(self, parameters: Tensor, penalty: Penalty, max_steps: int) -> Tensor:
        """It goes on from where the last solve ended, and ends once a look at all weights brings no gain."""
        due, caution, has_seen_all = self.networks, 0.0, True
        values: list[float] = []
        for _ in range(max_steps):
            # Row j has the ridge of each edge into j, and a zero for its other parameters.
            ridges = np.pad((2 * penalty.slope(self._h) * self._walks_back).numpy().T, ((0, 0), (0, 1)))
            values.append(value := self.value(penalty))
            # A weight that one look drops and the next lets in again seems to gain each time, so the net gain counts.
            if len(values) > _PATIENCE and is_negligible((values[-_PATIENCE - 1] - value) / _PATIENCE, value):
                break
            least_gain = _LEAST_GAIN * value / len(self.networks)
            self._look(due, ridges, _SHARE_FOR_A_WEIGHT * least_gain)
            moves = self._proposals(ridges, caution, least_gain)
            expected = sum(move.gain for _, move in moves)
            gain = self._advance(moves, expected, penalty)
            if gain < 0.3 * expected:
                caution = 2 * caution + 0.5
            elif gain > 0.6 * expected:
                caution *= 0.6
            is_at_rest = is_negligible(gain, value)
            if is_at_rest and has_seen_all:
                break
            has_seen_all = is_at_rest
            due = [own for own in self.networks if own.steps_since_look >= (1 if is_at_rest else _STEPS_BETWEEN_LOOKS)]
        return self.start

    def _proposals(self, ridges: np.ndarray, caution: float, least_gain: float) -> list[tuple[Network, Move]]:
        moves = self.threads.map_in_batches(
            lambda own: own.propose(ridges[own.node], caution, least_gain), self.networks
        )
        return [(network, move) for network, move in zip(self.networks, moves, strict=True) if move]

    def _advance(self, moves: list[tuple[Network, Move]], expected: float, penalty: Penalty) -> float:
        """Takes as much of all moves as the true penalty allows, and returns the gain."""
        length = 1.0
        while moves and length > _SHORTEST_STEP:
            goals = {own: move.goal if length == 1 else own.part_way(move.goal, length) for own, move in moves}
            strengths = self._strengths.clone()
            for network, goal in goals.items():
                strengths.numpy()[:, network.node] = network.strengths(goal.parameters)
            h, walks_back = cyclicity(strengths)
            gain = sum(network.point.value - goal.value for network, goal in goals.items())
            gain += float(penalty.value(self._h) - penalty.value(h))
            if gain > 0.1 * length * expected:
                for network, goal in goals.items():
                    network.take(goal)
                self._strengths, self._h, self._walks_back = strengths, h, walks_back
                return gain
            length /= 2
        return 0.0

    def _look(self, networks: Sequence[Network], ridges: np.ndarray, least_gain: float) -> None:
        def look(first: int) -> None:
            some = networks[first : first + _NETWORKS_PER_LOOK]
            derivatives, slopes = zip(*(network.sensitivities() for network in some), strict=True)
            gradients = np.concatenate(derivatives) @ self.data[:-1].T / self.data.shape[1]
            ends = np.cumsum([len(own) for own in slopes])
            for network, gradient, slope in zip(some, np.split(gradients, ends[:-1]), slopes, strict=True):
                network.admit(gradient, np.outer(slope, self.mean_squares) + ridges[network.node, :-1], least_gain)

        self.threads.map(look, range(0, len(networks), _NETWORKS_PER_LOOK))
