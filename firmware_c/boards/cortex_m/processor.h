/* The Armv7-M processor itself: its start, its faults and its timer. */
#ifndef PROCESSOR_H
#define PROCESSOR_H

#include "board.h"

/* Completes the writes so far before the next instruction. */
#define SYNCHRONISE() __asm volatile("dsb\n isb" ::: "memory")

/* A fault or a watchdog warning, if that is what restarted the processor; otherwise the board's
 * word. Called once. */
fs_start processor_last_start(void);

/* Starts the timer behind the stopwatch. Its interrupt also ends a sleep, every 2^24 cycles. */
void processor_start_timer(uint32_t clock_mhz);

void on_reset(void);
void on_timer(void);
void on_uart(void); /* the program's; in one that has none, the interrupt is a fault */
int main(void);

#endif
