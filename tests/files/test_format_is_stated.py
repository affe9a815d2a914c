import tomllib

import pytest

from screener_core.files.project_file import write_project
from screener_core.model.project import Project


@pytest.mark.parametrize("before", [None, "", '# Mine\nname = "Old"\n\n[site]\nunit = "euros"\n'])
def test_every_saved_project_states_its_format(tmp_path, before):
    path = tmp_path / "p.screener"
    if before is not None:
        path.write_text(before)
    write_project(Project(name="New"), path)
    assert tomllib.loads(path.read_text()).items() >= {"format": 1, "name": "New"}.items()
