"""Following a recording that is still being made, with live detection."""
