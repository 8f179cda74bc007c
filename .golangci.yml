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
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
            - {pkg: net$, desc: "this layer does no I/O"}
            - {pkg: os$, desc: "this layer does no I/O"}
            - {pkg: time$, desc: "this layer has no clock"}
        mime:
          list-mode: lax
          files: ["${config-path}/mime/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/mime
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
            - {pkg: net$, desc: "this layer does no I/O"}
            - {pkg: os$, desc: "this layer does no I/O"}
            - {pkg: time$, desc: "this layer has no clock"}
        numberfmt:
          list-mode: lax
          files: ["${config-path}/numberfmt/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/numberfmt
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
            - {pkg: net$, desc: "this layer does no I/O"}
            - {pkg: os$, desc: "this layer does no I/O"}
            - {pkg: time$, desc: "this layer has no clock"}
        interwork:
          list-mode: lax
          files: ["${config-path}/interwork/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
            - {pkg: net$, desc: "this layer does no I/O"}
            - {pkg: os$, desc: "this layer does no I/O"}
            - {pkg: time$, desc: "this layer has no clock"}
        call:
          list-mode: lax
          files: ["${config-path}/call/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
        sip:
          list-mode: lax
          files: ["${config-path}/sip/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/sip
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
        e1bridge:
          list-mode: lax
          files: ["${config-path}/e1bridge/**", "!$test"]
          allow:
            - github.com/isthmus/isthmus/isup
            - github.com/isthmus/isthmus/mime
            - github.com/isthmus/isthmus/numberfmt
            - github.com/isthmus/isthmus/interwork
            - github.com/isthmus/isthmus/call
            - github.com/isthmus/isthmus/e1bridge
          deny:
            - {pkg: github.com/isthmus/isthmus/, desc: "a package imports only the layers below it"}
            - {pkg: github.com/emiago/sipgo, desc: "only sip/ knows the SIP stack"}
        examples:
          list-mode: lax
          files: ["${config-path}/examples/**", "!$test"]
          deny:
            - {pkg: github.com/isthmus/isthmus/internal, desc: "an example uses only what others can import"}
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/isthmus/isthmus]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
