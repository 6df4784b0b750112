#include "admission.h"

#include "../navigation/model.h"

#define HORIZON_RAD 8.0f /* beyond the orbit that the guard looks ahead */
#define SOON_RAD 1.0f
#define THREAT_KEEP_OUTS 1.5f
#define MAX_WORK 80u
#define FAR_M 1e9f
#define NOISE_SIGMAS 3.0f
#define DA_PER_NOISE 2.9f /* of the difference of two fixes, by Gauss's equations */
#define NEWCOMER_TICKS 3

/* A track takes a while to grow sure, so a place changes hands only for a clear gain. */
#define NEARER_SHARE 0.5f

/* From the strongest claim on a place to the weakest. Within one, the nearer pass wins. */
typedef enum {
    THREAT,
    NEEDED, /* by the consensus */
    HEARD,
    UNHEARD
} standing;

typedef struct {
    standing standing;
    float pass_m;
} claim;

typedef struct {
    fs_admission *admission;
    fs_navigation *navigation;
    const fs_tick *tick;
    fs_chief_orbit chief;
    float keep_out_m;
    float noise_m; /* in a stranger's `da` */
    uint32_t heard_mask;
    size_t voters; /* that we hear, or are about to */
    size_t needed_voters;
} weighing;

static float nearest_m(const weighing *at, const fs_coast *coast, float ahead_rad, float enough_m) {
    fs_coast_limit limit;
    float reached_s;
    fs_clear(&limit, sizeof limit);
    limit.to_s = ahead_rad / at->chief.mean_motion_rad_s;
    return fs_nearest_pass_so_far(&at->chief, coast, &limit, NULL, enough_m, MAX_WORK, &reached_s)
        .gap_m;
}

/* Of two threats the sooner is the worse, so one that is not soon counts as further off. */
static float pass_m(const weighing *at, const fs_roe *apart, float enough_m) {
    const float threat_m = THREAT_KEEP_OUTS * at->keep_out_m;
    fs_coast coast;
    fs_clear(&coast, sizeof coast);
    fs_roe_to_single(apart, coast.m);
    if (!(fs_row_times(coast.m, coast.m) < FAR_M * FAR_M)) {
        return FAR_M;
    }
    const float least_m = nearest_m(at, &coast, HORIZON_RAD, enough_m);
    return least_m < threat_m
               ? 0.5f * least_m +
                     0.5f * fs_minf(threat_m, nearest_m(at, &coast, SOON_RAD, threat_m))
               : least_m;
}

/* By its track, which a lie does not move. */
static void rate_member(const weighing *at, size_t place) {
    const fs_track_filter *const filter = &at->navigation->filters[place];
    float *const rating_m = &at->admission->pass_m[place];
    if (filter->stage == FS_TRACK_CONFIRMED) {
        fs_roe apart;
        fs_elements_apart(at->navigation, filter, &apart);
        *rating_m = pass_m(at, &apart, FAR_M);
    } else if ((at->navigation->newcomer_mask & fs_bit(place)) == 0u) {
        *rating_m = FAR_M;
    }
    at->admission->rated_mask |= fs_bit(place);
}

static bool votes(uint8_t entry) {
    return (entry & FS_ROSTER_WEIGHT) != 0u && (entry & FS_ROSTER_EXCLUDED) == 0u;
}

/* `voters` counts those that we would hear without it. */
static claim claim_of(const weighing *at, uint8_t entry, bool is_heard, size_t voters,
                      float near_m) {
    const bool is_needed =
        votes(entry) && ((entry & FS_ROSTER_BACKBONE) != 0u || voters < at->needed_voters);
    const standing unthreatening = !is_heard ? UNHEARD : (is_needed ? NEEDED : HEARD);
    return (claim){near_m < THREAT_KEEP_OUTS * at->keep_out_m ? THREAT : unthreatening, near_m};
}

static claim claim_of_member(const weighing *at, size_t place) {
    const fs_setup *const setup = at->tick->setup;
    const uint8_t entry = setup->swarm.roster[setup->table.ids[place] % FS_MAX_SWARM];
    return claim_of(at, entry, (at->heard_mask & fs_bit(place)) != 0u,
                    at->voters > 0u ? at->voters - 1u : 0u, at->admission->pass_m[place]);
}

static bool is_weaker(claim one, claim other) {
    return one.standing != other.standing ? one.standing > other.standing
                                          : one.pass_m > other.pass_m;
}

static size_t weakest_member(const weighing *at) {
    const fs_setup *const setup = at->tick->setup;
    size_t weakest = setup->self == 0u ? 1u : 0u;
    for (size_t place = weakest + 1u; place < setup->table.count; place++) {
        if (place != setup->self &&
            is_weaker(claim_of_member(at, place), claim_of_member(at, weakest))) {
            weakest = place;
        }
    }
    return weakest;
}

/* From one fix each. A drift that may be only their noise is left out, or every stranger would at
 * some tick seem to be closing in. One that slow is let in as it comes near. */
