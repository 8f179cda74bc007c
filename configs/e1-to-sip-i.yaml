# yaml-language-server: $schema=b2bua.schema.json
# Moving a Swedish point of interconnection from E1 to SIP-I, one range of numbers at a time.
# The gateway stands between your own exchange, which keeps its E1, and a carrier that has both
# its old E1 and a new SIP-I trunk. The point codes and numbers are made up.
# docs/reference/ss7-links.md describes the links, and docs/reference/bearers.md the spans.
#
#   b2bua explain -c configs/e1-to-sip-i.yaml --from exchange --noa 3 313900612
#   b2bua explain -c configs/e1-to-sip-i.yaml --from exchange --noa 3 379112274
#   b2bua explain -c configs/e1-to-sip-i.yaml --from new --noa 3 846500412
#   b2bua run -c configs/e1-to-sip-i.yaml

sip:
  # The gateway listens only on loopback. For a carrier on another host, put this host's address
  # here and in each bearer.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080   # /api/trunks shows each span's alarm, each link and each circuit

# Each E1 ends on a converter, and comes here over IP. For a card with two ports, write instead:
#   inner: {type: dahdi, first_channel: 1, echo_taps: 128}
#   outer: {type: dahdi, first_channel: 32, echo_taps: 128}
# The gateway has no echo canceller, so the card or the converter must cancel echo.
spans:
  inner:
    type: cesopsn
    listen: 127.0.0.1:50000
    peer: 127.0.0.1:50002
    follow: true   # The converter has the line's clock, so the gateway follows its rate.
  outer:
    type: cesopsn
    listen: 127.0.0.1:50004
    peer: 127.0.0.1:50006
    follow: true

# Toward each exchange, the gateway uses the other's point code, so neither has to be reconfigured.
trunks:
  exchange:
    type: e1
    links: [inner/16]   # In Australia, use inner/1 and the circuits 2-31.
    opc: 2
    dpc: 1
    network: national
    circuits: 1-15,17-31   # circuit N is timeslot N
    bearer: {type: span, address: 127.0.0.1}
    numbers: {plan: se}

  old:
    type: e1
    links: [outer/16]
    opc: 1
    dpc: 2
    network: national
    circuits: 1-15,17-31
    bearer: {type: span, address: 127.0.0.1}
    numbers: {plan: se}

  new:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}

# The longest prefix wins, and `to` is tried in order.
routes:
  # Step 1: all calls stay on the E1, and the carrier may deliver on either trunk.
  - {from: exchange, to: [old, new]}
  - {from: old, to: exchange}
  - {from: new, to: exchange}
  # Step 2: move one range, and then more. A call that SIP-I cannot take falls back to the E1.
  - {from: exchange, prefix: "+4631", to: [new, old]}
  # Step 3: reverse the order of the first route's trunks. Emergency calls move last, when this route is deleted.
  - {from: exchange, prefix: "112", to: [old, new]}
  # Step 4: delete the trunk "old" and the span "outer".
