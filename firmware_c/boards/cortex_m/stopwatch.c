/* Times the core with SysTick: every Cortex-M has one, and QEMU has no cycle counter. */
#include "processor.h"

#define SYST_CSR REGISTER(0xE000E010u)
#define SYST_RVR REGISTER(0xE000E014u)
#define SYST_CVR REGISTER(0xE000E018u)
#define SYST_CSR_INTERRUPT_ON_PROCESSOR_CLOCK 7u
#define TIMER_BITS 24u
#define TIMER_MASK 0xFFFFFFu

static uint32_t cycles_per_us;
static volatile uint32_t laps;

void processor_start_timer(uint32_t clock_mhz) {
    cycles_per_us = clock_mhz;
    SYST_RVR = TIMER_MASK;
    SYST_CVR = 0u;
    SYST_CSR = SYST_CSR_INTERRUPT_ON_PROCESSOR_CLOCK;
}

void on_timer(void) {
    laps++;
}

/* Restarting the timer, rather than noting its value, makes an emulator's counts repeat exactly. */
void fs_port_start_stopwatch(void) {
    SYST_CVR = 0u;
    SYNCHRONISE();
    laps = 0u;
}

uint32_t fs_port_stopwatch_ns(void) {
    const uint32_t laps_before = laps;
    const uint32_t in_lap = (0u - SYST_CVR) & TIMER_MASK; /* it counts down */
    SYNCHRONISE();
    const uint32_t laps_after = laps;
    const uint32_t cycles = (laps_after << TIMER_BITS) + (laps_after == laps_before ? in_lap : 0u);
    return cycles / cycles_per_us * 1000u + cycles % cycles_per_us * 1000u / cycles_per_us;
}
