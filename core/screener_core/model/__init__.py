"""What the analyst describes: the Project as typed, and the checked, numeric Problem."""
