/* The steadily moving point that several bodies on a line can all match soonest, when each can
 * accelerate as much either way. */
#ifndef FS_RENDEZVOUS_H
#define FS_RENDEZVOUS_H

#include "../../math/maths.h"

typedef struct {
    float place_m;
    float drift_m_s;
} fs_line_state;

/* There is at least one body. The point is given as it is now. */
fs_line_state fs_rendezvous(const fs_line_state bodies[], size_t count, float acceleration_m_s2);

#endif
