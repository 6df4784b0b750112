/* From a demand to a command that the thruster can carry out, and the propellant account. */
#ifndef FS_THRUSTER_H
#define FS_THRUSTER_H

#include "../math/vec3f.h"
#include "thruster_health.h"

typedef struct {
    fs_vec3 delta_v_m_s; /* in inertial axes */
    /* True: a steady force over the whole tick, where demands below the minimum impulse add up.
     * False: full thrust for part of the tick, where such a demand is not fired. */
    bool is_continuous;
    double centre_s; /* of a burn that is not continuous, from the tick; 0 for as soon as it can */
    /* How long the law then means to coast, which is how far ahead the guard looks. 0 stands for an
     * orbit, or for no time at all if the demand is continuous. */
    double coast_s;
    float whole_m_s; /* of a commanded burn: all that is left, of which this is the next part */
    /* The force is fixed in the orbit frame, and `delta_v_m_s` is along it `aimed_s` from now. */
    double aimed_s;
    bool turns_with_orbit;
    bool must_not_overshoot; /* as it would if cosine losses made the spacecraft lighter */
    /* The rest matters only to a spacecraft that must turn to burn. */
    float slack_m_s;       /* a burn this near to the demand will do, if that saves a slew */
    fs_vec3f next_rtn_m_s; /* with no demand: the next burn, in the orbit frame of its time, */
    float next_s;          /* and how soon it begins, so that the slew can be over by then */
    bool is_put_off;       /* set by the core: turn for the burn, but do not fire it yet */
    fs_vec3f unlit_m_s;    /* likewise: what was cut off, since it would have been in eclipse */
} fs_demand;

/* A burn as it was commanded. */
typedef struct {
    fs_vec3 delta_v_m_s; /* expected, in inertial axes */
    double centre_s;     /* from the tick */
    double duration_s;
    double
        commanded_m_s; /* its size if the thruster gives its full force, as a weak one may again */
    /* Only fixed nozzles set these. A law that still wants what was left out must ask again. */
    double cosine_loss_m_s;
    bool awaits_slew;          /* or sunlight, which a steerable thruster may too */
    fs_vec3f left_out_rtn_m_s; /* for a slew, or in rounding to minimum impulses */
} fs_burn;

/* What the thruster can do at this tick. */
typedef struct {
    double mass_kg;
    double max_thrust_n; /* 0 for no limit */
    double min_delta_v_m_s;
    double max_delta_v_m_s; /* in one tick */
    double slew_s;          /* the longest that a burn may have to wait for a slew */
} fs_capability;

typedef struct {
    fs_thruster_config_packet config; /* its mass and propellant fall with each burn */
    double step_s;
    double slew_s;
    double delta_v_m_s;     /* so far */
    double cosine_loss_m_s; /* spent besides, by nozzles that pushed partly against each other */
    /* A reset loses these. */
    fs_thruster_health health;
    fs_vec3 unfired_m_s; /* continuous thrust that is still below the minimum impulse */
} fs_thruster;

/* False when the tank is empty, or the thruster has failed and is not due another try. */
bool fs_thruster_works(const fs_thruster *thruster, int64_t time_ns);

/* Whether there is propellant for this much more, by the on-board account. */
bool fs_tank_holds(const fs_thruster *thruster, double delta_v_m_s);

void fs_capability_of(const fs_thruster *thruster, fs_capability *capability);

/* Adds what is still unfired to a demand, and cuts it to what a tick can give. Returns its impulse:
 * 0 if it is not to be fired. */
double fs_size_burn_n_s(fs_thruster *thruster, fs_reporter *reporter, const fs_demand *demand,
                        fs_vec3 *wanted_m_s, double *fraction);

/* Takes a burn's propellant from the tank, and adds up its delta-v. */
void fs_account_for_impulse(fs_thruster *thruster, fs_reporter *reporter, double impulse_n_s,
                            double delta_v_m_s);

/* The rocket equation and its inverse, to second order: the spacecraft's mass half-way through. */
double fs_delta_v_of_m_s(const fs_thruster *thruster, double impulse_n_s);
double fs_impulse_for_n_s(const fs_thruster *thruster, double delta_v_m_s);

/* The true delta-v of a burn that is booked by those, and the inverse. A law corrects the
 * difference, but a commanded burn must allow for it. */
double fs_true_m_s(double exhaust_speed_m_s, double booked_m_s);
double fs_booked_m_s(double exhaust_speed_m_s, double true_m_s);

/* For a steerable thruster. Writes the tick's thrust packet; `demand` is NULL when nothing may be
 * fired. The burn is never longer than the demand, nor in another direction, unless small
 * continuous demands have added up.
 */
void fs_fire(fs_thruster *thruster, const fs_tick *tick, const fs_polar_state *orbit,
             const fs_demand *demand, fs_burn *fired);

#endif
