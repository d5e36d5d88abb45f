"""Small tools that every layer uses: checks on arguments, files, Ctrl-C and text."""
