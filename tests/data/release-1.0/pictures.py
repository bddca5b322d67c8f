"""The pictures of a notebook, as a user of release 1.0 has written it."""
import numpy as np
from matplotlib.figure import Figure

from driftplot import Arrangement, Profile, load_profile, load_sweep
from driftplot.maps import plot_map
from driftplot.paths import plot_paths
from driftplot.profiles import plot_profiles, sample_profile

pair = Arrangement(dx=3, dy=1, engine="fast")
stored = load_profile("pair.h5", 0, 1)
doubled = Profile(stored.y_inf, stored.y0, 2 * stored.xi, stored.weight, stored.offset)
plot_map(load_sweep("pair.h5")).savefig("map.pdf")
for figure in (plot_map(load_sweep("table.h5"), "mixing"), plot_paths(pair, np.array([2.0])),
               plot_profiles({"stored": stored, "doubled": doubled, "new": sample_profile(pair)})):
    print(isinstance(figure, Figure))
