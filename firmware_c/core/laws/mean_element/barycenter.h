/* The weighted barycenter of the opinions that W-MSR keeps, and the stability gate. */
#ifndef FS_BARYCENTER_H
#define FS_BARYCENTER_H

#include "../../astro/relative_elements.h"

/* Each spacecraft's opinion of the barycenter, minus ours. Those that are known are finite. */
typedef struct {
    size_t count;
    size_t self;
    uint32_t known_mask;   /* ours included */
    uint32_t voter_mask;   /* those whose weight counts, which is above zero */
    uint32_t adrift_mask;  /* those that neither vote nor can thrust */
    uint32_t ignored_mask; /* V leaves out those and, in a large swarm, all that do not vote */
    bool has_sole_leader;
    const double *weight;
    double offset_m[FS_ROE_COUNT][FS_MAX_SPACECRAFT];
} fs_opinions;

typedef struct {
    fs_roe error;       /* the change that would put us in our slot */
    fs_roe gate_centre; /* of the sphere of changes that cannot raise V */
    uint32_t dropped_mask;
} fs_consensus;

/* A component in which no voter is left has no error. */
void fs_find_consensus(const fs_opinions *opinions, size_t tolerated_faults,
                       fs_consensus *consensus);

/* The stability gate: V cannot rise if each spacecraft keeps its change inside its own sphere,
 * which passes through zero. This is the largest fraction of `change`, up to 1, that does; or 0 if
 * either is not finite. Both are in the same metric. */
double fs_gate_fraction(const fs_roe *centre, const fs_roe *change);

#endif
