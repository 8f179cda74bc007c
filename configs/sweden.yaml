# yaml-language-server: $schema=b2bua.schema.json
# A Swedish operator: subscribers on a SIP softswitch, and two SIP-I points of interconnection.
# The codes and numbers are made up. docs/reference/sweden.md has the rules.
#
#   b2bua explain -c configs/sweden.yaml --from subscribers --calling 0313900601 112
#   b2bua explain -c configs/sweden.yaml --from subscribers 0701740612
#   b2bua run -c configs/sweden.yaml

sip:
  # Loopback only. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

trunks:
  subscribers:
    type: sip
    peers: [udp://127.0.0.1:5070]
    trusted: true   # it asserts its callers' numbers, and withholds restricted ones itself
    number: "0846500400"   # for a caller without a public number, whom the emergency service must be able to call back
    numbers:
      plan: se
      area_code: 08
      origin: 274       # XYZ of 112, and of 11313 and 11414, for a caller whom the table lacks
      origin_1177: 101  # 1177 has codes of its own
      # carrier: 42     # preselection: calls leave as 9542…
    tables:
      callers: callers-se.csv     # origin and area code by the caller's number
      portability: ported-se.csv  # all call query; SIGHUP reloads both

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
