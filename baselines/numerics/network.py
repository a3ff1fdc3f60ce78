"""One variable's network of MLP-NOTEARS on a CPU, and damped Gauss-Newton steps on its weights that are in use."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.numerics import network_kernels as kernels

_ENTERING = 3  # weights of each unit that one look may free from zero
_ROWS_PER_PARAMETER, _FEWEST_ROWS = 5, 512  # for the curvature. The value and the gradient have all rows
_LEAST_DAMPING, _MOST_DAMPING = 1e-5, 1e6


class Settings(NamedTuple):
    lambda1: float
    lambda2: float
    max_weights: int | None = None  # in the first layer. A network that has as many takes no more


@dataclass(frozen=True)
class Layout:
    """The parameters in use: first-layer weights and biases, unit by unit, and then the units' second-layer weights."""

    units: np.ndarray
    unit_of: np.ndarray  # of each in the first layer
    inputs: np.ndarray
    sources: np.ndarray  # `inputs`, and then the place of the biases for each second-layer weight
    start: np.ndarray
    l1: np.ndarray
    l2: np.ndarray


class Point(NamedTuple):
    parameters: np.ndarray
    value: float  # of all but the penalty on cycles
    gradient: np.ndarray  # of the loss and the L2 term


class Move(NamedTuple):
    goal: Point
    gain: float  # if the penalty on cycles acted as the ridges do


