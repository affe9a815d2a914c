from tests.gui.shell.conftest import prompts, window
from tests.journal.sites import quick_passphrases

__all__ = ["prompts", "quick_passphrases", "window"]
