# The paper's figures; docs/figures.md describes them.
#   make figures         all thirteen and the N=4 phase diagram, in out/figures
#   make figure03        one of them; also phases-n4
#   make phases-n10      the N=10 phase diagram
#   make dale            the N=5 phase diagram under Dale's law, and what the law costs
#   make features        the N=10 diagram of a feature under the absolute energy
#   make verify          compare our values with the published ones
#   make docs-figures    refresh the pictures and that table in docs; also docs-phases-n10,
#                        docs-dale and docs-features
# Add FORMAT=pdf or FORMAT=svg for print.

FORMAT ?= png
OUT := out/figures

# `lpcsweep diagram` draws these as they are; a script in figures/ composes each of the others.
DIAGRAMS := figure03 figure10 phases-n4 phases-n10
COMPOSED := figure01 figure02 figure04 figure05 figure06 figure08 figure11 figure12 figure13 dale
COMPOSED += features
NAMES := $(sort $(DIAGRAMS) $(COMPOSED) figure07 figure09)
QUICK := $(filter-out phases-n10 dale features,$(NAMES))

DRAWING := $(wildcard lpcsweep/plots/*.py lpcsweep/cli/diagram/*.py) \
	$(addprefix lpcsweep/results/,export.py selection.py tangents.py)
SOLVING := $(INSTALLED) $(filter-out $(DRAWING),$(PYTHON_SOURCES))

.PHONY: figures verify docs-figures docs-phases-n10 docs-dale docs-features $(NAMES)

figures: $(QUICK)
$(NAMES): %: $(OUT)/%.$(FORMAT)

# A new config or program starts a sweep afresh; one that was only interrupted goes on.
# Every file below is written under another name and renamed once whole.
.PRECIOUS: $(OUT)/%.started $(OUT)/%.h5
$(OUT)/%.started: configs/%.yaml $(SOLVING)
	@mkdir -p $(@D) && rm -rf $(OUT)/$*.h5 $(OUT)/$*.h5.pieces && touch $@

$(OUT)/%.h5: $(OUT)/%.started
	$(LPCSWEEP) sweep configs/$*.yaml -o $@

$(DIAGRAMS:%=$(OUT)/%.$(FORMAT)): %.$(FORMAT): %.h5 $(DRAWING)
	$(LPCSWEEP) diagram $< -o $@ > $*.txt

$(COMPOSED:%=$(OUT)/%.$(FORMAT)): $(OUT)/%.$(FORMAT): \
		$(OUT)/%.h5 figures/%.py figures/panels.py $(DRAWING)
	$(BIN)/python -m figures.$* $(filter %.h5,$^) $@

phases-n10: $(OUT)/phases-n10-corner.$(FORMAT)
$(OUT)/phases-n10-corner.$(FORMAT): $(OUT)/phases-n10.h5 $(DRAWING)
	$(LPCSWEEP) diagram $< --c-range 0.55 0.98 --T-range 0.02 0.25 -o $@ > /dev/null

$(OUT)/figure05.$(FORMAT): $(OUT)/figure05-nonnegative.h5
$(OUT)/dale.$(FORMAT): $(OUT)/dale-free.h5

$(OUT)/figure07.$(FORMAT): configs/figure07.yaml $(SOLVING) $(DRAWING)
	@mkdir -p $(@D)
	$(LPCSWEEP) stability $< -o $@ > $(basename $@).txt

$(OUT)/figure09.$(FORMAT): $(OUT)/figure10.h5 figures/figure09.py figures/panels.py $(DRAWING)
	$(BIN)/python -m figures.figure09 $< $@

$(OUT)/recording.png: docs/recording/plane.yaml docs/recording/recording.csv $(SOLVING) $(DRAWING)
	@mkdir -p $(@D)
	$(LPCSWEEP) sweep $< -o $(basename $@).h5 --force
	$(LPCSWEEP) diagram $(basename $@).h5 -o $@ > $(basename $@).txt

$(OUT)/sparse.png: docs/features/sparse.yaml docs/features/sparse.csv $(SOLVING) $(DRAWING)
	@mkdir -p $(@D)
	$(LPCSWEEP) sweep $< -o $(basename $@).h5 --force
	$(LPCSWEEP) diagram $(basename $@).h5 -o $@ > $(basename $@).txt

$(OUT)/sparse-network.png: $(OUT)/sparse.png
	$(LPCSWEEP) diagram $(basename $<).h5 -c 0.99 -T 0.5 -o $@ > /dev/null

verify: $(OUT)/verify.md
	@cat $<

$(OUT)/verify.md: tests/data/published.json figures/verify.py figures/departures.py \
		figures/comparison.py $(SOLVING)
	@mkdir -p $(@D)
	$(BIN)/python -m figures.verify $< > $@.tmp || { cat $@.tmp; exit 1; }
	@mv $@.tmp $@

# Phony, since a checkout's dates say nothing of which picture is the newer.
docs-figures: $(QUICK:%=$(OUT)/%.png) $(OUT)/recording.png $(OUT)/verify.md
	$(BIN)/python -m figures.publish $^

docs-phases-n10: $(OUT)/phases-n10.png $(OUT)/phases-n10-corner.png
	$(BIN)/python -m figures.publish $^

docs-features: $(OUT)/features.png $(OUT)/sparse.png $(OUT)/sparse-network.png
	$(BIN)/python -m figures.publish $^

docs-dale: $(OUT)/dale.png
	$(BIN)/python -m figures.publish $^
