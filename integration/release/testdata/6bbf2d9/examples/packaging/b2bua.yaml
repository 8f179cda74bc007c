# yaml-language-server: $schema=/usr/share/isthmus/b2bua.schema.json
#
# As installed, the gateway listens on loopback and talks only to programs on this
# host. Every key is in /usr/share/doc/isthmus/docs/configuration.md, and
# /usr/share/doc/isthmus/configs has examples. Passwords go in the file "environment".

sip:
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]

admin:
  listen: 127.0.0.1:8080

shutdown:
  drain: 30s   # the unit's TimeoutStopSec must be 15 s more

trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]

routes:
  - {from: office, to: [carrier]}
  - {from: carrier, to: [office]}
