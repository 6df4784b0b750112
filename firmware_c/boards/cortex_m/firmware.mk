# The firmware of boards/$(BOARD). Included by firmware_c/Makefile.

BAUD ?= 115200
CRYSTAL_MHZ ?= 0
PROGRAM ?= flight
BUILD ?= build/$(BOARD)
CROSS ?= arm-none-eabi-
# `flockstep firmware budget` proves that it is enough. A user's law is given more.
STACK ?= $(if $(LAW_OBJECTS),10K,8K)
# As flockstep.onboard.core.build_id has it: the sources in order, folder by folder.
BUILD_ID ?= $(shell find core -name '*.[ch]' | tr / ! | LC_ALL=C sort | tr ! / | xargs cat \
	| sha256sum | cut -c1-8)

include boards/$(BOARD)/board.mk

COMMON := boards/cortex_m
PORT_SOURCES := $(wildcard boards/$(BOARD)/*.c link/*.c) \
	$(addprefix $(COMMON)/,startup.c builtins.c stopwatch.c exact_add.c quick_multiply.c quick_divide.c \
		quick_compare.c) \
	$(addprefix $(COMMON)/,$(PROGRAM).c $(CHIP_FAMILY:=.c))
PORT_OBJECTS := $(PORT_SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/$(COMMON)/quick_add.o
WRAPPED := dadd dsub drsub dmul ddiv dcmplt dcmple dcmpgt dcmpge l2d
SCRIPTS := boards/$(BOARD)/memory.ld $(COMMON)/sections.ld
SETTINGS := -DBOARD_NAME=\"$(BOARD)\" -DBUILD_ID=0x$(BUILD_ID)u -DUART_IRQ=$(UART_IRQ)u \
	-DBAUD=$(BAUD)u -DCRYSTAL_MHZ=$(CRYSTAL_MHZ)u

BOARD_FLAGS := -g "-ffile-prefix-map=$(CURDIR)=." -ffunction-sections -fdata-sections -fcallgraph-info=su
$(PORT_OBJECTS): BOARD_FLAGS += -Icore -Ilink -I$(COMMON) $(SETTINGS)
$(CHIP_FAMILY:%=$(BUILD)/$(COMMON)/%.o): BOARD_FLAGS += -Iboards/$(BOARD)

# Where doubles are done in software, the time goes in libgcc, so the core is built for size: all but
# its loops over bytes, bits and floats.
ifeq ($(findstring fpv5-d16,$(CPU_FLAGS)),)
FOR_SPEED := core/wire/wire.c core/math/maths.c core/crosslink/blake2s.c core/crosslink/wmsr.c \
	core/navigation/filter.c core/astro/anomaly.c core/astro/coast.c core/astro/nearest_pass.c \
	core/astro/transition.c core/astro/range_bounds.c core/safety/margin.c \
	core/laws/mean_element/impulses.c \
	$(addprefix core/navigation/gnss/,ud.c signal.c motion.c lambda.c)
$(patsubst %.c,$(BUILD)/%.o,$(filter-out $(FOR_SPEED),$(CORE_SOURCES))): CFLAGS += -Os
$(BUILD)/core/%.o: BOARD_FLAGS += -DFS_LINKER_DROPS_COPIES -Wno-missing-prototypes
else # where they are not, only its bulkiest parts are
FOR_SIZE := core/laws/% core/actuation/% core/commands/uplink.c core/wire/fields.c \
	core/navigation/sight% core/navigation/known_orbits.c core/navigation/sensors/camera.c \
	core/navigation/sensors/rangefinder.c core/modes/retreat.c core/guidance/standby.c \
	$(addprefix core/commands/,queue.c stored.c set_law.c set_slot.c self_test.c) \
	$(addprefix core/navigation/gnss/,baseline.c own_orbit.c ambiguities.c) \
	core/astro/slot.c core/modes/retreat.c core/swarm/% \
	$(addprefix core/commands/,membership.c queue.c set_law.c set_slot.c stored.c) \
	$(addprefix core/safety/,spheres.c guard.c passive.c keep_out.c) \
	$(addprefix core/navigation/,sight% gnss/% locate.c known_orbits.c outliers.c) \
	$(addprefix core/navigation/sensors/,carrier.c camera.c gnss.c rangefinder.c)
FOR_SPEED := $(addprefix core/laws/mean_element/,barycenter.c consensus.c feedback.c mean_element.c) \
	core/actuation/thruster.c
$(patsubst %.c,$(BUILD)/%.o,$(filter-out $(FOR_SPEED),$(filter $(FOR_SIZE),$(CORE_SOURCES)))): CFLAGS += -Os
endif

$(BUILD)/$(PROGRAM).bin: $(BUILD)/$(PROGRAM).elf
	$(CROSS)objcopy -O binary $< $@

$(BUILD)/%.o: %.S
	@mkdir -p $(@D)
	$(CC) $(CPU_FLAGS) -c $< -o $@

# With no C library, a call to malloc or printf cannot link. A user's LAW_OBJECTS come before the
# library, and so take the place of its no_law.o.
$(BUILD)/$(PROGRAM).elf: $(PORT_OBJECTS) $(LAW_OBJECTS) $(BUILD)/libflockstep.a $(SCRIPTS)
	$(CC) $(CPU_FLAGS) -nostdlib -Wl,--defsym=stack_bytes=$(STACK) $(SCRIPTS:%=-T %) \
		-Wl,--gc-sections $(WRAPPED:%=-Wl,--wrap=__aeabi_%) \
		$(filter %.o %.a,$^) -lgcc -o $@

# Touched only when a setting changes, so that the port is then compiled again.
$(PORT_OBJECTS): $(BUILD)/settings
# Under make -j too, the port is then compiled first, and a mistake in it shows at once.
$(CORE_SOURCES:%.c=$(BUILD)/%.o): | $(BUILD)/settings
$(BUILD)/settings: always
	@mkdir -p $(@D)
	@echo $(SETTINGS) | cmp -s - $@ || echo $(SETTINGS) > $@

.PHONY: always
