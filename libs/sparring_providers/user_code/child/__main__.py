"""Loads this folder as a package under a name that none of the user's modules can have, and runs it."""

import importlib.util
import os
import sys

folder = os.path.dirname(os.path.realpath(__file__))
if sys.path[0] == folder:
    del sys.path[0]
spec = importlib.util.spec_from_file_location("sparring-child", os.path.join(folder, "__init__.py"))
assert spec
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
importlib.import_module(f"{spec.name}.processes").main()