static float stranger_pass_m(const weighing *at, const fs_stranger *stranger, float enough_m) {
    const fs_own_orbit *const own = &at->navigation->own;
    fs_roe apart;
    fs_roe_clear(&apart);
    fs_roe_add_single(&apart, 1.0f, stranger->elements_m);
    fs_to_perifocal(&own->reference, own->reference.periapsis, &apart);
    fs_drift_for(&own->drift, (double)stranger->age_s, &apart);
    fs_roe_subtract(&apart, &at->navigation->history.elements);
    fs_roe_unwrap(&own->reference, &apart);
    const float da_m = (float)apart.m[FS_DA];
    apart.m[FS_DA] = fs_absf(da_m) > at->noise_m ? apart.m[FS_DA] : 0.0;
    return pass_m(at, &apart, enough_m);
}

static bool displaces(const weighing *at, claim stranger, claim member) {
    if (stranger.standing != member.standing) {
        return stranger.standing < member.standing;
    }
    if (stranger.standing == THREAT) {
        return stranger.pass_m + NEARER_SHARE * at->keep_out_m < member.pass_m;
    }
    return stranger.standing == HEARD &&
           stranger.pass_m + at->noise_m < NEARER_SHARE * member.pass_m;
}

static void begin(weighing *at, const fs_neighbours *neighbours) {
    const fs_setup *const setup = at->tick->setup;
    fs_navigation *const navigation = at->navigation;
    const fs_own_orbit *const own = &navigation->own;
    const float noise_m = (float)setup->navigation.fix_noise_m +
                          (float)setup->navigation.fix_noise_m_s / navigation->scales.rate_rad_s;
    if (at->tick->time_ns >= at->admission->heard_by_ns) {
        navigation->newcomer_mask = 0u;
    }
    fs_chief_orbit_init(&at->chief, &own->reference, &own->drift, &own->elements,
                        fs_since_epoch_s(at->tick));
    at->keep_out_m = (float)setup->guard.keep_out_m;
    at->noise_m = NOISE_SIGMAS * DA_PER_NOISE * noise_m;
    at->heard_mask =
        (neighbours->ever_heard_mask & ~neighbours->lost_mask) | navigation->newcomer_mask;
    at->voters = fs_count_bits(at->heard_mask & fs_weighted_mask(setup) & ~setup->excluded_mask);
    at->needed_voters = 2u * setup->config.tolerated_faults + 1u;
}

FS_NOT_INLINED fs_table_change fs_choose_newcomer(fs_admission *admission,
                                                  fs_navigation *navigation,
                                                  const fs_neighbours *neighbours,
                                                  const fs_tick *tick,
                                                  const fs_measurements *measurements) {
    const fs_setup *const setup = tick->setup;
    const int64_t wait_ns = setup->config.max_age_ns + NEWCOMER_TICKS * setup->config.step_ns;
    fs_table_change change = {FS_NOT_IN_TABLE, FS_NO_SUBJECT};
    weighing at;
    if (!navigation->own.is_known || setup->table.count < 2u) {
        return change;
    }
    if (admission->rated_mask == 0u) { /* the first table is new too */
        navigation->newcomer_mask = ~0u;
        admission->heard_by_ns = tick->time_ns + wait_ns;
        admission->rated_mask = fs_bit(setup->self);
        for (size_t place = 0u; place < setup->table.count; place++) {
            admission->pass_m[place] = FAR_M;
        }
    }
    fs_clear(&at, sizeof at);
    at.admission = admission;
    at.navigation = navigation;
    at.tick = tick;
    begin(&at, neighbours);
    admission->next_to_rate = (uint8_t)((admission->next_to_rate + 1u) % setup->table.count);
    if (admission->next_to_rate != setup->self) {
        rate_member(&at, admission->next_to_rate);
    }
    if (measurements->stranger_count == 0u) {
        return change;
    }

    const size_t weakest = weakest_member(&at);
    const float enough_m = fs_maxf(admission->pass_m[weakest], 2.0f * at.keep_out_m);
    claim best = {UNHEARD, FAR_M};
    uint8_t id = FS_NO_SUBJECT;
    for (size_t n = 0u; n < measurements->stranger_count; n++) {
        const fs_stranger *const stranger = &measurements->strangers[n];
        const claim one = claim_of(&at, setup->swarm.roster[stranger->id % FS_MAX_SWARM], true,
                                   at.voters, stranger_pass_m(&at, stranger, enough_m));
        id = is_weaker(best, one) ? stranger->id : id;
        best = is_weaker(best, one) ? one : best;
    }
    if (!displaces(&at, best, claim_of_member(&at, weakest))) {
        if (best.standing == THREAT && best.pass_m < at.keep_out_m) {
            fs_raise(tick->reporter, FS_EVENT_TABLE_FULL, FS_NO_SUBJECT, id);
        }
        return change;
    }
    /* Its rating may be a few ticks old, and one that is not yet tracked has none. */
    rate_member(&at, weakest);
    const bool is_unrated = (navigation->newcomer_mask & fs_bit(weakest)) != 0u &&
                            navigation->filters[weakest].stage != FS_TRACK_CONFIRMED;
    if (displaces(&at, best, claim_of_member(&at, weakest)) &&
        (!is_unrated || best.standing == THREAT)) {
        admission->pass_m[weakest] = best.pass_m;
        admission->heard_by_ns = tick->time_ns + wait_ns;
        navigation->newcomer_mask |= fs_bit(weakest);
        change = (fs_table_change){(uint8_t)weakest, id};
    }
    return change;
}
