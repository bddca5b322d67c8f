"""The version's one source is the C header."""
import re
from pathlib import Path

from setuptools import setup

HEADER = Path(__file__).resolve().parents[1] / "include/drift/drift.h"
setup(version=re.findall(r'DRIFT_VERSION "(.*)"', HEADER.read_text())[0])
