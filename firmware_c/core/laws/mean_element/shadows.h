/* The eclipses of a plan's horizon, for a thruster that works only in sunlight. */
#ifndef FS_SHADOWS_H
#define FS_SHADOWS_H

#include "../../flockstep_law.h"
#include "plan.h"

/* Gives each group of laps the eclipse of its middle lap. Call it once the plan is laid out. */
void fs_cast_shadows(fs_plan *plan, const fs_view *view, double lead_rad);

/* That time, since the epoch, or the sunset before it if it is in an eclipse that is still to come.
 */
double fs_last_sunlit_s(const fs_view *view, double time_s);

#endif
