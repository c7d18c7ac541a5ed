"""Ways to share the air: who may send a packet in each slot."""
