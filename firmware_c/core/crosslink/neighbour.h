/* What one neighbour's law last broadcast. */
#ifndef FS_NEIGHBOUR_H
#define FS_NEIGHBOUR_H

#include "../generated/packets.h"

typedef struct {
    int64_t time_ns; /* of its latest broadcast */
    double values_m[6];
    float offset_m[6];
    double second_payload[6]; /* the last that came, or zeros */
} fs_neighbour;

#endif
