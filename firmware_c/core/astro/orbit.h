/* Orbit elements, osculating and mean, for any bound orbit. */
#ifndef FS_ORBIT_H
#define FS_ORBIT_H

#include "../math/vec3.h"

typedef struct {
    double mu_m3_s2;
    double radius_m;
    double j2;
} fs_body;

/* Nothing here depends on where periapsis is, so e = 0 is like any other orbit. Near the equator
 * the node is ill defined, but the angles that are counted from it make up for that exactly. */
typedef struct {
    double a_m;
    double ex; /* the eccentricity vector, along the ascending node */
    double ey; /* and a quarter turn further on */
    double i_rad;
    double raan_rad;
    double mean_arg_latitude_rad; /* mean argument of latitude: argument of periapsis plus mean
                                     anomaly */
} fs_elements;

/* Two types, so that the compiler refuses one where the other belongs. */
typedef struct {
    fs_elements osculating;
} fs_osculating_elements;

typedef struct {
    fs_elements mean;
} fs_mean_elements;

/* A state in the terms that the theory is written in. */
typedef struct {
    fs_rtn_axes axes;
    double radius_m;
    double radial_speed_m_s;
    double momentum_m2_s;
} fs_polar_state;

/* Where a spacecraft is on its ellipse. */
typedef struct {
    fs_cos_sin true_arg_latitude;
    double e_cos_f; /* f is the true anomaly */
    double e_sin_f;
    double eta; /* sqrt(1 - e^2) */
} fs_orbit_point;

typedef struct {
    double mean_motion_rad_s; /* of the unperturbed orbit */
    double mean_arg_latitude_rad_s;
    double raan_rad_s;
    double argp_rad_s;
} fs_secular_rates;

/* False unless the state is finite and its orbit is an ellipse whose periapsis clears the body. */
bool fs_polar_from_state(const fs_body *body, const fs_state *inertial, fs_polar_state *polar);

/* From the radial, transverse and normal axes of a short time ahead, to those of now. */
fs_vec3 fs_turn_with_orbit(const fs_polar_state *polar, double ahead_s, fs_vec3 vector);

void fs_osculating_from_polar(const fs_body *body, const fs_polar_state *polar,
                              fs_osculating_elements *elements);

void fs_state_from_osculating(const fs_body *body, const fs_osculating_elements *elements,
                              fs_state *inertial);

/* Removes J2's short-period terms, to first order. There is no critical inclination. */
void fs_mean_from_polar(const fs_body *body, const fs_polar_state *polar, fs_mean_elements *mean);

/* The inverse. Each iteration gains over two digits. False if the elements are no ellipse. */
bool fs_state_from_mean(const fs_body *body, const fs_mean_elements *mean, size_t iterations,
                        fs_state *inertial);

void fs_secular_rates_of(const fs_body *body, const fs_mean_elements *mean,
                         fs_secular_rates *rates);

/* Solves Kepler's equation. */
void fs_locate(const fs_elements *elements, fs_orbit_point *point);

/* The equation of the centre: true anomaly minus mean anomaly. */
double fs_equation_of_centre_rad(double e_cos_f, double e_sin_f, double eta);

#endif
