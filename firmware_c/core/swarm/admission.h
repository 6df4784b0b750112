/* Who stays in the neighbour table, in a formation that is larger than it (docs/swarms.md). */
#ifndef FS_ADMISSION_H
#define FS_ADMISSION_H

#include "../crosslink/neighbours.h"
#include "../navigation/measurements.h"

/* All zeros is its starting state. */
typedef struct {
    float pass_m[FS_MAX_SPACECRAFT]; /* how near each will come, as last worked out */
    uint32_t rated_mask;
    uint8_t next_to_rate;
    int64_t heard_by_ns; /* when the latest newcomers should have been heard */
} fs_admission;

typedef struct {
    uint8_t place; /* FS_NOT_IN_TABLE for no change */
    uint8_t id;
} fs_table_change;

/* Weighs this tick's strangers against the members. At most one takes a place. */
fs_table_change fs_choose_newcomer(fs_admission *admission, fs_navigation *navigation,
                                   const fs_neighbours *neighbours, const fs_tick *tick,
                                   const fs_measurements *measurements);

#endif
