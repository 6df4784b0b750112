/* A box's cross-section to the air, and the attitude that gives a wanted one. */
#ifndef FS_DRAG_ATTITUDE_H
#define FS_DRAG_ATTITUDE_H

#include "../../math/quaternion.h"

/* `crosswind_rad` is the mean angle by which the turning atmosphere's wind is off the track. */
float fs_cross_section_m2(const float face_areas_m2[3], fs_quaternion rtn_from_body,
                          float crosswind_rad);

/* The least has the smallest face ahead and the largest up, where the crosswind misses it. From
 * there the box turns about one axis, up to the diagonal that has the greatest. Some face has an
 * area. */
fs_quaternion fs_attitude_for_area(const float face_areas_m2[3], float area_m2);

#endif
