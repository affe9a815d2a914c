"""What both front ends call: load, solve, publish and run. Each module loads only what it needs."""

from screener_core.studies.progress import Progress, Stopped

__all__ = ["Progress", "Stopped"]
