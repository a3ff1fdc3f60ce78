"""The decorators of kernels, under the name by which release 0.1.0 offered them."""

from glide.runtime.compiling import inner_kernel, kernel, lean_kernel, vector_kernel

__all__ = ["inner_kernel", "kernel", "lean_kernel", "vector_kernel"]
