# The Fortran alone, without Python: `make` builds the libraries, `make run` the examples.
# Sources that declare REAL give two libraries with the same routine names, single and double.

ifeq ($(origin FC),default)
FC := gfortran
endif
OUT ?= build
OPTIMISE ?= -O2
LAPACK ?= -llapack -lblas
ifeq ($(findstring flang,$(FC)),)
# `make WERROR=-Werror` is how CI builds. The algorithms compare reals exactly on purpose.
GNU_FLAGS := -frecursive -Wall -Wextra -Wno-compare-reals
STANDARD := -std=f2008
endif
FFLAGS := $(OPTIMISE) -ffp-contract=off -fimplicit-none -fPIC $(GNU_FLAGS) $(WERROR) $(EXTRA_FLAGS)

MODERN := $(wildcard modern/*/*.f90)
LIBRARIES := l2wpma_single l2wpma_double smooth_single smooth_double dscomp modern
EXAMPLES := $(patsubst examples/%.f,$(OUT)/%,$(wildcard examples/*_example.f))

objects = $(patsubst %.f,$(OUT)/$(1)/%.o,$(wildcard $(2)/*.f))

.PHONY: all run clean
all: $(LIBRARIES:%=$(OUT)/lib%.a) $(EXAMPLES)

run: $(EXAMPLES)
	@set -e; cd $(OUT); for example in $(notdir $^); do echo "== $$example"; ./$$example; done

clean:
	rm -rf $(OUT)

$(OUT)/libl2wpma_single.a: $(call objects,plain,l2wpma)
$(OUT)/libl2wpma_double.a: $(call objects,promoted,l2wpma)
$(OUT)/libsmooth_single.a: $(call objects,plain,smooth)
$(OUT)/libsmooth_double.a: $(call objects,promoted,smooth)
$(OUT)/libdscomp.a: $(call objects,plain,dscomp)
$(OUT)/libmodern.a: $(MODERN:%.f90=$(OUT)/%.o)

$(OUT)/lib%.a:
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

# The guide to L2WPMA ran its example in single precision.
$(OUT)/l2wpma_example: examples/l2wpma_example.f $(OUT)/libl2wpma_single.a
	$(FC) $(FFLAGS) $^ -o $@

$(OUT)/smooth_example: examples/smooth_example.f $(OUT)/libsmooth_double.a
	$(FC) $(FFLAGS) $^ -o $@

$(OUT)/dscomp_example: examples/dscomp_example.f $(OUT)/libdscomp.a
	$(FC) $(FFLAGS) $^ $(LAPACK) -o $@

$(OUT)/plain/%.o: %.f
	@mkdir -p $(@D)
	$(FC) $(FFLAGS) -c $< -o $@

$(OUT)/promoted/%.o: %.f
	@mkdir -p $(@D)
	$(FC) $(FFLAGS) -fdefault-real-8 -c $< -o $@

$(OUT)/%.o: %.f90
	@mkdir -p $(@D)
	$(FC) $(FFLAGS) $(STANDARD) -J$(OUT) -c $< -o $@

# A module lives in the file of its name, so the `use` lines give the order of compilation.
used = $(foreach name,$(shell sed -n 's/^ *use  *\([a-z0-9_]*\).*/\1/p' $(1)),$(filter %/$(name).f90,$(MODERN)))
$(foreach file,$(MODERN),$(eval $(OUT)/$(file:.f90=.o): $(patsubst %.f90,$(OUT)/%.o,$(call used,$(file))) \
	$(wildcard $(dir $(file))*.inc)))
