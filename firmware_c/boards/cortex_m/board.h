/* What a board's folder, or its chip family's file, must define (docs/boards.md). The rest is
 * common to every Cortex-M. */
#ifndef BOARD_H
#define BOARD_H

#include "link.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* Starts the clocks, the UART at BAUD (8N1, interrupting on each byte received), and a watchdog of
 * about 4 s. Returns the processor's clock in MHz. */
uint32_t board_init(void);

/* What the chip says of its last reset. Called once. */
fs_start_cause board_start_cause(void);

/* Called from the UART's interrupt, which it clears. False if no byte has come. */
bool board_receive(uint8_t *byte);

/* Waits until the UART has room. */
void board_send(uint8_t byte);

void board_feed_watchdog(void);

#endif
