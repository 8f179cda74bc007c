trunks:
  stp:
    type: m3ua
    peers: [sctp://127.0.0.1:2905]
    opc: 2
    dpc: 1
    network: national
    circuits: 1-31
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}
    numbers: {plan: se}
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}
  abroad:
    type: sip-i
    peers: [udp://127.0.0.1:5082]
    numbers: {plan: e164}
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
    trusted: true
    numbers: {plan: se}
routes:
  - {from: stp, prefix: "+468", to: [abroad, office]}
  - {from: carrier, prefix: "+468", to: [abroad, office]}
  - {from: office, prefix: "+46", to: [carrier]}
