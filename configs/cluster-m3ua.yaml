# yaml-language-server: $schema=b2bua.schema.json
# One of two nodes that share a point code. The other node has its own name, ports
# and asp_id, and names this one as its partner. See docs/guides/cluster.md.
cluster:
  node: a
  servers: [nats://127.0.0.1:4222]     # In production, use three servers and tls://.
sip:
  listen: [udp://127.0.0.1:5071]
admin:
  listen: 127.0.0.1:8081
trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5060]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
    number: "+46846500400"   # This is the calling number (CLI), unless the trunk is trusted and asserts another.
  stp:
    type: m3ua
    peers: [sctp://127.0.0.1:2905?local=:2906]   # The STP has both nodes as ASPs of one AS.
    routing_context: 10
    asp_id: 1
    traffic_mode: override
    opc: 0-0-1
    dpc: 0-0-2
    circuits: 1-15,17-31
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}
    numbers: {plan: se}
  partner:                             # A dispatcher that tries the next node after a 503 makes this trunk unnecessary.
    type: sip-i
    peers: [udp://127.0.0.1:5072]
    numbers: {plan: se}
routes:
  - {from: office, to: [stp, partner]}
  - {from: partner, to: [stp]}         # A call from the partner is never sent back to it.
  - {from: stp, to: [office]}
