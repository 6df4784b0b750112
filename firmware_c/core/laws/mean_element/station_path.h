/* Station keeping: the drag-free reference orbit as a voter that never moves and never lies. */
#ifndef FS_STATION_PATH_H
#define FS_STATION_PATH_H

#include "../../astro/relative_elements.h"

/* Where that orbit is, in perifocal elements. First-order J2 alone would have it at zero. */
void fs_station_at(const fs_station_config_packet *config, double since_epoch_s, fs_roe *station);

#endif
