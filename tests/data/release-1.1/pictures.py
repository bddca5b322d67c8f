"""The pictures of a notebook, as a user of release 1.1 has written it."""
import numpy as np
from matplotlib.figure import Figure

from driftplot import Arrangement, load_profile, load_sweep
from driftplot.bodies import plot_bodies
from driftplot.maps import plot_map
from driftplot.passage import plot_mixing
from driftplot.profiles import plot_profiles

pair = Arrangement(dx=3, dy=1, engine="fast", tolerance=1e-3)
plot_map(load_sweep("ellipses.h5")).savefig("map.pdf")
for figure in (plot_map(load_sweep("passages.h5"), "passage_mixing", None, 10), plot_bodies(pair),
               plot_mixing(pair, distances=np.array([1, 3])),
               plot_profiles({"stored": load_profile("wake.h5", 0, 0)})):
    print(isinstance(figure, Figure))
