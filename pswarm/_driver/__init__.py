"""What `minimize`, `repeat` and `AskTell` share: checked arguments, a run, and its result."""
