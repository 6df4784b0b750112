/* The update that bearings and ranges go through.
 *
 * A Kalman filter on the elements grows sure of a wrong range: each update turns the line of sight
 * a little, and the next bearing then seems to cross the old one. So the update is made in
 * projective coordinates, the direction and the inverse range, as in Aidala and Hammel's modified
 * polar filter. An error x of the elements is there x / (1 + c x), where c x is its share of the
 * range. A bearing is exactly linear in those, and says nothing of the scale. */
#ifndef FS_SIGHT_LINE_H
#define FS_SIGHT_LINE_H

#include "model.h"
#include "report.h"
#include "sightings.h"

/* One track at one tick. Vectors are in our radial, transverse and normal axes. */
typedef struct {
    fs_navigation *navigation;
    const fs_tick *tick;
    size_t subject;
    fs_vec3f direction; /* as predicted */
    float range_m;
    float rows[3][FS_ROE_COUNT];   /* from the elements to the position */
    float scaling_m[FS_ROE_COUNT]; /* the change of them that would double the range */
    bool is_cartesian;             /* the prediction is too far off for the direction to serve */
    float lasting_m2;              /* an error of the model on each axis, */
    float repeats;                 /* which so many readings share */
    /* While a neighbour is heard, the filter stays at the time of its last broadcast, so that the
     * next can be fused. The rows are then of that time. */
    bool lags;
    fs_factors covariance;
    float correction[FS_FILTER_STATES];
} fs_sight_line;

static inline fs_vec3f fs_on_own_axes(const fs_navigation *navigation, fs_vec3f inertial) {
    const fs_vec3f *const axes = navigation->axes;
    return (fs_vec3f){fs_dotf(axes[0], inertial), fs_dotf(axes[1], inertial),
                      fs_dotf(axes[2], inertial)};
}

/* False if there is no track that these sensors can help. */
bool fs_open_sight_line(fs_sight_line *line, fs_navigation *navigation, const fs_tick *tick,
                        size_t subject);

/* Puts what has been fused into the track. */
void fs_close_sight_line(fs_sight_line *line);

/* Of the position along a unit vector: its variance, and how far the correction has moved it. */
float fs_variance_towards(const fs_sight_line *line, fs_vec3f axis);
float fs_moved_towards_m(const fs_sight_line *line, fs_vec3f axis);

/* A reading, as the position's distances from the prediction along one or two unit vectors. */
typedef struct {
    fs_sensor sensor;
    uint32_t checksum;
    size_t count;
    fs_vec3f axes[2];
    float values_m[2];
    fs_vec3f miss_m; /* all of that, in a form that varies smoothly however large it is */
    float noise_m2;
    float lasting_m2; /* beside the line's */
} fs_sighting;

/* Screens it, fuses it if it passes, and reports the innovation. */
bool fs_fuse_sighting(fs_sight_line *line, fs_readings *readings, fs_sighting *seen);

/* Moves the position along a unit vector in the likeliest way, and learns nothing by it. */
void fs_move_towards(fs_sight_line *line, fs_vec3f axis, float distance_m);

/* In sensors/. True if the target's reading was fused. */
bool fs_fuse_bearing(fs_sight_line *line, fs_target *target);
bool fs_fuse_range(fs_sight_line *line, fs_target *target);

#endif
