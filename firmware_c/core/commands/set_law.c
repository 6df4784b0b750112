#include "set_law.h"

#include "set_slot.h"

typedef char navigation_can_hold_a_law[sizeof(fs_navigation) >= sizeof(fs_law_state) ? 1 : -1];

/* Until the start, navigation's memory is all zeros, and the trials leave it so. */
fs_reason fs_check_standby(fs_core *core) {
    return fs_try_standby_laws(&core->standby, &core->law, &core->setup,
                               core->received.has_navigation,
                               (fs_law_state *)(void *)&core->run.navigation);
}

/* What the old law's payloads and demands have left outside its own state. */
static void forget_old_law(fs_core *core) {
    fs_forget_payloads(&core->run.neighbours);
    fs_clear(&core->run.suspicion, sizeof core->run.suspicion);
    core->thruster.unfired_m_s = fs_zero();
}

fs_reason fs_set_law(fs_core *core, const fs_packet *packet) {
    fs_setup *const setup = &core->setup;
    fs_set_law_packet command;
    if (!fs_read_set_law(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (command.law == setup->config.law) {
        return FS_REASON_ACCEPTED;
    }
    const fs_stored_law *const law = fs_find_standby_law(&core->standby, command.law);
    if (law == NULL) {
        return FS_REASON_LAW_NOT_ON_BOARD;
    }
    if (law->verdict != FS_REASON_ACCEPTED) {
        return (fs_reason)law->verdict;
    }
    const fs_reason reason = fs_start_standby_law(&core->standby, law, &core->law, setup);
    if (reason != FS_REASON_ACCEPTED) { /* only if memory is corrupt: fly no half of a law */
        setup->config.law = FS_LAW_NONE;
        (void)fs_start_law(&core->law, setup, FS_FIRST_START);
    }
    forget_old_law(core);
    fs_choose_filtering(&core->run.navigation, setup);
    setup->rejoin.slots_set_s = fs_command_time_s(core, packet); /* a plan gets a whole horizon */
    fs_raise(&core->reporter, FS_EVENT_LAW_CHANGED, FS_NO_SUBJECT, (double)setup->config.law);
    return reason;
}
