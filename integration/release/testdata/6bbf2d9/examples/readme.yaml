# gateway.yaml
admin: {listen: 127.0.0.1:8080}
trunks:
  office:
    type: sip
    peers: [udp://127.0.0.1:5070]
    numbers: {plan: se, area_code: "8", origin: "274"}
  carrier:
    type: sip-i
    peers: [udp://127.0.0.1:5080]
    numbers: {plan: se}
routes:
  - {from: office, to: [carrier]}
  - {from: carrier, prefix: "+468", to: [office]}
