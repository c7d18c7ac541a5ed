"""What a node does in a slot: send, receive, detect and forward."""
