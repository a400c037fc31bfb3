# Each target does the set-up that it needs.

# Where `make install` puts bin/certes, bin/certes-check and lib/certes/libz3.
PREFIX ?= $(or $(CARGO_HOME),$(HOME)/.cargo)
DEBUG = $(or $(CARGO_TARGET_DIR),target)/debug
DEMO = $(or $(CARGO_TARGET_DIR),target)/demo
RELEASE = $(or $(CARGO_TARGET_DIR),target)/release
BINARIES = $(RELEASE)/certes $(RELEASE)/certes-check

.PHONY: bench-checker bench-developments bench-evaluator bench-peers bench-scaling bench-smt
.PHONY: bench-lean bench-regions test-lean
.PHONY: bench-parts bench-advice bench-hard bench-loops bench-rewritten bench-why3 fuzz mutants
.PHONY: build demo test lint vscode prelude install uninstall dist check-api check-install z3 python

build: z3
	cargo build --release --package certes-cli --package certes-checker

# The demo needs no optimised build, and none of the interactive interfaces or the server. The
# example has a planted bug, so `prove` exits 1; only 2 is a failure.
demo: z3
	cargo build --profile demo --no-default-features --package certes-cli --package certes-checker
	$(DEMO)/certes prove corpus/demo.iml --out out --timeout 60 || test $$? -eq 1
	$(DEMO)/certes-check out/demo.cert

test: z3 python
	@scripts/setup-nats
	cargo test --workspace
	$(DEBUG)/examples/tautology $(DEBUG)/examples/tautology.cert
	$(DEBUG)/certes-check --quiet $(DEBUG)/examples/tautology.cert
	.venv/bin/pytest --quiet tests/docs
	.venv/bin/pytest --quiet tests/agreement
	.venv/bin/pytest --quiet tests/interfaces
	.venv/bin/pytest --quiet tests/regions

# Has the `lean` on the PATH check exported certificates. PART=quick leaves out the slow tests.
test-lean: z3 python
	cargo build --workspace --bins
	CERTES_BIN="$(DEBUG)" .venv/bin/pytest --quiet tests/lean $(if $(filter quick,$(PART)),-m "not slow")

lint: z3 python
	cargo fmt --all --check
	cargo clippy --workspace --all-targets -- -D warnings
	.venv/bin/ruff format --check
	.venv/bin/ruff check
	.venv/bin/mypy --strict second-checker
	.venv/bin/mypy --strict scripts

# Whether programs written against the release still compile. CRATES narrows it, as in
# CRATES=certes-driver. It installs cargo-semver-checks into target/ if it has to.
check-api: z3
	scripts/check-api $(CRATES)

# Lints the VS Code extension, and builds editors/vscode/dist/certes.vsix.
vscode:
	cd editors/vscode && npm ci --silent && npm run --silent check && npm run --silent package

# After a change to the prelude: its proofs are built into the program.
prelude: z3
	cargo run --package certes-driver --example prelude

# The evaluator against OCaml bytecode.
bench-evaluator: build
	ocaml/benchmarks/compare.sh

