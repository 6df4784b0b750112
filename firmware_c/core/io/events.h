/* Events, and the counter that each one has. */
#ifndef FS_EVENTS_H
#define FS_EVENTS_H

#include "../state.h"

/* Counts an event and, unless it is a repeat, sends it. */
void fs_raise(fs_core *core, fs_event event, size_t subject, double value);

/* Call once a tick, so that a repeating event that has stopped is sent when it begins again. */
void fs_age_events(fs_core *core);

/* Sends `counters` if one of its counts has changed, and an `event_count` for any other that has.
 */
void fs_report_counters(fs_core *core);

/* Whether a packet of this length can be sent and still leave room for those of every tick. */
bool fs_has_spare_room(fs_core *core, size_t length);

#endif
