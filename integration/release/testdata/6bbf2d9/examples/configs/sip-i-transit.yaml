# yaml-language-server: $schema=b2bua.schema.json
# SIP-I transit between a Swedish network and two international carriers.
# ISUP crosses as it came, but for the numbers, which each trunk's plan rewrites.
#
#   b2bua run -c configs/sip-i-transit.yaml
#
# Every key is in docs/configuration.md.

sip:
  # Loopback only. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

log:
  format: json

limits:
  calls: 2000

# A key that starts with x- is a place for what several trunks share.
x-abroad: &abroad
  type: sip-i
  numbers: {plan: e164}   # with no country, every number leaves as international
  timers: {no_response: 4s}   # a silent peer is given up for the next

trunks:
  sweden:
    type: sip-i
    peers: [udp://127.0.0.1:5070, udp://127.0.0.1:5072]   # tried in this order
    numbers: {plan: se}
    timers: {no_response: 4s}

  london:
    <<: *abroad
    peers: tcp://127.0.0.1:5080

  world:
    <<: *abroad
    peers: udp://127.0.0.1:5090

routes:
  - {from: sweden, prefix: "+44", to: [london, world]}   # world takes over if london fails
  - {from: sweden, prefix: "+", to: world}   # short codes, 112 among them, have no route here
  # From abroad, only Swedish numbers are taken.
  - {from: london, prefix: "+46", to: sweden}
  - {from: world, prefix: "+46", to: sweden}
