"""The window, its menus and jobs, and the `Context` that features work through. It imports no feature."""
