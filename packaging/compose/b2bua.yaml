# yaml-language-server: $schema=../../configs/b2bua.schema.json
#
# The gateway of docker-compose.yml. The two simulated far ends also read their trunks from this file.

sip:
  listen: [udp://203.0.113.10:5060, tcp://203.0.113.10:5060]

admin:
  listen: 0.0.0.0:8080   # A published port cannot reach the container's loopback.
  token_env: ISTHMUS_ADMIN_TOKEN

tracing:
  otlp: http://jaeger:4318
  ui: http://127.0.0.1:16686   # Jaeger's address for a browser on the host

relay:
  ports: 20000-20039   # These ports serve ten calls, and are published with the same numbers.

trunks:
  phones:
    type: sip
    # A phone on the host can reach only the published ports, so SIP and SDP
    # name those ports, and its audio goes through the relay.
    advertise: 127.0.0.1:5060
    relay: true
    keepalive: 20s   # Docker forgets an idle UDP flow, after which the phone could not be called.
    numbers: {plan: se, area_code: "8", origin: "274"}
    users:   # DEMO PASSWORDS: everyone knows them
      alice: {password: demo-alice, number: 08-465 004 01}
      bob: {password: demo-bob, number: 08-465 004 02}

  carrier:
    type: sip-i
    peers: [udp://203.0.113.20:5060]
    numbers: {plan: se}

  exchange:
    type: m3ua
    peers: [tcp://203.0.113.30:2905]   # TCP is used because Docker's kernel may lack SCTP.
    opc: 1
    dpc: 2
    circuits: 1-15,17-31
    bearer: {type: static, address: 203.0.113.30, base_port: 30000, codecs: [PCMA]}
    numbers: {plan: se}

routes:
  - {from: phones, prefix: "+4684650040", to: phones}
  - {from: phones, prefix: "+468", to: exchange}
  - {from: phones, to: carrier}
  - {from: carrier, prefix: "+4684650040", to: phones}
  - {from: exchange, prefix: "+4684650040", to: phones}
