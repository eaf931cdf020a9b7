"""One module a command, named as the command (`import_` for a keyword).

Each has a one-line docstring for the help, `add_arguments(parser)` and `run(arguments) -> exit status`.
"""
