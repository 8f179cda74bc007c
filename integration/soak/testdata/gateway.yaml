tracing: {otlp: "{{.Collector}}", sample: 1}
records: {path: "{{.Records}}/calls.jsonl", rotate_mb: 4}
console: {history_mb: 1} # full before the baseline is taken
spans:
  north: {type: cesopsn, {{.North}}, timeslots: 1-16, frames: 80, alarm_after: 3s}
  south: {type: cesopsn, {{.South}}, timeslots: 1-16, frames: 80, alarm_after: 3s}
x-numbers: &numbers {plan: se, origin: 274}
trunks:
  phones:
    numbers: *numbers
    timers: {no_answer: 3s}
    users:
      "+46701740610": {password: soak, number: "+46701740610"}
      "+46701740617": {password: soak, number: "+46701740617"}
      "+46701740619": {password: soak, number: "+46701740619"}
      visitor: {password: soak}
  office:
    peers: "tcp://{{.Office}}"
    advertise: "{{.FromOffice}}"
    trusted: true
    numbers: *numbers
    timers: {no_answer: 3s}
  carrier:
    type: sip-i
    peers: "udp://{{.Carrier}}"
    numbers: *numbers
    timers: {no_answer: 3s}
  stp:
    type: m3ua
    peers: "tcp://{{.STP}}"
    opc: 1
    dpc: 2
    circuits: 1-60
    bearer: {type: static, address: 127.0.0.1, base_port: {{.BasePort}}}
    numbers: *numbers
    timers: {no_answer: 3s, m3ua: {reconnect: 1s}}
  line:
    type: e1
    links: [north, south]
    opc: 1
    dpc: 3
    circuits: 1-15,33-47
    bearer: {type: span, ports: {{.Ports}}}
    numbers: *numbers
    timers: {no_answer: 3s, mtp2: {t7: 2s}, mtp3: {t2: 2s}}
  # more trunks
routes:
{{.Routes}}
