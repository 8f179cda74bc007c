# yaml-language-server: $schema=b2bua.schema.json
# An Austrian access network whose subscribers choose a carrier, by dialling 10XX or by subscription.
# The codes and numbers are made up. docs/reference/austria.md has the rules.
#
#   b2bua explain -c configs/austria.yaml --from subscribers 1045015550123
#   b2bua run -c configs/austria.yaml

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
    number: "015550100"   # for a caller without a public number, whom the emergency service must be able to call back
    numbers:
      plan: at
      area_code: 01
      carrier: 23   # by subscription; a dialled 10XX, or cic in the URI, beats it
    tables:
      callers:
        "+43 1 555 019": {carrier: 45}   # these subscribers have chosen another

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers:
      plan: at
      carrier_codes: [23, 45]   # any other network identification is released with cause 28

routes:
  # Emergency numbers take this route too, and leave without a carrier code.
  - {from: subscribers, to: carrier}
  - {from: carrier, prefix: "+43155501", to: subscribers}
