"""Sensors with one alarm level each: Boros, Elsayed, Kantor, Roberts and Xie (2008), sections 2, 4 and 5."""
