/* Files whose preamble has a fixed layout: a frame of a LAMMPS dump, a circle packing in .pac form, and
 * AeroDyn's airfoil. */
#ifndef DRIFT_INPUT_CELLS_FIXED_LAYOUTS_H
#define DRIFT_INPUT_CELLS_FIXED_LAYOUTS_H

#include "input/cells/header.h"

/* If the header's section is one of these, reads its preamble and sets its fixed_layout. */
drift_code fixed_layout_read(sheet *s, header *h, drift_error *error);

#endif
