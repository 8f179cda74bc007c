version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - gocritic
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      # A bufio.Writer keeps its first error for Flush.
      exclude-functions: [(*bufio.Writer).WriteByte, (*bufio.Writer).WriteRune, (*bufio.Writer).WriteString]
    exhaustive:
      default-signifies-exhaustive: true
    nolintlint:
      require-explanation: true
      require-specific: true
    # The import rules of docs/architecture.md.
    depguard:
      rules:
        isup:
          list-mode: lax
          files: ["${config-path}/isup/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
          deny: &pure
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
            - {pkg: net$, desc: "this layer has no I/O and no clock"}
            - {pkg: os$, desc: "this layer has no I/O and no clock"}
            - {pkg: time$, desc: "this layer has no I/O and no clock"}
        mime:
          list-mode: lax
          files: ["${config-path}/mime/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/mime
          deny: *pure
        numberfmt:
          list-mode: lax
          files: ["${config-path}/numberfmt/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/internal/lib
          deny: *pure
        privacy:
          list-mode: lax
          files: ["${config-path}/internal/privacy/*.go", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/internal/lib
          deny: *pure
        interwork:
          list-mode: lax
          files: ["${config-path}/interwork/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/internal/privacy$
          deny: *pure
        lib:
          list-mode: lax
          files: ["${config-path}/internal/lib/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/internal/lib
          deny: &layer
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
        call:
          list-mode: lax
          files: ["${config-path}/call/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/internal/privacy$
            - github.com/isthmus/isthmus/call
          deny: *layer
        sip:
          list-mode: lax
          files: ["${config-path}/sip/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/internal/privacy$
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/sip
          deny: &ours
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
        e1bridge:
          list-mode: lax
          files: ["${config-path}/e1bridge/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/internal/privacy$
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/e1bridge
          deny: *layer
        masks:
          list-mode: lax
          files: ["${config-path}/internal/privacy/*/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/internal/privacy
          deny: *layer
        media:
          list-mode: lax
          files: ["${config-path}/internal/media/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/e1bridge/rtpport
            - github.com/isthmus/isthmus/internal/media
          deny: *layer
        report:
          list-mode: lax
          files: ["${config-path}/internal/report/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/sip
            - github.com/isthmus/isthmus/e1bridge
            - github.com/isthmus/isthmus/internal/privacy
            - github.com/isthmus/isthmus/internal/report
          deny: *layer
        cluster:
          list-mode: lax
          files: ["${config-path}/internal/cluster/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/sip
            - github.com/isthmus/isthmus/e1bridge
            - github.com/isthmus/isthmus/internal/privacy
            - github.com/isthmus/isthmus/internal/report
            - github.com/isthmus/isthmus/internal/cluster
          deny: *layer
        config:
          list-mode: lax
          files: ["${config-path}/internal/config/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/sip
            - github.com/isthmus/isthmus/e1bridge
            - github.com/isthmus/isthmus/internal/privacy
            - github.com/isthmus/isthmus/internal/report
            - github.com/isthmus/isthmus/internal/cluster
            - github.com/isthmus/isthmus/internal/media
            - github.com/isthmus/isthmus/internal/config
          deny: *layer
        operator:
          list-mode: lax
          files: ["${config-path}/internal/operator/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/internal/lib
            - github.com/isthmus/isthmus/sip
            - github.com/isthmus/isthmus/e1bridge
            - github.com/isthmus/isthmus/internal/privacy
            - github.com/isthmus/isthmus/internal/report
            - github.com/isthmus/isthmus/internal/cluster
            - github.com/isthmus/isthmus/internal/config
            - github.com/isthmus/isthmus/internal/gateway/ss7
            - github.com/isthmus/isthmus/internal/tool/explain
            - github.com/isthmus/isthmus/internal/tool/isuptool
            - github.com/isthmus/isthmus/internal/operator
          deny: *layer
        tests:
          list-mode: lax
          files: ["$all", "!$test", "!${config-path}/internal/test/**", "!${config-path}/integration/**"]
          deny:
            - {pkg: github.com/isthmus/isthmus/internal/test, desc: "only tests use the test peers"}
        examples:
          list-mode: lax
          files: ["${config-path}/examples/**", "!$test"]
          deny:
            - {pkg: github.com/isthmus/isthmus/internal, desc: "an example uses only what others can import"}
  exclusions:
    presets: [std-error-handling]
    rules:
      # The file is a table, and the interface Parameter documents its methods.
      - {path: isup/parametertype\.go, linters: [revive], text: "exported method"}

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/isthmus/isthmus]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
