CPU_FLAGS := -mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
UART_IRQ := 37
QEMU_MACHINE := netduinoplus2
PYOCD_TARGET := stm32f405rg
OPENOCD_TARGET := target/stm32f4x.cfg
