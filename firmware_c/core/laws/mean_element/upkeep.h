/* What it takes to hold a slot against J2, which turns its eccentricity vector and shears it. */
#ifndef FS_UPKEEP_H
#define FS_UPKEEP_H

#include "../../astro/perifocal.h"
#include "../../astro/slot.h"

/* The parts of a slot on which that depends. */
enum {
    FS_SLOT_DA,
    FS_SLOT_DEX, /* these two are fixed to the node, */
    FS_SLOT_DEY,
    FS_SLOT_DEALONG, /* and this turns with periapsis */
    FS_SLOT_DIX,
    FS_SLOT_PARTS
};

typedef struct {
    float m[FS_SLOT_PARTS];
} fs_slot_drift;

void fs_slot_drift_of(const fs_slot *slot, const fs_reference *reference, fs_slot_drift *parts);

/* Adds the perifocal change that puts a spacecraft back in its slot after a coast, in which the
 * reference's periapsis goes from one direction to another. */
void fs_add_upkeep(const fs_slot_drift *slot, const fs_drift *drift, fs_cos_sin from, fs_cos_sin to,
                   double duration_s, fs_roe *change);

#endif