class Network:
    """`inner` (unit, input or bias) and `outer` are views, which it changes."""

    def __init__(self, data: np.ndarray, node: int, inner: np.ndarray, outer: np.ndarray, settings: Settings) -> None:
        self.data, self.node, self.inner, self.outer, self.settings = data, node, inner, outer, settings
        self.damping, self.steps_since_look = 1.0, 0
        self._ridge_at_rest: np.ndarray | None = None  # that with which it last found nothing to gain
        self._use(inner != 0, np.ones(len(outer), dtype=bool))

    def _use(self, in_use: np.ndarray, is_alive: np.ndarray) -> None:
        """The curvature is measured here, and serves until the weights in use are chosen again."""
        in_use[:, -1] = True
        units = np.flatnonzero(is_alive)
        place, inputs = np.nonzero(in_use[units])
        is_weight = np.concatenate([inputs < len(self.data) - 1, np.zeros(len(units), dtype=bool)])
        l2 = self.settings.lambda2 * (is_weight | (np.arange(len(is_weight)) >= len(inputs)))
        start, sources = np.searchsorted(place, np.arange(len(units) + 1)), np.full(len(l2), len(self.data) - 1)
        sources[: len(inputs)] = inputs
        self.layout = Layout(units, units[place], inputs, sources, start, self.settings.lambda1 * is_weight, l2)
        parameters = np.concatenate([self.inner[units[place], inputs], self.outer[units]])
        value, hidden, error = self._forward(parameters)
        rows = min(len(error), max(_FEWEST_ROWS, _ROWS_PER_PARAMETER * len(parameters)))
        slopes = kernels.jacobian(self.data, start, inputs, self.outer[units], hidden, rows)
        self._curvature = slopes @ slopes.T / np.float32(rows)
        self._scale = self._curvature.diagonal() + self.settings.lambda2 + _LEAST_DAMPING
        self.point, self._ridge_at_rest = self._backward(parameters, value, hidden, error), None

    def _forward(self, parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        layout, rows = self.layout, self.data.shape[1]
        hidden, error = np.empty((len(layout.units), rows), dtype=np.float32), np.empty(rows, dtype=np.float32)
        loss = kernels.forward(self.data, self.node, layout.start, layout.inputs, parameters, hidden, error)
        return loss + float(layout.l1 @ np.abs(parameters) + layout.l2 @ parameters**2 / 2), hidden, error

    def _backward(self, parameters: np.ndarray, value: float, hidden: np.ndarray, error: np.ndarray) -> Point:
        layout = self.layout
        outer = parameters[len(layout.inputs) :]
        gradient = kernels.backward(self.data, layout.start, layout.inputs, outer, hidden, error)
        return Point(parameters, value, gradient + layout.l2 * parameters)

    def part_way(self, goal: Point, length: float) -> Point:
        parameters = self.point.parameters + length * (goal.parameters - self.point.parameters)
        return self._backward(parameters, *self._forward(parameters))

    def strengths(self, parameters: np.ndarray) -> np.ndarray:
        """The sum of the squared weights of each input."""
        return np.bincount(self.layout.sources, parameters**2, len(self.data))[:-1]

    def sensitivities(self) -> tuple[np.ndarray, np.ndarray]:
        """For each unit in use: the loss's derivative by its input on each row, and its mean squared slope."""
        _, hidden, error = self._forward(self.point.parameters)
        sample = hidden[:, :_FEWEST_ROWS]
        slopes = np.square(sample * (1 - sample)).mean(axis=1) * self.outer[self.layout.units] ** 2
        self._backward(self.point.parameters, 0, hidden, error)
        return hidden, slopes

    def admit(self, gradient: np.ndarray, curvature: np.ndarray, least_gain: float) -> None:
        """Lets in the weights that would gain most by leaving zero, and drops those that are worth next to nothing.

        The gradient and the curvature are (unit in use, input).
        """
        units, curvature = self.layout.units, curvature + self.settings.lambda2 + _LEAST_DAMPING
        weights = self.inner[units, :-1]
        self.inner[units, :-1] = np.where(weights**2 * curvature > 2 * least_gain, weights, 0)
        in_use = self.inner != 0
        gain = np.square(np.maximum(np.abs(gradient) - self.settings.lambda1, 0)) / (2 * curvature)
        gain[weights != 0] = gain[:, self.node] = 0
        if self.settings.max_weights is not None:
            gain *= in_use[:, :-1].sum() < self.settings.max_weights
        count = min(_ENTERING, gain.shape[1] - 1)
        best = np.argpartition(-gain, count, axis=1)[:, :count]
        in_use[units[:, None], best] |= np.take_along_axis(gain, best, axis=1) > least_gain
        # A unit without inputs is a constant, so its second-layer weight is best at zero, and then nothing can enter.
        is_alive = in_use[:, :-1].any(axis=1)
        self.outer[~is_alive] = 0
        self._use(in_use, is_alive)
        self.steps_since_look = 0

    def propose(self, ridges: np.ndarray, caution: float, least_gain: float) -> Move | None:
        """A step that lowers the value plus a ridge on each input's weights, if one gains enough.

        `ridges` ends with a zero, for the biases and the second layer. `caution` shortens the step in the weights that
        have a ridge, since the other networks move too.
        """
        layout, (parameters, value, gradient) = self.layout, self.point
        ridge = ridges[layout.sources]
        if not len(parameters) or self._is_still_at_rest(ridge, least_gain):
            return None
        gradient = gradient + ridge * parameters
        while self.damping < _MOST_DAMPING:
            diagonal = layout.l2 + (1 + caution) * ridge + self.damping * self._scale
            try:
                step, expected = kernels.proximal_step(self._curvature, diagonal, gradient, layout.l1, parameters)
            except np.linalg.LinAlgError:  # rounding has left the matrix not quite definite
                self.damping *= 10
                continue
            expected -= (layout.l2 + ridge) @ step**2 / 2
            if 0 <= expected <= least_gain:
                break
            if expected > 0:
                trial = self._forward(parameters + step)
                gain = value - trial[0] - ridge @ (step * (parameters + step / 2))
                if gain > 0:
                    factor = 1 / 3 if gain > 0.7 * expected else 2 if gain < 0.3 * expected else 1
                    self.damping = max(self.damping * factor, _LEAST_DAMPING)
                    return Move(self._backward(parameters + step, *trial), gain)
            self.damping *= 4
        self.damping, self._ridge_at_rest = min(self.damping, 1.0), ridge
        return None

    def _is_still_at_rest(self, ridge: np.ndarray, least_gain: float) -> bool:
        """By a bound on what the change of the ridges can offer."""
        if self._ridge_at_rest is None:
            return False
        change = (ridge - self._ridge_at_rest) * self.point.parameters
        return bool(change**2 @ (1 / (ridge + self.settings.lambda2 + _LEAST_DAMPING)) <= 2 * least_gain)

    def take(self, point: Point) -> None:
        layout, count = self.layout, len(self.layout.inputs)
        self.inner[layout.unit_of, layout.inputs] = point.parameters[:count]
        self.outer[layout.units] = point.parameters[count:]
        self.point, self._ridge_at_rest, self.steps_since_look = point, None, self.steps_since_look + 1
