/* W-MSR, the weighted mean-subsequence-reduced filter (LeBlanc, Zhang, Koutsoukos and Sundaram). */
#ifndef FS_WMSR_H
#define FS_WMSR_H

#include "../math/bits.h"

/* Of the `candidates` among `values`, drops those that are not finite, then up to
 * `tolerated_faults` of the largest above `own` and as many of the smallest below it. Returns the
 * mask of the rest. With no more liars than that, all the rest lie within the range of the honest
 * values and `own`, and so does any weighted mean of them.
 *
 * Of equal values, the one with the lowest index is dropped first. `count` is at most 32. */
uint32_t fs_wmsr_keep(const double values[], size_t count, uint32_t candidates, double own,
                      size_t tolerated_faults);

#endif
