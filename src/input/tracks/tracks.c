#include "input/tracks/tracks.h"

#include <stdlib.h>

void track_record_clear(track_record *r) {
    free(r->tracks);
    free(r->times);
    free(r->places);
    *r = (track_record){0};
}
