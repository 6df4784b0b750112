/* Linear bounds on a burn, and the burn nearest to a wanted one that keeps them all. */
#ifndef FS_HALF_SPACES_H
#define FS_HALF_SPACES_H

#include "../math/vec3f.h"

#define FS_MAX_HALF_SPACES 24u

/* The burn's component along `normal`, a unit vector, is at least `min_m_s`. */
typedef struct {
    fs_vec3f normal;
    float min_m_s;
    float due_s; /* when it matters: where bounds conflict, the soonest is kept */
} fs_half_space;

typedef struct {
    size_t count;
    fs_half_space of[FS_MAX_HALF_SPACES]; /* the soonest first */
} fs_half_spaces;

/* If there is no room, the bound that is due last is dropped. */
void fs_add_half_space(fs_half_spaces *bounds, const fs_half_space *bound);

/* The iterations are capped, so the answer may still fall a little short. */
fs_vec3f fs_nearest_allowed_m_s(const fs_half_spaces *bounds, fs_vec3f wanted_m_s);

/* The size, from 0 up, of the burn along a unit vector that is nearest to a wanted size. Where the
 * bounds conflict, it keeps those that ask for more. */
float fs_nearest_along_m_s(const fs_half_spaces *bounds, fs_vec3f direction, float wanted_m_s);

#endif
