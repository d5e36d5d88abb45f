"""The `pswarm` command and the book's build, which both run notebooks in a batch."""
