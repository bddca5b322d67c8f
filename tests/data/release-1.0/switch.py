"""A user of release 1.0 gives a flag that takes no value."""
from driftplot import Arrangement

words = ["--dry-run", "--output", "new.h5", "--engine", "fast"]
print(Arrangement(words, dx=[3, 4], dy=1).run("sweep")["cells"])
