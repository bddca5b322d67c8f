"""Reading a sweep file. darwindrift does it."""
from darwindrift.errors import DriftError
from darwindrift.library import Array
from darwindrift.results import Status
from darwindrift.sweep import PROFILE_NAMES, PathLike, Profile, Sweep, load_profile, load_sweep

__all__ = ["PROFILE_NAMES", "Array", "DriftError", "PathLike", "Profile", "Status", "Sweep",
           "load_profile", "load_sweep"]
