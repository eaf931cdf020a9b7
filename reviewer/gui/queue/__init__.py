"""The list of marks, and deciding and correcting them."""
