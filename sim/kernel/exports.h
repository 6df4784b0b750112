/* The truth's inner loops. Python owns every array, draws every random number and decides every
 * fault; these functions only apply them, one tick of the whole fleet at a time. `row` counts
 * ticks from the start of the block. A noise array may be NULL. */

#define MAX_DEGREE 16
#define MAX_BODIES 251

/* time_table.c. Rows at even steps of the flight's time, of which there are at least six. */
typedef struct {
    double first_s;
    double step_s;
    size_t rows;
    size_t columns;
    const double *values;
} time_table;

/* gravity.c. Coefficients are unnormalised, by degree and order. */
typedef struct {
    double mu_m3_s2;
    double radius_m;
    double rotation_rad_s;
    int degree;
    int order;
    double cosine[17][17];
    double sine[17][17];
} gravity_field;

void gravity_at(const gravity_field *field, double time_s, const double position_m[3],
                double acceleration_m_s2[3]);

/* harmonics.c. A field of any degree; environment/harmonics.py says what the arrays hold. */
#define LANES 8
#define INSTRUCTIONS_PLAIN 0
#define INSTRUCTIONS_AVX2 1
#define INSTRUCTIONS_AVX512 2

typedef struct {
    double mu_m3_s2;
    double radius_m;
    int degree;
    int order;
    const double *terms;     /* [order to order + 1][degree from that order on][7] */
    const double *strengths; /* [degree] */
    int instructions;
} harmonic_field;

/* The widest that this processor has. All give the same bits. */
int widest_instructions(void);

/* The pull of degrees 2 to `degree` at LANES points, in the body's axes. Arrays are [3][LANES]. */
void harmonics_at(const harmonic_field *field, int degree, const double *positions_m,
                  double *out_m_s2);

/* atmosphere.c. Density falls exponentially with height, or as a profile says. */
typedef struct {
    double density_kg_m3;  /* 0 for none */
    double base_radius_m;  /* where it has that density */
    double scale_height_m; /* with a profile, the least */
    double flattening;     /* of the surface that heights are above */
    double surface_radius_m;
    const double *profile; /* the density's logarithm at even steps of height, or NULL */
    size_t profile_steps;
    double profile_step_m;
    bool is_time_reversed; /* so that drag speeds a body up */

    /* Or NULL. Fills `count` of the densities from the places; false ends the flight. */
    bool (*sample)(void *context, double time_s, size_t count);
    void *context;
    double *places;          /* [longitude in deg, latitude in deg, height in km][MAX_BODIES] */
    double *densities_kg_m3; /* [MAX_BODIES] */
} atmosphere;

/* perturbations.c. The forces that are too costly to work out at each of the integrator's stages.
 * A row of `sky` has two matrices and an angle, such that the body's axes are the second, times a
 * turn by the angle about z, times the first; then the positions of the Sun and the Moon. */
#define SKY_COLUMNS 25

typedef struct {
    harmonic_field field; /* less the J2 about +z that the integrator has */
    time_table sky;
    double sun_mu_m3_s2;    /* 0 to leave it out */
    double moon_mu_m3_s2;   /* likewise */
    double sunlight_n;      /* its pressure, times the distance squared */
    double max_sunlight_pa; /* for bounds */
    double max_tide_per_s2; /* likewise: the third bodies' gradient */
} perturbation_model;

/* attitude.c and nozzles.c. Attitudes are quaternions, scalar first, from body axes to the orbit
 * frame: radial, along-track, normal. */
#define MAX_NOZZLES 16
#define MAX_POSES 9
#define ATTITUDE_COLUMNS 5

typedef struct {
    double direction[3]; /* in body axes, as built */
    double thrust_n;
    double min_impulse_n_s;
    double efficiency;
    double on_s; /* this tick's command */
} nozzle;

typedef struct {
    double attitude[4];   /* without the errors */
    double rate_rad_s[3]; /* relative to the orbit frame, and in its axes */
} attitude_motion;

/* The attitudes of a stretch of time, each with its share of it. */
typedef struct {
    size_t count;
    double weights[MAX_POSES];
    double axes[MAX_POSES][3][3]; /* the body's, in the orbit frame */
} pose_mix;

typedef struct {
    double max_rate_rad_s;
    double max_acceleration_rad_s2;
    attitude_motion motion;
    double target[4];
    double reported[4];
    double sensed_m_s[3]; /* the last tick's burn, in body axes */
    bool has_faces;
    double face_shares[3]; /* of the greatest cross-section, which the vehicle's areas then are */
    pose_mix poses;        /* this tick's, for the areas */
    size_t nozzle_count;   /* 0 for a steerable thruster */
    nozzle nozzles[MAX_NOZZLES];
} attitude_unit;

