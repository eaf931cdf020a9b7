"""Where the frozen application starts."""

import multiprocessing
import os
import sys
from contextlib import suppress
from pathlib import Path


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


def keep_font_cache() -> None:
    """PyInstaller gives Matplotlib an empty folder at each start, so every report would list all fonts again."""
    if folder := os.environ.pop("MPLCONFIGDIR", ""):
        with suppress(OSError):
            Path(folder).rmdir()


if __name__ == "__main__":
    keep_font_cache()
    multiprocessing.freeze_support()
    hide_bundle_from_other_programs()
    from reviewer.cli.main import main
    from reviewer.processes import OWN_BUNDLE

    setattr(sys, OWN_BUNDLE, True)
    if sys.argv[1:2] == ["--try-from-inside"]:
        from frozen_trial import try_from_inside

        sys.exit(try_from_inside(Path(sys.argv[2])))
    sys.exit(main())
