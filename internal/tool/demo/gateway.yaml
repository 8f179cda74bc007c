# The demo's gateway. The addresses are filled in when it starts.
sip:
  listen: ["udp://$SIP", "tcp://$SIP"]
admin:
  listen: "$ADMIN"
spans:
  # Few timeslots, long packets and a late alarm suit a busy host.
  wire: {type: cesopsn, listen: "$SPAN_NEAR", peer: "$SPAN_FAR", timeslots: "1-8,16", frames: 80, alarm_after: 10s}
trunks:
  office:
    type: sip
    # The simulated phone. As both trunks have a peer on this host, a request
    # from any other port belongs to neither, and must log in as a user.
    peers: ["$PHONE"]
    number: "08-465 004 00"
    numbers: {plan: se, area_code: "8", origin: "274"}
    users:
      demo: {password: demo, number: "08-465 004 01"}
  carrier:
    type: sip-i
    peers: ["$EXCHANGE"]
    numbers: {plan: se}
  sydney:
    type: sip-i
    peers: ["$SYDNEY"]
    isup: g500-2002
    numbers: {carriage: tns}
  perth:
    type: sip-i
    peers: ["$PERTH"]
    isup: g500-2000
    numbers: {own_cac: 1422, state: NSW}
  ss7:
    type: m3ua
    peers: ["$M3UA"]
    opc: 1
    dpc: 2
    circuits: 1-8
    bearer: {type: static, address: 127.0.0.1, base_port: $BASE_PORT, codecs: PCMA}
    numbers: {plan: se}
  e1:
    type: e1
    links: [wire/16]
    opc: 1
    dpc: 3
    circuits: 1-8
    bearer: {type: span, ports: 28000-28999}
    numbers: {plan: se}
routes:
  - {from: sydney, to: [perth]}
  - {from: office, to: [carrier]}
  - {from: office, prefix: "031", to: [ss7]}
  - {from: office, prefix: "040", to: [e1]}