/* dynamics.c */
typedef struct {
    double max_thrust_n;
    double min_impulse_n_s;
    double exhaust_speed_m_s; /* infinite if it uses no propellant */
    double dry_mass_kg;
    double drag_area_m2;      /* times the drag coefficient */
    double radiation_area_m2; /* times the reflectivity */
    bool is_unperturbed;
    bool is_sunlit_only;         /* its thruster; there are then `perturbations` */
    const time_table *ephemeris; /* of states that it follows, or NULL */
    double ephemeris_push_m_s2;  /* the most by which that departs from gravity's first terms */
    double efficiency;           /* force given over force commanded */
    double force_n[3];           /* this tick's command */
    bool is_turning;             /* that force is in the orbit frame, and not in inertial axes */
    double burn_s;
    double delay_s;
    double last_delta_v_m_s;
    attitude_unit *attitude; /* or NULL */
} vehicle;

#define END_NONE 0
#define END_IMPACT 1
#define END_STOPPED_BY_DRAG 2
#define END_NOT_PHYSICAL 3 /* not finite, or faster than light */
#define END_NO_DENSITY 4

typedef struct {
    int cause;
    double time_s;
    size_t body;
} flight_end;

typedef struct {
    gravity_field gravity;
    atmosphere air;
    const perturbation_model *perturbations; /* or NULL */
    size_t fleet_size;
    size_t bodies; /* the fleet, then the reference point if it is flown */
    int64_t step_ns;
    int64_t first_tick;
    vehicle *vehicles;
    double *truth;                    /* [rows + 1][bodies][position, velocity, mass, delta-v] */
    const double *pointing_noise_rad; /* [rows][fleet][3] */
    double *attitudes;            /* [rows + 1][bodies][attitude, pointing error in deg], or NULL */
    const double *attitude_noise; /* [rows][fleet][control, knowledge, accelerometer][3] */
    flight_end end;
    struct flown_tick *history; /* [tick modulo history_ticks][fleet], or NULL */
    size_t history_ticks;
} dynamics;

/* One body's flight through one tick: a coast, a burn and a coast. */
typedef struct {
    const dynamics *world;
    const vehicle *craft;
    double start_s;
    double mass_kg; /* at the start */
    double delay_s;
    double burn_s;
    double force_n[3];
    bool is_turning; /* the force is fixed in the orbit frame, and not in inertial axes */
    double flow_kg_s;
} tick_path;

/* history.c */
typedef struct flown_tick {
    double state[6]; /* at its start */
    tick_path path;  /* with no world if the spacecraft was not in flight */
    vehicle craft;   /* these two as they were, for a path that depends on its attitude */
    attitude_unit unit;
} flown_tick;

/* Fills the next row of the truth. Returns -1, or else the index of the first body whose flight
 * ended within the tick, and sets `end`. */
int advance(dynamics *world, size_t row);

/* sightings.c */
#define MAX_FOLLOWED 4
#define SIGHTING_ERRORS 8

typedef struct {
    const uint8_t *followed;    /* [fleet][MAX_FOLLOWED]; 255 after the last */
    double camera_range_m;      /* negative with no camera */
    double rangefinder_range_m; /* likewise */
    bool has_sun;
    double sun_exclusion_rad;
    double limb_exclusion_rad; /* negative if it can see a target against the body */
    double half_angle_rad;
    double boresight[3];
    const double *errors;  /* [rows][fleet][MAX_FOLLOWED][SIGHTING_ERRORS] */
    double *last_readings; /* [fleet][MAX_FOLLOWED][bearing, range]; zeros before the first */
} sighting_model;

/* links.c */
typedef struct {
    const uint8_t *hears; /* [rows][receiver][transmitter]: the graph, less faults and loss */
    size_t row_stride;    /* of `hears`; 0 if it is the same for the whole block */
    double loss;          /* the chance of a miss that `hears` does not already have */
    uint64_t loss_key;    /* drawn once; each tick's and link's draw is a hash of it */
    double range_m;       /* infinite for no limit */
    double limb_radius_m; /* of the body; 0 with a relay */
    double grazing_height_m;
} link_model;

/* radio.c. Lists of ids end with NOBODY, unless they are full. */
#define NOBODY 255
#define TABLE_PLACES 32
#define STRANGERS 3

