# yaml-language-server: $schema=b2bua.schema.json
# SIP-I transit between a Swedish network and two international carriers.
# ISUP crosses unchanged, except for the numbers, which each trunk's plan rewrites.
#
#   b2bua run -c configs/sip-i-transit.yaml
#
# Every key is in docs/reference/configuration.md.

sip:
  # The gateway listens only on loopback. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

log:
  format: json

limits:
  calls: 2000

# The gateway ignores a key that starts with x-, so it can hold settings that several trunks share.
x-abroad: &abroad
  type: sip-i
  numbers: {plan: e164}   # Without a country, every number leaves as international.
  timers: {no_response: 4s}   # After this much silence, the call tries the next peer.

trunks:
  sweden:
    type: sip-i
    peers: [udp://127.0.0.1:5070, udp://127.0.0.1:5072]   # The peers are tried in this order.
    numbers: {plan: se}
    timers: {no_response: 4s}

  london:
    <<: *abroad
    peers: tcp://127.0.0.1:5080

  world:
    <<: *abroad
    peers: udp://127.0.0.1:5090

routes:
  - {from: sweden, prefix: "+44", to: [london, world]}   # A call tries world if london fails.
  - {from: sweden, prefix: "+", to: world}   # Short codes, including 112, have no route here.
  # From abroad, only Swedish numbers are taken.
  - {from: london, prefix: "+46", to: sweden}
  - {from: world, prefix: "+46", to: sweden}
