/* Whether a commanded slot may be flown. */
#ifndef FS_SLOT_CHECK_H
#define FS_SLOT_CHECK_H

#include "../astro/slot.h"
#include "../setup.h"

/* Checks a `set_slot` command. If it is accepted, these are whose slot it is, and the slot. */
fs_reason fs_read_slot(const fs_packet *packet, const fs_setup *setup,
                       const fs_reference *reference, size_t *subject, fs_slot *slot);

#endif