/* The radio of a spacecraft with an open neighbour table. */
typedef struct {
    uint8_t first_table[TABLE_PLACES];
    uint8_t table[TABLE_PLACES];
    uint8_t is_member[256];
    uint8_t strangers[STRANGERS]; /* this tick's */
    uint8_t last_in_turn;
} radio;

/* To a `neighbour_table`, or the first table. Ids that are not of the fleet are left out. */
void tune_radio(radio *own, const uint8_t *ids, size_t fleet_size);

/* packet_io.c */
#define SENSOR_WORKING 0
#define SENSOR_SILENT 1
#define SENSOR_STUCK 2

#define PAYLOAD_NONE 0
#define PAYLOAD_POSITION 1
#define PAYLOAD_ELEMENTS 2

#define LIE_OFFSET 0
#define LIE_CONSTANT 1
#define LIE_DRIFTING 2
#define LIE_RANDOM 3
#define LIE_STEALTHY 4
#define LIE_TWO_FACED 5
#define LIE_NON_FINITE 6

/* One lie, under one name. */
typedef struct {
    int kind;
    size_t sender; /* whose broadcast it distorts */
    size_t lane;
    double offset_m[6];
    bool is_in_measurements; /* of `gnss_broadcast`, and in nothing else */
    bool is_equatorial;      /* so relative elements count from the reference's node: */
    double node_rad;
    double node_rate_rad_s;
    int64_t first_tick;
    double drift_per_tick;
    const uint8_t *is_honest; /* [fleet] */
    const double *faces;      /* [receiver]: the share of the offset that each is told */
    const double *draws;      /* [rows][6], within plus or minus 1 */
    size_t draws_used;
    bool has_lied;
    bool is_lying;      /* at this tick: it may have nothing to distort */
    double frozen_m[6]; /* what was truly said when it first lied */
} liar;

typedef struct {
    dynamics *world;
    int64_t clock_start_ns;
    uint16_t *sequences; /* [fleet][128] */

    int64_t fix_interval_ticks;
    const double *fix_ages_s;      /* [rows][fleet], or NULL if each fix is of its tick's time */
    const uint8_t *sensor_state;   /* [fleet] */
    const double *fix_noise;       /* [rows][fleet][7]: position, velocity, accelerometer */
    const double *fix_bias;        /* [fleet][6], in radial, along-track and normal axes */
    double *last_fix;              /* [fleet][6] */
    const uint8_t *sees;           /* [fleet][bodies], or NULL without a relative sensor */
    const uint8_t *relative_state; /* [fleet], as sensor_state */
    double *last_relative;         /* [fleet][bodies][6] */
    double relative_range_m;
    const sighting_model *sightings; /* or NULL */
    bool sends_station; /* the last body's state, to every spacecraft; unless `sees` has it */
    const double *prior_fix_noise;      /* [fleet][6] */
    const double *prior_relative_noise; /* [fleet][bodies][6] */
    const double *relative_noise;       /* [rows][fleet][bodies][6] */

    struct gnss_model *gnss; /* whose epochs take the place of the fix, or NULL */

    const uint8_t *is_down; /* [fleet]: rebooting, and so sent nothing */

    /* A lane carries what is sent under one name. The first are the fleet's own, and there is one
     * more for each name that an impersonator takes. crosslink_slots.h lays out a slot. */
    size_t lanes;
    size_t slot_bytes;
    const uint8_t *transmitter; /* [lanes]: whose radio it is */
    const uint8_t *name;        /* [lanes] */
    bool is_authenticated;
    size_t delay_ticks;
    link_model links;
    radio *radios;         /* [fleet], or NULL if every table holds the whole fleet */
    uint8_t *sweep_order;  /* [fleet]: ids, as `choose_strangers` last sorted them */
    uint8_t *in_flight;    /* [delay][lanes][slot] */
    uint8_t *is_addressed; /* [delay][lanes]: a copy, below, takes the place of what was sent */
    uint8_t *addressed;    /* [copies][slot] */
    const uint32_t *first_copy; /* [delay][lanes], and the end. A slot has none, one for all
                                   receivers, or one for each. */
    double *said_m; /* [sender][6]: this tick's true broadcasts, NaN for one without values */
    int payload;
    liar **liars; /* those in force */
    size_t liar_count;

    uint8_t *inputs;
    uint32_t *input_edges;
    const uint8_t *outputs;
    const uint32_t *output_edges;
    uint8_t *acted_on; /* [rows][fleet][thrust, broadcast] */
} packet_io;

