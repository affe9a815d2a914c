from tests.gui.editors.conftest import analyst

__all__ = ["analyst"]
