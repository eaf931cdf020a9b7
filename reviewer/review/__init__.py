"""Proposals, decisions, edits with undo, and the store that keeps them."""
