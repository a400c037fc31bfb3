# Each target does the set-up that it needs.

# Where `make install` puts bin/certes, bin/certes-check and lib/certes/libz3.
PREFIX ?= $(or $(CARGO_HOME),$(HOME)/.cargo)
BINARIES = target/release/certes target/release/certes-check

.PHONY: bench-checker bench-evaluator fuzz mutants
.PHONY: build demo test lint prelude install uninstall z3

build: z3
	cargo build --release --package certes-cli --package certes-checker

# The example has a planted bug, so `prove` exits 1; only 2 is a failure.
demo: build
	target/release/certes prove corpus/demo.iml --out out || test $$? -eq 1
	target/release/certes-check out/demo.cert

test: z3
	@scripts/setup-nats
	cargo test --workspace

lint: z3
	cargo fmt --all --check
	cargo clippy --workspace --all-targets -- -D warnings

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

mutants:
	cargo mutants --package certes-kernel --exclude kernel/src/error.rs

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
