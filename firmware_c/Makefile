# Builds the flight core as a static library, or a board's firmware. Neither needs Python.
#
#   make                                   the library, for this machine
#   make CROSS=arm-none-eabi- CPU_FLAGS="-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"
#   make BOARD=stm32f405                   build/stm32f405/flight.elf and .bin (docs/boards.md)

include core/flags.mk

CFLAGS ?= -O2
CORE_SOURCES := $(shell find core -name '*.c' | LC_ALL=C sort)
ifdef BOARD
include boards/cortex_m/firmware.mk
endif
BUILD ?= build
ifdef CROSS
CC := $(CROSS)gcc
AR := $(CROSS)ar
endif

$(BUILD)/libflockstep.a: $(CORE_SOURCES:%.c=$(BUILD)/%.o)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.c core/flags.mk
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(CPU_FLAGS) $(BOARD_FLAGS) $(CFLAGS) $(CORE_FLAGS) -MMD -MP -c $< -o $@

.PHONY: clean
clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
