# yaml-language-server: $schema=/usr/share/isthmus/b2bua.schema.json
#
# As installed, the gateway listens on loopback and talks only to programs on this
# host. Every key is in /usr/share/doc/isthmus/docs/reference/configuration.md, and
# /usr/share/doc/isthmus/configs has examples. Passwords go in the file "environment".

sip:
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

shutdown:
  drain: 30s   # Emergency calls may continue for longer.

trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
    numbers: {plan: se, area_code: "8", origin: "274"}   # Replace this example with your country's plan.
    number: "+46846500400"                               # Put your own number here, since the emergency service needs it.
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}

routes:
  - {from: office, to: [carrier]}
  - {from: carrier, to: [office]}
