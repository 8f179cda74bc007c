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
  drain: 30s   # emergency calls may go on for longer

trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
    numbers: {plan: se, area_code: "8", origin: "274"}   # an example: put your country's plan here
    number: "+46846500400"                               # and your own number, which the emergency service needs
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}

routes:
  - {from: office, to: [carrier]}
  - {from: carrier, to: [office]}
