/* In this process a user's law is not linked into the core, but lent to it for a tick. */
#include "binding.h"

static __thread const user_law *lent;

/* The bench has checked them against the same declaration. */
bool fs_user_law_accepts(const double settings[FS_MAX_LAW_SETTINGS]) {
    (void)settings;
    return true;
}

bool fs_call_user_law(fs_user_call *call) {
    const user_law *const law = lent;
    lent = NULL; /* a law in Python may fly cores of its own */
    const bool has_answered = law != NULL && law->call(call, law->context);
    lent = law;
    return has_answered;
}

void fleet_tick_with_law(const fleet_wiring *wiring, const user_law *law, size_t tick) {
    lent = law;
    fleet_tick(wiring, tick);
    lent = NULL;
}
