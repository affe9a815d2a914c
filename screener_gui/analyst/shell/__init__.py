"""The frame around the panes: the window, its menus and rail, and the start screen."""
