/* The least-fuel burns that make a given change by the deadline: a six-row cone program, solved by
 * a simplex whose columns are generated from the primer vector, a few pivots at a time.
 *
 * Missing the target is allowed at a price, which gives the first basis and keeps a short horizon
 * from buying a small correction at any cost. A burn too large for its instant is fixed at what the
 * thruster can give there, and the rest is priced out to other instants. */
#ifndef FS_SIMPLEX_H
#define FS_SIMPLEX_H

#include "horizon.h"

#define FS_MAX_BURNS 104u

typedef struct {
    uint16_t instant;
    float burn_m[3]; /* radial, transverse, normal: delta-v over the mean motion */
    float left;      /* the fraction not yet fired */
} fs_planned_burn;

typedef struct {
    size_t count;
    fs_planned_burn burns[FS_MAX_BURNS];
} fs_plan;

/* What the thruster allows. Burns are in metres here too. */
typedef struct {
    float latest_to_go_s; /* no burn may begin earlier than this before the deadline */
    float max_m_per_s;
    float min_m;
} fs_burn_limits;

typedef struct {
    uint16_t instant; /* FS_MAX_INSTANTS for a miss */
    float direction[3];
    double cost;
    double amount_m;
} fs_basic_column;

typedef struct {
    fs_burn_limits limits;
    size_t pivots_left;
    double first_cost_m;
    fs_basic_column basis[FS_ROE_COUNT];
    fs_roe inverse[FS_ROE_COUNT];
    uint32_t is_full[FS_MAX_INSTANTS / 32u];
    fs_plan plan;
} fs_simplex;

/* About how many ticks a solution will take. */
double fs_simplex_ticks(const fs_horizon *horizon, const fs_roe *target, float max_m_per_s,
                        size_t formation_size);

void fs_simplex_start(fs_simplex *simplex, const fs_roe *target, const fs_burn_limits *limits);

/* One tick's share of the work. True when `plan` is final: the optimum, or else the best that was
 * found when the pivots or the room for burns ran out. */
bool fs_simplex_work(fs_simplex *simplex, const fs_horizon *horizon, const fs_grid *grid,
                     size_t formation_size);

/* The share of the target, by price, that the final plan leaves undone. */
double fs_simplex_share_missed(const fs_simplex *simplex);

#endif
