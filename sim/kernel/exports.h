/* The truth's inner loops. Python owns every array, draws every random number and decides every
 * fault; these functions only apply them, one tick of the whole fleet at a time. `row` counts
 * ticks from the start of the block. A noise array may be NULL. */

#define MAX_DEGREE 16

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

/* dynamics.c */
typedef struct {
    double density_kg_m3; /* 0 for none */
    double base_radius_m; /* where it has that density */
    double scale_height_m;
} atmosphere;

typedef struct {
    double max_thrust_n;
    double min_impulse_n_s;
    double exhaust_speed_m_s; /* infinite if it uses no propellant */
    double dry_mass_kg;
    double drag_area_m2;
    double efficiency; /* force given over force commanded */
    double force_n[3]; /* this tick's command */
    double burn_s;
    double delay_s;
    double last_delta_v_m_s;
} vehicle;

#define END_NONE 0
#define END_IMPACT 1
#define END_STOPPED_BY_DRAG 2
#define END_NOT_PHYSICAL 3 /* not finite, or faster than light */

typedef struct {
    int cause;
    double time_s;
} flight_end;

typedef struct {
    gravity_field gravity;
    atmosphere air;
    size_t fleet_size;
    size_t bodies; /* the fleet, then the reference point if it is flown */
    int64_t step_ns;
    int64_t first_tick;
    vehicle *vehicles;
    double *truth;                    /* [rows + 1][bodies][position, velocity, mass, delta-v] */
    const double *pointing_noise_rad; /* [rows][fleet][3] */
    flight_end end;
} dynamics;

/* Fills the next row of the truth. Returns -1, or else the index of the first body whose flight
 * ended within the tick, and sets `end`. */
int advance(dynamics *world, size_t row);

/* packet_io.c */
#define SENSOR_WORKING 0
#define SENSOR_SILENT 1
#define SENSOR_STUCK 2

typedef struct {
    dynamics *world;
    int64_t clock_start_ns;
    uint16_t *sequences; /* [fleet][128] */

    const uint8_t *sensor_state;   /* [fleet] */
    const double *fix_noise;       /* [rows][fleet][7]: position, velocity, accelerometer */
    const double *fix_bias;        /* [fleet][6], in radial, along-track and normal axes */
    double *last_fix;              /* [fleet][6] */
    const uint8_t *sees;           /* [fleet][bodies], or NULL without a relative sensor */
    const uint8_t *relative_state; /* [fleet], as sensor_state */
    double *last_relative;         /* [fleet][bodies][6] */
    double relative_range_m;
    const double *prior_noise;    /* [fleet][bodies][6], with its own place for the fix */
    const double *relative_noise; /* [rows][fleet][bodies][6] */

    size_t delay_ticks;
    const uint8_t *hears; /* [rows][receiver][sender] */
    uint8_t *in_flight;   /* [delay][sender][the three broadcasts] */
    uint8_t *is_forged;   /* [delay][sender] */
    uint8_t *forged;      /* [delay][sender][receiver][the three broadcasts] */
    double *said_m;       /* [sender][6]: this tick's true broadcasts, NaN for one without values */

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

/* Replaces the values that a sender has just broadcast, with one set for each receiver. The state
 * that it claims moves with them: as relative elements do, or else by the first three as radial,
 * along-track and cross-track metres. */
void forge(packet_io *io, size_t row, size_t sender, const double *values_m, bool are_elements);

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
    const double *truth; /* [ticks + 1][bodies][columns] */
    const double *burns; /* [ticks][fleet][force, duration, delay] as commanded, or NULL */
} flown_block;

/* Lowers the minima to the gauges' least readings on the continuous path, from `from_s` on.
 * Returns the most by which a path that it had to fly again missed the truth, in m. */
double lower_minima(const flown_block *block, double from_s, const gauge *gauges, size_t count,
                    minimum *minima);
