import json

import pytest

from screener_core.cli.main import main


@pytest.fixture
def frontier(tmp_path, capsys, lane):
    """Runs the command on the module's `lane`, or on another project."""

    def run(*options, project=lane):
        (tmp_path / "lane.screener").write_text(project)
        status = main(["frontier", str(tmp_path / "lane.screener"), *map(str, options)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in options else out + err

    return run
