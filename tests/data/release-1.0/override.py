"""A user of release 1.0 overrides one of a command's keys, and the settings file has another."""
from driftplot import Arrangement

rows = Arrangement(["path.conf"]).run("trace", y0=8)
print(len(rows), *(f"{x:.8f}" for x in rows["x"][:3]))
