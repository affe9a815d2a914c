"""Where an installed Screener keeps its compiled solvers."""

import platformdirs

from installers.screener_start import kernel_folder


def test_each_build_has_its_own_folder_in_the_users_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path)
    assert [kernel_folder(build) for build in "aba"] == [tmp_path / "kernels" / build for build in "aba"]
    assert list(kernel_folder("a").iterdir()) == []


def test_a_user_with_no_cache_gets_a_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, where a folder should be")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "home")
    folder = kernel_folder("a")
    assert folder.is_dir()
    assert tmp_path not in folder.parents
