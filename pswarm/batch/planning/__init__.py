"""From a book and a request to a list of checked jobs. Nothing runs here."""
