/* An STM32F405 or STM32F407, with USART1 on PB6 (TX) and PB7 (RX). For cortex_m/stm32f4.c. */
#define USART_NUMBER 1
#define USART_PORT 'B'
#define TX_PIN 6u
#define RX_PIN 7u
#define CLOCK_INPUT_MHZ 0u     /* nothing drives OSC_IN */
#define VOS_SCALE_1 (1u << 14) /* in PWR_CR */
