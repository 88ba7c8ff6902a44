version: "2"
run:
  tests: true
  timeout: 10m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Imports point down the table in docs/architecture.md. Each rule lists all of ours that
    # its packages may import. Tests may import anything.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["**/internal/{choice,turn,parallel,memory,kernel,example,ideal}/**", "!$test"]
          deny: &ours [{pkg: staircase, desc: "imports point down the table in docs/architecture.md"}]
        task:
          list-mode: lax
          files: ["**/internal/task/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/memory]
        # To these a task is bytes.
        no-algebra:
          list-mode: lax
          files: ["**/internal/{race,cluster,checkpoint,status,process}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal$, staircase/internal/choice, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/task, staircase/internal/cluster, staircase/internal/checkpoint, staircase/internal/process]
        numbers:
          list-mode: lax
          files: ["**/internal/{coeff,crt}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/crt]
        # These never see a monomial.
        dense:
          list-mode: lax
          files: ["**/internal/linalg/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/crt, staircase/internal/linalg]
        univariate:
          list-mode: lax
          files: ["**/internal/{dense,isolate}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/turn, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/linalg]
        polynomials:
          list-mode: lax
          files: ["**/internal/{monomial,poly,accumulator}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial]
        lists:
          list-mode: lax
          files: ["**/internal/{basis,syntax,hilbert}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/ideal]
        # It shares nothing that it checks.
        verify:
          list-mode: lax
          files: ["**/internal/verify/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/syntax]
        pairs:
          list-mode: lax
          files: ["**/internal/pairs/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis]
        # These never see the pair set.
        reduction:
          list-mode: lax
          files: ["**/internal/{matrix,reduce,slim}/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/task, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis, staircase/internal/linalg, staircase/internal/accumulator, staircase/internal/matrix]
        wire:
          list-mode: lax
          files: ["**/internal/wire/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis, staircase/internal/linalg, staircase/internal/accumulator, staircase/internal/matrix, staircase/internal/pairs, staircase/internal/reduce, staircase/internal/slim, staircase/internal/wire, staircase/internal/ideal]
        # It knows no one algorithm.
        engine:
          list-mode: lax
          files: ["**/internal/engine/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/task, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis, staircase/internal/wire]
        stage:
          list-mode: lax
          files: ["**/internal/stage/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/task, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis, staircase/internal/linalg, staircase/internal/accumulator, staircase/internal/matrix, staircase/internal/reduce, staircase/internal/slim, staircase/internal/wire, staircase/internal/engine]
        # It hands wire plain values, and never sees a message.
        strategy:
          list-mode: lax
          files: ["**/internal/strategy/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/task, staircase/internal/turn, staircase/internal/parallel, staircase/internal/memory, staircase/internal/kernel, staircase/internal/coeff, staircase/internal/monomial, staircase/internal/poly, staircase/internal/basis, staircase/internal/hilbert, staircase/internal/linalg, staircase/internal/accumulator, staircase/internal/matrix, staircase/internal/pairs, staircase/internal/reduce, staircase/internal/slim, staircase/internal/wire$, staircase/internal/engine, staircase/internal/stage]
        # The rooms above these import any algebra below them.
        runs:
          files: ["**/internal/{reorder,modular,proof,roots,route}/**", "!$test"]
          deny: [{pkg: staircase$}, {pkg: staircase/internal/job}, {pkg: staircase/internal/cluster}, {pkg: staircase/internal/checkpoint}, {pkg: staircase/internal/status}, {pkg: staircase/internal/process}, {pkg: staircase/internal/testkit}]
        reorder:
          files: ["**/internal/reorder/**", "!$test"]
          deny: [{pkg: staircase/internal/modular}, {pkg: staircase/internal/proof}, {pkg: staircase/internal/roots}, {pkg: staircase/internal/route}]
        lifting:
          files: ["**/internal/{modular,proof,roots}/**", "!$test"]
          deny: [{pkg: staircase/internal/route}]
        job:
          list-mode: lax
          files: ["**/internal/job/**", "!$test"]
          deny: *ours
          allow: [staircase/internal/choice, staircase/internal/task, staircase/internal/checkpoint, staircase/internal/poly, staircase/internal/route]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
