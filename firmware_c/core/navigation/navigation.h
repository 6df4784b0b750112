/* The navigate stage: one estimator, of our own orbit and of each track. estimates.h has what it
 * gives, memory.h its design, and sensors/ a file for each kind of measurement. */
#ifndef FS_NAVIGATION_H
#define FS_NAVIGATION_H

#include "measurements.h"
#include "report.h"

/* Call when the tick's inputs have ended, with the size of the last tick's burn. */
void fs_navigate(fs_navigation *navigation, const fs_tick *tick,
                 const fs_measurements *measurements, double commanded_m_s);

/* Tells it of this tick's burn, and of the drag that the law expects until the next. */
void fs_book_burn(fs_navigation *navigation, const fs_past_burn *burn, float drag_m_s2);

/* When its place in the table goes to another. */
void fs_forget_track(fs_navigation *navigation, size_t subject);

/* For the neighbours' tracks of us. Call it after that. */
void fs_broadcast_orbit(const fs_navigation *navigation, fs_writer *output);

/* For those that difference our carrier phase with theirs, if this tick's epoch is shared. */
void fs_broadcast_gnss(fs_navigation *navigation, fs_writer *output);

/* For law `none` with no keep-out, which steers by nothing and may have no reference orbit from
 * which to size a `navigation_config`: limits that only a wild fix meets. */
void fs_set_drifting_limits(fs_setup *setup);

/* Call when `navigation_config` has changed in flight. The tracks carry on. */
void fs_choose_filtering(fs_navigation *navigation, const fs_setup *setup);

#endif