/* Writes each flight computer's input: the tick, its sensors, and what the crosslink brings. */
void deliver(packet_io *io, size_t row);

/* Hands each output's thrust to its vehicle, and its broadcast to the crosslink. */
void collect(packet_io *io, size_t row);

/* lies.c: alters what has just been collected. */
void tell_lies(packet_io *io, size_t row);

/* Whole ticks, from `*row` up to `stop`, with flight computers that are compiled too. Returns as
 * `advance` does, and leaves `*row` at the first tick that was not finished. */
typedef void (*fleet_function)(const void *fleet, size_t row);
int fly_rows(packet_io *io, size_t *row, size_t stop, fleet_function run_tick, const void *fleet);

/* separation.c */
typedef struct {
    size_t body;
    size_t origin;      /* another body */
    double centre_m[3]; /* from the origin: radial, along-track, normal */
    double sign;
    double offset_m; /* the gauge reads sign * (the body's distance from the centre) + offset_m */
    size_t minimum;  /* the index of the minimum that it counts towards */
} gauge;

typedef struct {
    double value_m;
    double time_s;
    size_t gauge;
} minimum;

typedef struct {
    const dynamics *world; /* only its forces, sizes and step */
    double harmonic_gain;  /* bounds the harmonics' force and gradient, over the point mass's */
    int64_t first_tick;
    size_t ticks;
    const double *truth;     /* [ticks + 1][bodies][columns] */
    const double *burns;     /* [ticks][fleet][force, duration, delay] as commanded, or NULL */
    const double *attitudes; /* as in `dynamics`, if a vehicle has faces */
} flown_block;

/* Lowers the minima to the gauges' least readings on the continuous path, from `from_s` on.
 * Returns the most by which a path that it had to fly again missed the truth, in m. */
double lower_minima(const flown_block *block, double from_s, const gauge *gauges, size_t count,
                    minimum *minima);

/* Sets `is_near[one][other]`, with `one` the lower, for each pair of the fleet that `lower_minima`
 * could find within `within_m`. The time goes as the number of pairs that are near along one axis.
 */
void mark_near_pairs(const flown_block *block, double within_m, bool *is_near);

/* coasts.c. Coasts are kept at nodes, which are `node_s` apart from the start of the flight. */
typedef struct {
    int64_t first_node;
    size_t flown;      /* how many nodes have a state; 0 before the first use */
    size_t linearised; /* and how many a transition matrix */
    double mass_kg;
    double *states;      /* [capacity][6]; NaN once the coast has ended */
    double *transitions; /* [capacity][6 columns][6], from the first node */
} reference_coast;

typedef struct {
    const dynamics *world; /* whose vehicles follow no path and have no attitude */
    double horizon_s;
    double node_s;
    double periapsis_m; /* the fleet's lowest */
    double rate_rad_s;  /* its fastest */
    double drift_gain;  /* 1 m/s moves a coast by at most this many metres a second */
    size_t capacity;
    reference_coast *references; /* [fleet] */
} coast_model;

/* Two bodies at one instant. */
typedef struct {
    double time_s;
    size_t bodies[2];
    double states[2][6];
    double masses_kg[2];
} coast_start;

/* Their least distance while both coast, by the integrator, and when that is. It is of the part
 * that was flown if one of them comes down. */
double least_coasting_distance_m(const dynamics *world, const coast_start *start, double duration_s,
                                 double *when_s);

/* thrust_loss.c */
#define MAX_LOSS_DEPTH 24
#define KNOT_COLUMNS 8

typedef struct {
    size_t bodies[2];  /* the first can thrust */
    double clear_m;    /* no coast of theirs comes nearer, */
    double clear_to_s; /* up to a loss at this time */
} loss_pair;

typedef struct {
    coast_model coasts;
    loss_pair *pairs;
    size_t pair_count;
    size_t max_knots;
    double *knots; /* [MAX_LOSS_DEPTH + 2][max_knots][KNOT_COLUMNS] */
    int64_t interval_ticks;
    double *distances_m; /* the worst for a loss in each interval */
    double worst_m;      /* an upper bound on the worst of all, */
    coast_start worst;   /* whose first body loses its thrust */
    int64_t swept_tick;  /* losses up to here have been judged */
    double *swept;       /* [fleet][columns]: the truth at that tick */
} loss_sweep;

/* Judges a loss of thrust at every instant of a block, but for a last stretch with no burn. */
void sweep_losses(loss_sweep *sweep, const flown_block *block);

