# Each target does the set-up that it needs.

# Where `make install` puts bin/certes, bin/certes-check and lib/certes/libz3.
PREFIX ?= $(or $(CARGO_HOME),$(HOME)/.cargo)
BINARIES = target/release/certes target/release/certes-check

.PHONY: bench-checker bench-evaluator fuzz mutants
.PHONY: build demo test lint extension prelude install uninstall z3 python

build: z3
	cargo build --release --package certes-cli --package certes-checker

# The example has a planted bug, so `prove` exits 1; only 2 is a failure.
demo: build
	target/release/certes prove corpus/demo.iml --out out || test $$? -eq 1
	target/release/certes-check out/demo.cert

test: z3 python
	@scripts/setup-nats
	cargo test --workspace
	.venv/bin/pytest --quiet tests/agreement
	.venv/bin/pytest --quiet tests/interfaces

lint: z3 python
	cargo fmt --all --check
	cargo clippy --workspace --all-targets -- -D warnings
	.venv/bin/ruff format --check
	.venv/bin/ruff check
	.venv/bin/mypy --strict second-checker
	.venv/bin/mypy --strict scripts

# Lints the VS Code extension, and builds editors/vscode/dist/certes.vsix.
extension:
	cd editors/vscode && npm ci --silent && npm run --silent check && npm run --silent package

# After a change to the prelude: its proofs are built into the program.
prelude: z3
	cargo run --package certes-driver --example prelude

# The evaluator against OCaml bytecode.
bench-evaluator: build
	ocaml/benchmarks/compare.sh

# How fast the corpus's certificates are checked and written.
bench-checker: build
	target/release/certes prove corpus/*.iml --out out/corpus || test $$? -eq 1
	CERTIFICATES="$(CURDIR)/out/corpus" cargo bench --package certes-library --features benchmarks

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
	if [ -d .z3/lib ]; then \
	    install -d "$(DESTDIR)$(PREFIX)/lib/certes" && \
	    cp -Pf .z3/lib/libz3* "$(DESTDIR)$(PREFIX)/lib/certes"; \
	fi

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/certes" "$(DESTDIR)$(PREFIX)/bin/certes-check"
	rm -rf "$(DESTDIR)$(PREFIX)/lib/certes"

z3:
	@scripts/setup-z3

python:
	@scripts/setup-python
