"""`netrelay trace`: one frame replayed slot by slot, as text, a picture or a page."""
