version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - exhaustive
    - gocognit
    - gocritic
    - misspell
    - nilerr
    - predeclared
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        # The library does no I/O and has no clock, randomness, lock or logger.
        library:
          files: ["!$test", "!**/examples/**", "!**/cmd/pccprio/**", "!**/internal/test/**", "!**/internal/text/source/**", "!**/internal/analysis/schema/**", "!**/internal/analysis/check/**"]
          list-mode: strict
          allow:
            - bytes$
            - cmp$
            - container/heap$
            - encoding
            - errors$
            - fmt$
            - hash$
            - hash/crc32$
            - hash/crc64$
            - iter$
            - maps$
            - math$
            - math/bits$
            - net/netip$
            - reflect$
            - slices$
            - strconv$
            - strings$
            - time$
            - unicode
            - github.com/golang/geo
            - github.com/pccprio/pccprio
          deny:
            - pkg: github.com/pccprio/pccprio/internal/test/
              desc: it does I/O
            - pkg: github.com/pccprio/pccprio/internal/text/source
              desc: it does I/O
        # The programs' own packages read and write files. The scenario runner links no YAML.
        runner:
          files: ["**/internal/test/scenario/**", "**/internal/test/junit/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/pccprio/pccprio]
        command:
          files: ["**/cmd/pccprio/**", "**/internal/text/source/**", "**/internal/analysis/schema/**", "**/internal/analysis/check/**", "!$test"]
          list-mode: strict
          allow: [$gostd, go.yaml.in/yaml/v3, github.com/pccprio/pccprio]
    errcheck:
      # The commands print to a buffered writer and check its Flush.
      exclude-functions: [fmt.Fprintln, fmt.Fprintf]
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 25
    testifylint:
      # Integers decoded from JSON arrive as exact floats.
      disable: [float-compare]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
