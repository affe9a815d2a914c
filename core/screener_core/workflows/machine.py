"""What a program settles about its process before NumPy is loaded."""

import os


def use_one_thread_for_algebra() -> None:
    """The solvers multiply many small matrices. BLAS's spinning threads make that up to five times slower."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
