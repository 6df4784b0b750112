#include "gate.h"

double fs_gate_fraction(const fs_roe *centre, const fs_roe *change) {
    /* |s z - c|^2 <= |c|^2 is s |z|^2 <= 2 z.c. */
    const double reach = 2.0 * fs_roe_dot(change, centre);
    const double size2 = fs_roe_dot(change, change);
    if (!fs_is_finite(reach) || !fs_is_finite(size2) || reach < 0.0) {
        return 0.0;
    }
    return size2 <= reach ? 1.0 : reach / size2;
}
