# yaml-language-server: $schema=b2bua.schema.json
# A gateway between the two editions of Australia's interconnect ISUP, by section 13 of
# ACIF G549:2002. The codes and areas are made up. docs/reference/australia.md has the rules.
#
#   b2bua explain -c configs/g500-gateway.yaml --from old --category 247 145662131201234
#   b2bua explain -c configs/g500-gateway.yaml --from new --calling +442079460123 --noa 2 --tns 14563 0255501234
#   b2bua run -c configs/g500-gateway.yaml

sip:
  # The gateway listens only on loopback. For peers on other hosts, put this host's address here.
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

x-both: &both
  # These settings make the special number that replaces a foreign or missing calling number (6.1, table 13-1).
  own_cac: 1422
  state: NSW
  # The editions meet inside one network, so service digit 9 stays. A transit carrier leaves this out.
  transit: keep

trunks:
  old:
    type: sip-i
    peers: [udp://127.0.0.1:5070]
    isup: g500-2000
    numbers: *both
    # A bilateral agreement overrides G549:
    # agreement:
    #   causes: {out: {20: 20}}   # this exchange knows "subscriber absent"

  new:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    isup: g500-2002
    numbers:
      <<: *both
      carriage: tns   # The alternative is concatenated, as in G500:2000 (5.1.3).
    location: both    # The trunk gets a mobile's ABC digits and its geodetic location (table 13-2).
    tables:
      locations: locations-au.csv

routes:
  - {from: old, to: new}
  - {from: new, to: old}
