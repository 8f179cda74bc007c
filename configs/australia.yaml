# yaml-language-server: $schema=b2bua.schema.json
# An Australian carrier with the access code 1422: subscribers on a SIP softswitch, a G500:2002
# point of interconnection on SIP-I, and a G500:2000 one on an E1. The codes and numbers are made up.
# docs/reference/australia.md has the rules.
#
#   b2bua explain -c configs/australia.yaml --from subscribers --calling 0255501901 000
#   b2bua explain -c configs/australia.yaml --from subscribers 0491570156
#   b2bua run -c configs/australia.yaml

sip:
  # The gateway listens only on loopback. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

x-us: &us
  # These settings make the special number for a call that has no calling number (G549 6.1).
  own_cac: 1422
  state: NSW

spans:
  poi:   # the E1, as a pseudowire to a converter
    type: cesopsn
    listen: 127.0.0.1:50000
    peer: 127.0.0.1:50002

trunks:
  subscribers:
    type: sip
    peers: [udp://127.0.0.1:5070]
    trusted: true   # The softswitch asserts its callers' numbers, and hides restricted ones itself.
    number: "0255501900"   # The emergency service calls this number back if a caller has no public one.
    numbers: {plan: au, area_code: 02}
    tables:
      portability: ported-au.csv   # A ported number gets the recipient's CAC, with service digits 42 or 43.
      callers:
        "0491 570": {moli: 201}    # Calls to 000, 13 and 1800 carry this location (service digits 62).

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    isup: g500-2002
    numbers:
      <<: *us
      cac: 1456        # A call without a carrier access code (CAC) gets this carrier's.
      carriage: tns    # The CAC and the service digits travel in the TNS (G549 5.1.3).

  legacy:
    type: e1
    links: [poi/1]   # G500:2000 signals on timeslot 1, not 16 (G549 2)
    opc: 1
    dpc: 2
    network: national
    circuits: 2-31
    bearer: {type: span, spans: [poi], address: 127.0.0.1}
    isup: g500-2000
    numbers:
      <<: *us
      cac: 1411

routes:
  - {from: subscribers, to: carrier}
  - {from: subscribers, cac: 1411, to: legacy}   # The CAC was dialled, or is from the portability table.
  - {from: subscribers, prefix: "000", to: [legacy, carrier], numbers: {cac: 1411}}
  # Calls abroad and to an operator go to the preselected carrier (service digit 5).
  - {from: subscribers, prefix: "+", to: carrier, numbers: {access: preselect}}
  - {from: subscribers, prefix: "12", to: carrier, numbers: {access: preselect}}
  - {from: subscribers, prefix: "+61", to: carrier}
  - {from: carrier, prefix: "+612555019", to: subscribers}
  - {from: legacy, prefix: "+612555019", to: subscribers}
