/* The reference orbit's ephemeris, for station keeping: a neighbour that has a perfect fix. */
#include "sensors.h"

void fs_take_station_state(fs_navigation *navigation, const fs_tick *tick,
                           const fs_state *station) {
    fs_track_filter *const filter = &navigation->filters[fs_track_index(FS_REFERENCE_POINT)];
    fs_measurement measured;
    fs_state relative = *station;
    fs_subtract_state(&relative, &navigation->own.inertial);
    if (navigation->history.now.fix_age_ticks == 0u &&
        fs_measure_offset(navigation, FS_REFERENCE_POINT, &relative, &measured)) {
        fs_describe_own_fix(navigation, &measured);
        measured.sensor = FS_SENSOR_STATION;
        if (fs_fuse(navigation, tick, &measured) != FS_READING_WILD) {
            filter->stage = FS_TRACK_CONFIRMED; /* an ephemeris needs no second reading */
        }
    }
}
