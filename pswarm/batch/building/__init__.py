"""Building the book's pages with Sphinx, from executed notebooks."""