/* Judges that stretch, up to a tick at which the truth is `rows`. */
void sweep_quiet_losses(loss_sweep *sweep, int64_t tick, const double *rows);

/* corridor.c. Cones of one funnel come together. sim/astro/corridors.py says what they allow. */
typedef struct {
    double axis[3];
    double half_angle_rad;
    double range_m;
    bool ends_funnel;
} cone;

typedef struct {
    size_t body;
    size_t target;
    const cone *cones;
    size_t count;
    double least_m; /* the least clearance so far, if that is below 0; or else 0 */
    double time_s;
    double position_m[3]; /* then, in the target's orbit frame */
} corridor_watch;

/* Lowers `least_m` over the continuous path, from one row of a block to a later one. */
void watch_corridors(corridor_watch *watch, const flown_block *block, size_t from_row,
                     size_t to_row);

/* path.c. Each spacecraft's state at the start of so many equal pieces of each tick, into
 * [ticks * pieces][fleet][6]. */
void sample_paths(const flown_block *block, size_t pieces, double *states);

/* gps_constellation.c. Clocks and their errors are times the speed of light. */
#define GPS_SATELLITES 31

typedef struct {
    double a_m;
    double e;
    double mean_anomaly_rad; /* at the start of the flight */
    double axes[2][3];       /* towards perigee, and a quarter of a turn on */
    double clock_m;
    double clock_drift_m_s;
    double phase_bias_cycles[2];
} gps_satellite;

typedef struct {
    gps_satellite satellites[GPS_SATELLITES];
    int64_t issue_ns;       /* how long one issue of the ephemeris lasts */
    int64_t start_ns;       /* GPS time at the start of the flight, from the start of issue 0 */
    int64_t first_issue;    /* of those below */
    const double *errors_m; /* [issues][satellites][radial, along-track, normal, clock][3 terms] */
} gps_constellation;

/* ionosphere.c */
#define IONOSPHERE_WAVES 3

typedef struct {
    double wave_vector_rad_m[3];
    double rate_rad_s;
    double phase_rad;
} travelling_wave;

typedef struct {
    double mean_tecu; /* vertical, above 500 km */
    double sun_rad;   /* the mean Sun's right ascension at the start */
    double sun_rate_rad_s;
    travelling_wave waves[IONOSPHERE_WAVES];
} ionosphere;

/* gnss_receiver.c. Pairs are of L1 and L2. */
#define GNSS_CHANNELS 12

typedef struct {
    uint8_t prn; /* 0 for an empty channel */
    uint8_t lock;
    uint8_t issue;
    double code_m[2];
    double carrier_cycles[2];
    double broadcast_state[6];
    double broadcast_clock_m;
} gnss_observation;

typedef struct {
    uint8_t prn;
    bool is_new;
    double ambiguity_cycles[2];
    double multipath[2][2]; /* [frequency][code, carrier], in standard deviations */
} gnss_channel;

typedef struct {
    double clock_bias_s;
    double phase_bias_cycles[2];
    double l2_code_bias_m;
    uint32_t partner_mask; /* whose `gnss_broadcast` the crosslink brings it */

    bool has_measured;
    double last_time_s;
    double clock_wander; /* in standard deviations */
    uint8_t locks[GPS_SATELLITES];
    gnss_channel channels[GNSS_CHANNELS];
    gnss_observation reported[GNSS_CHANNELS];
} gnss_receiver;

/* One receiver's standard normal draws for one epoch. */
typedef struct {
    double clock;
    struct {
        double white[2]; /* code, carrier */
        double multipath[2];
        double ambiguity;
    } signals[GNSS_CHANNELS][2];
} gnss_draws;

/* One channel's draws for one epoch, even from 0 to 1. */
typedef struct {
    double chance;
    double kind;
    double sizes[2];
} slip_draws;

typedef struct gnss_model {
    gps_constellation constellation;
    ionosphere plasma;
    size_t frequencies;
    size_t channels;
    bool turns_with_body; /* of the antenna */
    double white_m[2];    /* code, carrier */
    double multipath_m[2];
    double slips_per_epoch;
    gnss_receiver *receivers; /* [fleet] */

    int64_t first_epoch;     /* of those below; epoch n is due at n intervals of the fix */
    const gnss_draws *draws; /* [epochs][fleet] */
    const slip_draws *slips; /* [epochs][fleet][channels], or NULL */
    const double *wild_m;    /* [epochs][fleet][channels], or NULL */
} gnss_model;
