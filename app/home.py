import os
from pathlib import Path

import platformdirs


def records_home() -> Path:
    chosen = os.environ.get("MYOFIT_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("MyoFit", False)
