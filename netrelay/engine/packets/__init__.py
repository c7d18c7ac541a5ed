"""Nodes with queues, whose trials are runs of slots."""
