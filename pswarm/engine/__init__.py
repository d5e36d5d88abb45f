"""The loop, its hooks and the state that they share. Nothing here knows a particular method."""
