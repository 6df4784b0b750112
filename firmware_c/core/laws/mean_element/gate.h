/* The stability gate. If every spacecraft keeps its change of elements inside its own sphere,
 * which passes through zero, then V cannot rise, however many of them burn at once. */
#ifndef FS_GATE_H
#define FS_GATE_H

#include "../../astro/relative_elements.h"

/* The largest fraction of `change`, up to 1, that stays in the sphere about `centre`. Both are in
 * the same metric. 0 if either is not finite. */
double fs_gate_fraction(const fs_roe *centre, const fs_roe *change);

#endif
