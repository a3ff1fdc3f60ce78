"""NOTEARS's measure of cycles, h = tr exp(A) - d, for a matrix A of non-negative strengths."""

import math

import torch
from torch import Tensor

_OVERFLOWING = 1e12


def exp_less_identity(matrix: Tensor) -> Tensor:
    """exp(A) - I by a Taylor polynomial of degree 16 and squaring.

    `torch.matrix_exp` takes twice the products: it scales by the norm of A, and a nearly acyclic A has far smaller
    powers than its norm suggests. Its result also includes I, beside which an h of 1e-8 keeps few digits.
    """
    square = matrix @ matrix
    powers = torch.stack([matrix, square, square @ matrix, square @ square])
    third, fourth = powers[2:].sum(dim=1).amax(dim=1).tolist()  # A is not negative
    reach = max(third ** (1 / 3), fourth ** (1 / 4))
    if not reach < _OVERFLOWING:
        return torch.full_like(matrix, math.inf)
    squarings = math.ceil(math.log2(max(reach / 1.5, 1)))
    terms = matrix.new_tensor([2.0 ** (-squarings * k) / math.factorial(k) for k in range(1, 17)]).view(4, 4)
    result, *lower = (terms @ powers.flatten(1)).view_as(powers).unbind()[::-1]
    for block in lower:
        result = torch.addmm(block, powers[3], result)
    for _ in range(squarings):
        result = torch.addmm(result, result, result, beta=2)
    return result


def cyclicity(strengths: Tensor) -> tuple[Tensor, Tensor]:
    """h, and its gradient in A off the diagonal: the weight of all walks back from each effect to its cause."""
    exponential = exp_less_identity(strengths)
    return exponential.trace(), exponential.T
