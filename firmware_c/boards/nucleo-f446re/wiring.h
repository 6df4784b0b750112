/* ST's NUCLEO-F446RE. Its ST-Link is wired to USART2 on PA2 (TX) and PA3 (RX), and drives OSC_IN.
 * For cortex_m/stm32f4.c. */
#define USART_NUMBER 2
#define USART_PORT 'A'
#define TX_PIN 2u
#define RX_PIN 3u
#define CLOCK_INPUT_MHZ 8u
#define VOS_SCALE_1 (3u << 14) /* in PWR_CR */
