"""Running jobs through papermill, storing their results, and summarising them."""
