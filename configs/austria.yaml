# yaml-language-server: $schema=b2bua.schema.json
# An Austrian access network whose subscribers choose a carrier, by dialling 10XX or by preselection.
# The codes and numbers are made up. docs/reference/austria.md has the rules.
#
#   b2bua explain -c configs/austria.yaml --from subscribers 1045015550123
#   b2bua run -c configs/austria.yaml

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
    number: "015550100"   # The emergency service calls this number back if a caller has no public one.
    numbers:
      plan: at
      area_code: 01
      carrier: 23   # A dialled 10XX, or cic in the URI, overrides this preselected carrier.
    tables:
      callers:
        "+43 1 555 019": {carrier: 45}   # These subscribers have preselected another carrier.

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers:
      plan: at
      carrier_codes: [23, 45]   # A call with any other carrier code is released with cause 28.

routes:
  # Emergency numbers take this route too, and leave without a carrier code.
  - {from: subscribers, to: carrier}
  - {from: carrier, prefix: "+43155501", to: subscribers}
