"""NOTEARS's measure of cycles, h = tr exp(A) - d, for a matrix A of non-negative strengths."""

import math

import torch
from torch import Tensor

_OVERFLOWING = 1e9
_REACH = 2.0  # up to this norm, the polynomial is as exact as single precision
# A product of two such entries is still a normal number. Smaller ones would make the processor many times slower.
_TINY = 1e-18


def exp_less_identity(matrix: Tensor) -> Tensor:
    """exp(A) - I by a Taylor polynomial of degree 12 and squaring, in single precision.

    No term is negative, so nothing cancels, and even the smallest entries keep six digits. `torch.matrix_exp` takes
    twice the products: it scales by the norm of A, and a nearly acyclic A has far smaller powers than its norm
    suggests. Its result also includes I, beside which an h of 1e-8 would keep no digit.
    """
    powers = matrix.new_empty((4, *matrix.shape), dtype=torch.float32)
    powers[0].copy_(matrix).clamp_(min=_TINY)
    for power, (left, right) in zip(powers[1:], ((0, 0), (1, 0), (1, 1)), strict=True):
        torch.mm(powers[left], powers[right], out=power).clamp_(min=_TINY)
    third, fourth = powers[2:].sum(dim=1).amax(dim=1).tolist()
    if not third + fourth < math.inf or not (reach := max(third ** (1 / 3), fourth ** (1 / 4))) < _OVERFLOWING:
        return torch.full_like(matrix, math.inf)
    squarings = math.ceil(math.log2(max(reach / _REACH, 1)))
    powers *= powers.new_tensor([2.0 ** (-squarings * k) for k in range(1, 5)])[:, None, None]
    terms = powers.new_tensor([1 / math.factorial(k) for k in range(1, 13)]).view(3, 4)
    result, *lower = (terms @ powers.clamp_(min=_TINY).flatten(1)).view(3, *matrix.shape).unbind()[::-1]
    for block in lower:
        result = block.addmm_(powers[3], result.clamp_(min=_TINY))
    for _ in range(squarings):
        result = torch.addmm(result, result, result, beta=2)
    return result.to(matrix.dtype)


def cyclicity(strengths: Tensor) -> tuple[Tensor, Tensor]:
    """h, and its gradient in A off the diagonal: the weight of all walks back from each effect to its cause."""
    exponential = exp_less_identity(strengths)
    return exponential.trace(), exponential.T
