# yaml-language-server: $schema=b2bua.schema.json
# One node of a cluster behind configs/kamailio-dispatcher.cfg. Each other node has
# its own name and ports. See docs/guides/cluster.md.
cluster:
  node: a
  servers: [nats://127.0.0.1:4222]     # In production, use three servers and tls://.
sip:
  listen: [udp://127.0.0.1:5071]
admin:
  listen: 127.0.0.1:8081
trunks:                                # Each trunk has its own port at the dispatcher.
  office:
    type: sip
    peers: [udp://127.0.0.1:5060]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
    number: "+46846500400"   # This is the calling number (CLI), unless the trunk is trusted and asserts another.
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5062]
    numbers: {plan: se}
routes:
  - {from: office, to: [carrier]}
  - {from: carrier, to: [office]}
