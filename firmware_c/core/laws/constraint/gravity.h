/* The on-board gravity field: spherical harmonics to degree and order 4, on a turning body. */
#ifndef FS_GRAVITY_H
#define FS_GRAVITY_H

#include "../../astro/orbit.h"
#include "../../generated/packets.h"

typedef struct {
    fs_gravity_config_packet model; /* with its coefficients unnormalised */
    fs_cos_sin meridian;            /* from inertial +x to the body's */
} fs_gravity;

void fs_gravity_init(fs_gravity *gravity, const fs_gravity_config_packet *config);

/* Turns the body to where it is this long after the epoch. */
void fs_gravity_advance(fs_gravity *gravity, double elapsed_s);

/* Both vectors are inertial. */
fs_vec3 fs_gravity_m_s2(const fs_gravity *gravity, const fs_body *body, fs_vec3 position_m);

#endif
