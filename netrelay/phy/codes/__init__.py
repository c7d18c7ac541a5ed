"""Channel codes: how a frame's information bits become its symbols."""
