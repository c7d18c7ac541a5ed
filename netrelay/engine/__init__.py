"""The SimPy simulation: nodes, the medium between them, and what is counted."""
