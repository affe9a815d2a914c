"""The checkpoint without its window. Nothing here loads a study."""
