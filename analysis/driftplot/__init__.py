"""Reads and draws the results of drift. darwindrift computes all flows."""
from .program import Arrangement
from .sweep import DriftError, Profile, Status, Sweep, load_profile, load_sweep

__all__ = ["Arrangement", "DriftError", "Profile", "Status", "Sweep",
           "load_profile", "load_sweep"]
