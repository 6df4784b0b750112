/* A spacecraft's slot: where it belongs, as an offset from the barycenter. */
#ifndef FS_SLOT_H
#define FS_SLOT_H

#include "relative_elements.h"

typedef struct {
    fs_roe fixed;
    /* A classical slot's eccentricity vector turns with periapsis. A relative one's does not. */
    bool turns;
    /* Too near a circle, a spacecraft cannot tell where periapsis is, and takes the reference's. */
    bool follows_own_periapsis;
    double de;
    fs_cos_sin dargp;
} fs_slot;

/* False if the slot is no orbit that clears the body. */
bool fs_slot_init(fs_slot *slot, const fs_reference *reference, const fs_body *body,
                  fs_slot_kind kind, const double values[FS_ROE_COUNT]);

/* The slot's offset now, for the spacecraft whose elements are `occupant`. */
void fs_slot_offset(const fs_slot *slot, const fs_reference *reference, const fs_roe *occupant,
                    fs_roe *offset);

#endif
