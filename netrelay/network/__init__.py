"""Who is where and who sends when: the graph, its gains, protocols and their plans."""
