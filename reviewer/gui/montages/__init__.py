"""Choosing and editing montages."""