# How fast the corpus's certificates are checked and written.
bench-checker: build
	$(RELEASE)/certes prove corpus/*.iml --out out/corpus || test $$? -eq 1
	CERTIFICATES="$(CURDIR)/out/corpus" cargo bench --package certes-library --features benchmarks

# The ground solver and the evaluator by themselves, with criterion.
bench-parts:
	cargo bench --package certes-ground --package certes-refute --features benchmarks --bench solver --bench evaluator

# Certes beside ACL2, cvc5 and Z3. PEERS_PYTHON must have the packages cvc5 and z3-solver. For
# OPTIONS, see `python3 scripts/benchmarks/peers.py --help`.
PEERS_PYTHON ?= python3
ifneq ($(filter bench-peers,$(MAKECMDGOALS)),)
$(if $(and $(TIP),$(PEERS)),,$(error usage: make bench-peers TIP=DIR PEERS=DIR))
endif
bench-peers: build
	python3 scripts/benchmarks/peers.py "$(TIP)" "$(PEERS)" --bin "$(RELEASE)" \
	    --python "$(PEERS_PYTHON)" $(OPTIONS)

# Whether the solved TIP problems stay solved when they are rewritten harmlessly.
ifneq ($(filter bench-rewritten,$(MAKECMDGOALS)),)
$(if $(TIP),,$(error usage: make bench-rewritten TIP=DIR))
endif
bench-rewritten: build
	python3 scripts/benchmarks/rewritten.py "$(TIP)" --bin "$(RELEASE)" $(OPTIONS)

# Certes beside plain Z3, on the unsatisfiable files in a folder.
ifneq ($(filter bench-smt,$(MAKECMDGOALS)),)
$(if $(SMT),,$(error usage: make bench-smt SMT=DIR))
endif
bench-smt: build
	python3 scripts/benchmarks/smt.py "$(SMT)" --bin "$(RELEASE)" \
	    --z3 $(or $(wildcard .z3/bin/z3),z3) $(OPTIONS)

# Certes beside plain Z3, on generated schedules and random 3-SAT.
bench-hard: build
	python3 scripts/benchmarks/hard.py --bin "$(RELEASE)" \
	    --z3 $(or $(wildcard .z3/bin/z3),z3) $(OPTIONS)

# Certes beside Z3's Spacer, on the transition systems in a folder.
ifneq ($(filter bench-loops,$(MAKECMDGOALS)),)
$(if $(LOOPS),,$(error usage: make bench-loops LOOPS=DIR))
endif
bench-loops: build
	python3 scripts/benchmarks/loops.py "$(LOOPS)" --bin "$(RELEASE)" \
	    --z3 $(or $(wildcard .z3/bin/z3),z3) $(OPTIONS)

# How long Lean takes to check the corpus, and the sources or certificates in the folders SETS.
bench-lean: build
	python3 scripts/benchmarks/lean.py corpus $(SETS) --bin "$(RELEASE)" $(OPTIONS)

# How much of some IML developments is proved. Each folder in IML is one development.
bench-developments: build
	python3 scripts/benchmarks/developments.py $(IML) --bin "$(RELEASE)" $(OPTIONS)

# Certes beside Z3, on the goals of Why3's examples. Debian has both in why3 and why3-examples.
WHY3_EXAMPLES ?= /usr/share/doc/why3-examples/examples
bench-why3: build
	python3 scripts/benchmarks/why3.py "$(WHY3_EXAMPLES)" --bin "$(RELEASE)" \
	    --z3 $(or $(wildcard .z3/bin/z3),z3) $(OPTIONS)

# How time grows with lemmas, steps of unrolling and the size of the input.
bench-scaling: build
	python3 scripts/benchmarks/scaling.py "$(RELEASE)"

# Decomposes generated fee schedules of about 300 and 3,000 regions, and checks each certificate.
bench-regions: build
	python3 scripts/benchmarks/regions.py "$(RELEASE)"

# How long the messages about the files IML are, and whether the lemmas in them can be pasted.
bench-advice: build
	python3 scripts/benchmarks/advice.py $(IML) --bin "$(RELEASE)" $(OPTIONS)

# These two need `cargo install cargo-fuzz cargo-mutants`.
FUZZ_SECONDS ?= 900
fuzz:
	fuzz/run $(FUZZ_SECONDS)

# Edits kernel/ in place, and puts it back. So that a mutant takes seconds, the kernel is not
# optimised, the slow tests are left out, and a run ends at its first failure, which is an unstable
# option of the test harness. A mutant of the fuel that a step costs proves nothing false.
mutants:
	ulimit -v 4000000 && CARGO_TARGET_DIR=target/mutants CARGO_INCREMENTAL=1 \
	cargo mutants --package certes-kernel --exclude kernel/src/error.rs --skip-calls charge \
	    --in-place --output target --timeout 12 $(MUTANTS) \
	    --cargo-arg=--config=profile.dev.opt-level=0 \
	    --cargo-arg=--config=profile.dev.package.certes-kernel.opt-level=0 \
	    --cargo-arg='--config=profile.dev.package."*".opt-level=2' \
	    --cargo-arg='--config=target."cfg(unix)".runner="env RUSTC_BOOTSTRAP=1"' \
	    -- -- -Zunstable-options --fail-fast --test-threads=1 \
	    --skip=properties --skip=deep_ --skip=damage_behind --skip=endless

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(BINARIES) "$(DESTDIR)$(PREFIX)/bin"
	python3 scripts/trim-runpath.py "$(DESTDIR)$(PREFIX)/bin/certes" "$(DESTDIR)$(PREFIX)/bin/certes-check"
	if [ -d .z3/lib ]; then \
	    install -d "$(DESTDIR)$(PREFIX)/lib/certes" && \
	    cp -Pf .z3/lib/libz3* "$(DESTDIR)$(PREFIX)/lib/certes" && \
	    install -m 644 scripts/z3-license.txt "$(DESTDIR)$(PREFIX)/lib/certes/LICENSE-Z3"; \
	fi

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/certes" "$(DESTDIR)$(PREFIX)/bin/certes-check"
	rm -rf "$(DESTDIR)$(PREFIX)/lib/certes"

# DIST/certes-VERSION-TARGET.tar.gz, with the pinned Z3 inside whatever the system has.
DIST ?= dist
dist: Z3_OPTIONS = --pinned
dist: build
	scripts/dist "$(DIST)"

# Installs in each way, and uses the result from outside the checkout. It takes two release builds.
# WAYS chooses among make, archive, checker and cargo.
check-install:
	scripts/check-install $(WAYS)

z3:
	@scripts/setup-z3 $(Z3_OPTIONS)

python:
	@scripts/setup-python
