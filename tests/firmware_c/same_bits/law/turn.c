/* What GCC 12's vectoriser fuses on both x86 and Arm, in a file with no header of the core. */
void turn(const double *restrict by, const double *restrict from, double *restrict to) {
    for (int i = 0; i < 6; i += 2) {
        to[i] = from[i] * by[i] - from[i + 1] * by[i + 1];
        to[i + 1] = from[i] * by[i + 1] + from[i + 1] * by[i];
    }
}
