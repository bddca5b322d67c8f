#include "streamline/plugin.h"

#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/table/table_kind.h"
#include "streamline/flow/wake/wake_flow.h"
#include "streamline/measure/measurements.h"

/* The first that the settings choose is taken. */
static const flow_kind *const kinds[] = {&table_kind, &wake_kind, &shapes_kind, &pair_kind, NULL};

static const measurement *const measurements[] = {&area_measurement,         &mixing_measurement,
                                                  &distribution_measurement, &displacement_measurement,
                                                  &profile_measurement,      &trace_measurement,
                                                  &velocity_measurement,     &cylinders_measurement,
                                                  &walls_measurement,        NULL};

const plugin streamline_plugin = {
    .kinds = kinds,
    .measurements = measurements,
    .hint = "no cylinders: give --separation and --angle, --dx and --dy, or --cylinders; "
            "or for one body, --aspect, --outline or --wake"};
