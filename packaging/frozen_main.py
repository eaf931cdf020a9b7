"""Where the frozen application starts."""

import multiprocessing
import os
import sys


def hide_bundle_from_other_programs() -> None:
    """A PDF viewer or file manager that we start must load the system's libraries and Qt plugins, not ours."""
    for name in ("QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):
        os.environ.pop(name, None)
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
            os.environ["LD_LIBRARY_PATH"] = original
        # Our own worker processes then have to set their paths up afresh.
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


if __name__ == "__main__":
    multiprocessing.freeze_support()
    hide_bundle_from_other_programs()
    from reviewer.cli.main import main

    sys.exit(main())
