/* What Python calls. Arrays of six doubles stand for the core's structs. */

/* fleet.c */
size_t fleet_core_bytes(void);
void fleet_init(void *cores, size_t count);
size_t fleet_exchange(void *cores, size_t index, const uint8_t *input, size_t input_length,
                      uint8_t *output);

/* One tick of traffic, in and out; onboard/codec.py describes the rows. */
typedef struct {
    void *cores;
    size_t count;
    const uint8_t *input;
    const uint32_t *input_edges;
    uint8_t *output;
    uint32_t *output_edges;
} fleet_wiring;
/* It takes a fleet_wiring as a bare pointer, so that the truth can call it without this header. */
void fleet_tick(const void *fleet, size_t tick);

/* user_law.c: a tick in which the cores call a user's law. */
typedef struct {
    bool (*call)(fs_user_call *call, void *context);
    void *context;
} user_law;
void fleet_tick_with_law(const fleet_wiring *wiring, const user_law *law, size_t tick);

/* packet_index.c: where the packets of one APID and length begin. Returns how many there are, and
 * notes as many as there is room for. */
size_t find_packets(const uint8_t *stream, size_t stream_length, unsigned apid, size_t length,
                    int64_t *offsets, size_t room);

/* gnss.c: onboard/gnss.py describes the two records. A solution's unknowns are left as they are. */
typedef struct {
    double time_s;
    uint8_t satellites[12], locks[12], issues[12];
    double code_l1_m[12], code_l2_m[12], carrier_l1_cycles[12], carrier_l2_cycles[12];
    double positions_m[36];
    float velocities_m_s[36];
    double clocks_m[12];
} gnss_epoch;
typedef struct {
    double position_m[3], velocity_m_s[3], baseline_m[3];
    float sigma_m, baseline_sigma_m;
    float code_residuals_m[12], carrier_residuals_m[12], baseline_residuals_m[12];
    uint8_t satellites;
    bool is_fixed;
} gnss_solution;
size_t gnss_navigator_bytes(void);
bool gnss_configure(void *memory, const double *body, const uint8_t *config, size_t length);
void gnss_navigate(void *memory, const gnss_epoch *first, const gnss_epoch *second, size_t count,
                   gnss_solution *solutions);
bool gnss_resolve_integers(float *floats, float *factors, size_t count, float *integers);

/* theory.c */
void theory_sincos(double angle_rad, double *cos_sin);
double theory_atan2(double y, double x);
double theory_wrap(double angle_rad);
double theory_software_sqrt(double value);
bool theory_osculating_of(const double *body, const double *state, double *elements);
bool theory_mean_of(const double *body, const double *state, double *elements);
void theory_state_of_osculating(const double *body, const double *elements, double *state);
bool theory_state_of_mean(const double *body, const double *elements, double *state);
void theory_secular_rates(const double *body, const double *elements, double *rates);
uint32_t theory_wmsr_keep(const double *values, size_t count, double own, size_t tolerated_faults);
void theory_consensus(const double *opinions, const double *weights, size_t count, size_t self,
                      size_t tolerated_faults, double *error, double *gate_centre);
double theory_gate_fraction(const double *centre, const double *change);
float theory_allocate(const float *directions, const float *most, const float *costs, size_t count,
                      const float *direction, float *impulses);
/* From the reference's classical elements, and two states: the range's floor, the farthest that the
 * elements reach, and a burn's leverage. */
bool theory_range_bounds(const double *body, const double *reference, const double *own,
                         const double *other, float ahead_s, float *bounds);
uint16_t theory_crc16(const uint8_t *bytes, size_t length, bool is_portable);
