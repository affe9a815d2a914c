import pytest

from screener_core.policy import lane_figures
from screener_core.studies.regions import fitting


@pytest.fixture(autouse=True)
def smaller_simulations(monkeypatch):
    monkeypatch.setattr(lane_figures, "SIMULATED_PER_CLASS", 20_000)
    monkeypatch.setattr(fitting, "_USUAL_SAMPLES", 20_000)
