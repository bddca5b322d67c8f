/* Files whose preamble has a fixed layout: a frame of a LAMMPS dump, and a circle packing in .pac form. */
#ifndef DRIFT_INPUT_DUMP_H
#define DRIFT_INPUT_DUMP_H

#include "input/cells/header.h"
#include "input/cells/sheet.h"

/* If the file is one of these, fills the header and sets its known_kind. */
drift_code dump_read_preamble(sheet *s, header *h, drift_error *error);

#endif
