# yaml-language-server: $schema=b2bua.schema.json
# A Swedish operator: subscribers on a SIP softswitch, and two SIP-I points of interconnection.
# The codes and numbers are made up. docs/reference/sweden.md has the rules.
#
#   b2bua explain -c configs/sweden.yaml --from subscribers --calling 0313900601 112
#   b2bua explain -c configs/sweden.yaml --from subscribers 0701740612
#   b2bua run -c configs/sweden.yaml

sip:
  # The gateway listens only on loopback. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

trunks:
  subscribers:
    type: sip
    peers: [udp://127.0.0.1:5070]
    trusted: true   # The softswitch asserts its callers' numbers, and hides restricted ones itself.
    number: "0846500400"   # The emergency service calls this number back if a caller has no public one.
    numbers:
      plan: se
      area_code: 08
      origin: 274       # Calls to 112, 11313 and 11414 get this origin code if the table lacks the caller.
      origin_1177: 101  # 1177 has origin codes of its own.
      # carrier: 42     # With this preselected carrier, calls leave as 9542…
    tables:
      callers: callers-se.csv     # The origin code and area code for each calling number
      portability: ported-se.csv  # Every call is looked up here. A reload reads both tables again.

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se, ported: noa8}     # 6.4 case 1: routing number and number, NoA 8

  regional:
    type: sip-i
    peers: [udp://127.0.0.1:5082]
    numbers: {plan: se, ported: prefix}   # 6.4 case 2: 394, routing number and number, NoA 3

routes:
  - {from: subscribers, to: [carrier, regional]}
  # Numbers ported to the regional operator go straight there.
  - {from: subscribers, rn: 221, to: [regional, carrier]}
  # Only our own ranges come in, so neither carrier can use the gateway for transit.
  - {from: carrier, prefix: "+468465004", to: subscribers}
  - {from: carrier, prefix: "+463139006", to: subscribers}
  - {from: regional, prefix: "+468465004", to: subscribers}
  - {from: regional, prefix: "+463139006", to: subscribers}
