"""Reading a sweep file. darwindrift does it."""
from darwindrift.errors import DriftError
from darwindrift.library import Array
from darwindrift.results import PROFILE_NAMES, Profile, Status
from darwindrift.sweep import PathLike, Sweep, as_sweep, load_profile, load_sweep

__all__ = ["PROFILE_NAMES", "Array", "DriftError", "PathLike", "Profile", "Status", "Sweep",
           "as_sweep", "load_profile", "load_sweep"]
