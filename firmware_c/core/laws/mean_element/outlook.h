/* Where relative elements put one spacecraft from another, at the grid's points of the coming
 * orbit. Positions are radial, along-track and cross-track. */
#ifndef FS_OUTLOOK_H
#define FS_OUTLOOK_H

#include "perifocal.h"

typedef struct {
    const fs_grid *grid;
    size_t first_point;
    float time_s[FS_GRID_POINTS]; /* from now to each sample */
} fs_outlook;

/* Perifocal elements and their rates, with the inclination vector turned to periapsis too. */
typedef struct {
    float m[FS_ROE_COUNT];
    float m_s[FS_ROE_COUNT];
} fs_path;

/* `anomaly_rad` is our mean anomaly now. */
void fs_outlook_init(fs_outlook *ahead, const fs_grid *grid, double anomaly_rad);

void fs_path_of(const fs_reference *reference, const fs_grid *grid, const fs_roe *elements,
                fs_path *out);

void fs_position_at(const fs_outlook *ahead, const fs_path *path, size_t sample, float out_m[3]);

/* The point of a chord that is nearest the origin. */
void fs_nearest_on_chord(const float from_m[3], const float to_m[3], float nearest_m[3]);

#endif
