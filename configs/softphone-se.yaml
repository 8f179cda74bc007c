# yaml-language-server: $schema=b2bua.schema.json
# Softphones in Stockholm, calling through a Swedish carrier's SIP-I trunk.
#
#   export ALICE_PASSWORD=... BOB_PASSWORD=...
#   b2bua run -c configs/softphone-se.yaml
#
# A phone then registers as alice@127.0.0.1. Every key is in docs/reference/configuration.md.

sip:
  # The gateway listens only on loopback. For phones or a carrier on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

# tracing:
#   otlp: http://127.0.0.1:4318

trunks:
  phones:
    type: sip
    numbers:
      plan: se
      area_code: 08   # A phone can dial 465 004 12 without this area code.
      origin: 274     # This code selects the emergency centre for 112. Use the code of the phones' area.
    number: 08-465 004 00   # This is the calling number (CLI) of a user who has none.
    users:
      alice:
        password_env: ALICE_PASSWORD
        number: 08-465 004 01
      bob:
        password_env: BOB_PASSWORD
        number: 08-465 004 02

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]   # The carrier's session border controller
    numbers: {plan: se}

routes:
  # The longest prefix wins, so calls to the office's own numbers stay internal.
  - {from: phones, prefix: "+468465004", to: phones}
  - {from: phones, to: carrier}
  - {from: carrier, prefix: "+468465004", to: phones}
