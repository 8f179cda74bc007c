# yaml-language-server: $schema=b2bua.schema.json
# A PBX in Stockholm that reaches the SS7 network through a pair of STPs, with
# its voice on a media gateway, and a SIP-I carrier to fall back on.
#
#   b2bua run -c configs/m3ua.yaml
#
# The gateway starts even if the STPs and the media gateway are down, and keeps trying to reach them.
# "b2bua ctl trunks" shows the state of each trunk.
# Every key is in docs/reference/configuration.md.

admin:
  listen: 127.0.0.1:8080

trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
    numbers: {plan: se, area_code: "8", origin: "274"}
    number: "+46846500400"   # This is the calling number (CLI), unless the trunk is trusted and asserts another.

  stp:
    type: m3ua
    # sctp:// needs the kernel's SCTP. Without it, use sctp+udp:// or tcp://.
    peers:
      - sctp://127.0.0.1:2905?local=:2906   # Many STPs recognise an ASP by its port.
      - sctp://127.0.0.2:2905?local=:2907
    routing_context: 10
    traffic_mode: loadshare
    opc: 0-0-1        # The gateway's own point code
    dpc: 0-0-2        # The point code of the far exchange, not of an STP
    network: national
    circuits: 1-15,17-31
    bearer:
      type: mgcp
      gateway: 127.0.0.1:2427
      listen: 127.0.0.1:2727
      endpoints: "ds/e1-{span+1}/{timeslot}@mgw"
    numbers: {plan: se}
    timers:
      outage: 5m      # Answered calls survive the loss of both STPs for this long.

  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}

routes:
  - {from: office, to: [stp, carrier]}
  - {from: stp, prefix: "+468465004", to: [office]}
  - {from: carrier, prefix: "+468465004", to: [office]}
