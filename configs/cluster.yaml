# yaml-language-server: $schema=b2bua.schema.json
# One node of a cluster behind configs/kamailio-dispatcher.cfg. The second has
# its own name and ports. See docs/guides/cluster.md.
cluster:
  node: a
  servers: [nats://127.0.0.1:4222]     # three in production, with tls://
sip:
  listen: [udp://127.0.0.1:5071]
admin:
  listen: 127.0.0.1:8081
trunks:                                # each has its own port at the dispatcher
  office:
    type: sip
    peers: [udp://127.0.0.1:5060]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
    number: "+46846500400"   # the caller's, unless a trusted trunk asserts another
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5062]
    numbers: {plan: se}
routes:
  - {from: office, to: [carrier]}
  - {from: carrier, to: [office]}
