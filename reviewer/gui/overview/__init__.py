"""The bar that shows the whole recording."""
