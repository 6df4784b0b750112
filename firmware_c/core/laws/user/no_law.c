/* A core that holds no user's law. It flies one whose guidance comes with each tick's input. */
#include "call.h"

bool fs_user_law_accepts(const double settings[FS_MAX_LAW_SETTINGS]) {
    (void)settings;
    return true;
}

bool fs_call_user_law(fs_user_call *call) {
    (void)call;
    return false;
}
