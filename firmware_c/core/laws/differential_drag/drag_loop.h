/* The differential-drag policy: from our elements and the neighbours' opinions to an attitude. */
#ifndef FS_DRAG_LOOP_H
#define FS_DRAG_LOOP_H

#include "../../law.h"
#include "avoidance.h"
#include "drift_filter.h"
#include "trust.h"

typedef struct {
    bool has_started;
    int64_t time_ns;   /* of the last fix */
    double deadline_s; /* since the epoch */
    double proposing_until_s;
    fs_drift_filter filter;
    fs_drag_trust trust;
    fs_phasing phasing;
    fs_drag_avoidance avoidance;
    float level; /* as flown: the phasing's, unless that was unsafe */
    float area_m2;
} fs_drag_loop;

typedef struct {
    const fs_law_inputs *in;
    const fs_drag_config_packet *config;
    const fs_reference *reference;
    const fs_roe *elements; /* ours; NULL without a fix */
    const fs_burn_effect *effect;
    double slot_m; /* its `dlambda` */
    double deadband_m;
    bool is_new_slot; /* anyone's */
} fs_drag_context;

void fs_steer_by_drag(fs_drag_loop *loop, const fs_drag_context *at, fs_law_outputs *out);

/* Only at a tick with a fix. `burn` is what a thruster did to our elements. */
void fs_report_drag(fs_drag_loop *loop, const fs_drag_context *at, const fs_roe *burn,
                    fs_law_outputs *out);

#endif
