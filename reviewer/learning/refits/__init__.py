"""How each detector learns from labelled blocks, one method a module."""
