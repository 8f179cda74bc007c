package config

import (
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mgcp"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/isup"
)

// everySS7Key is a valid file that uses every key of the SS7 trunks and the spans.
const everySS7Key = `
spans:
  wire: {type: cesopsn, listen: 127.0.0.1:50000, peer: 127.0.0.2:50002, any_port: yes, timeslots: [1-3, 16], frames: 16, jitter: 30ms, alarm_after: 2, follow: yes}
  card: {type: dahdi, first_channel: 32, buffer: 60ms, echo_taps: 128}
trunks:
  stp:
    type: m3ua
    peers: [sctp://127.0.0.1/127.0.0.2:2905?local=:2906]
    routing_context: 4294967295
    network_appearance: 0
    asp_id: 7
    traffic_mode: Loadshare
    standby: true
    heartbeat: false
    opc: 0-1-1
    dpc: 2
    network: international
    circuits: [1-2,33]
    hunt: descending
    overlap: true
    send_st: true
    request_caller: true
    continuity_every: 10
    bearer: {type: mgcp, gateway: 127.0.0.3, listen: 127.0.0.1, endpoints: "ds/e1-{span+1}/{timeslot}@mgw", codecs: pcmu, timeout: 2s, probe: 1m}
    timers: {no_answer: 100, t7: 20s, outage: 1h, m3ua: {ack: 1, recovery: 3, beat: 4, audit: 5, reconnect: 6}}
  direct:
    type: m3ua
    listen: tcp://127.0.0.1:2905
    allow: [192.0.2.9/24, "::1"]
    opc: 1
    dpc: 4
    circuits: 0
    bearer: {type: static, address: localhost, base_port: 30000, codecs: [PCMU, PCMA]}
  switch:
    type: e1
    links: [wire, {line: card/1, slc: 5}, unix:///run/link]
    opc: 1
    dpc: 3
    adjacent: 9
    circuits: 33,66
    numbers: {plan: au}
    bearer: {type: span, address: 127.0.0.4, ports: 20000-20099, jitter: 60ms, latch: 10.0.0.0/8}
    timers: {mtp2: {t2: 10s, t4e: 0.6}, mtp3: {t21: 64s, test_t2: 1m}}
`

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\ngot  %+v\nwant %+v", what, got, want)
	}
}

func TestEverySS7Key(t *testing.T) {
	const ms, s = time.Millisecond, time.Second
	at, ip, network := netip.MustParseAddrPort, netip.MustParseAddr, netip.MustParsePrefix
	cfg := mustParse(t, everySS7Key)
	same(t, "spans", cfg.Spans, []span.Config{
		{Name: "wire", CESoPSN: &span.CESoPSNConfig{
			Listen: at("127.0.0.1:50000"), Peer: at("127.0.0.2:50002"), AnyPort: true, Timeslots: []int{1, 2, 3, 16},
			Frames: 16, Jitter: 30 * ms, AlarmAfter: 2 * s, Follow: true,
		}},
		{Name: "card", DAHDI: &span.DAHDIConfig{FirstChannel: 32, Buffer: 60 * ms, EchoTaps: 128}},
	})

	stp, direct, e1 := cfg.Trunks[0].SS7, cfg.Trunks[1].SS7, cfg.Trunks[2].SS7
	circuits := e1bridge.Trunk{
		OPC: 9, DPC: 2, Network: mtp.International, Circuits: []isup.CIC{1, 2, 33},
		Hunt: e1bridge.Descending, Overlap: true, SendST: true, RequestCaller: true, CheckEvery: 10,
	}
	_, _ = circuits.Timers.Set("T7", 20*s), circuits.Timers.Set("outage", time.Hour)
	same(t, "circuits", stp.Trunk, circuits)
	same(t, "no_answer", cfg.Trunks[0].NoAnswer, 100*s)
	same(t, "ISUP and trust", cfg.Trunks[0].Profile.ISUP && cfg.Trunks[0].Profile.Trusted, true)
	peer, _ := m3ua.ParsePeer("sctp://127.0.0.1/127.0.0.2:2905?local=:2906")
	same(t, "an ASP", stp.Signalling.M3UA, &m3ua.Config{
		Peers: []m3ua.Address{peer}, Destinations: []mtp.PointCode{2}, Own: []mtp.PointCode{9},
		RoutingContext: new(uint32(1<<32 - 1)), NetworkAppearance: new(uint32(0)), ASPIdentifier: new(uint32(7)),
		Mode: m3ua.Loadshare, Standby: true, NoHeartbeat: true,
		Timers: m3ua.Timers{Ack: s, Recovery: 3 * s, Beat: 4 * s, Audit: 5 * s, Reconnect: 6 * s},
	})
	same(t, "an MGCP bearer", stp.Bearer.MGCP, &MGCPBearer{
		Gateway:   &mgcp.Config{Gateway: at("127.0.0.3:2427"), Listen: at("127.0.0.1:2727"), Codecs: bearer.Codecs{"PCMU"}, Timeout: 2 * s, Probe: 60 * s},
		Endpoints: mgcp.Endpoints{1: "ds/e1-1/1@mgw", 2: "ds/e1-1/2@mgw", 33: "ds/e1-2/1@mgw"},
	})

	listen, _ := m3ua.ParseListen("tcp://127.0.0.1:2905")
	same(t, "the defaults", direct.Trunk, e1bridge.Trunk{OPC: 1, DPC: 4, Network: mtp.National, Circuits: []isup.CIC{0}})
	same(t, "the listening side", direct.Signalling.M3UA, &m3ua.Config{
		Listen: listen, Allow: []netip.Prefix{network("192.0.2.0/24"), network("::1/128")}, Destinations: []mtp.PointCode{4}, Own: []mtp.PointCode{1},
	})
	same(t, "a static bearer", direct.Bearer.Static, &bearer.StaticConfig{
		Address: ip("127.0.0.1"), BasePort: 30000, Circuits: []isup.CIC{0}, Codecs: bearer.Codecs{"PCMU", "PCMA"},
	})

	same(t, "a link set", e1.Signalling.Linkset, &Linkset{
		Config: mtp3.Config{
			PointCode: 1, Adjacent: 9, Destinations: []mtp.PointCode{3}, Network: mtp.National,
			Timers: mtp3.Timers{T21: 64 * s, TestT2: 60 * s}, LinkTimers: mtp2.Timers{T2: 10 * s, T4e: 600 * ms},
		},
		Links: []Link{{Slot: Slot{"wire", 16}}, {SLC: 5, Slot: Slot{"card", 1}}, {SLC: 2, Socket: "unix:///run/link"}},
	})
	same(t, "a span bearer", e1.Bearer.Span, &SpanBearer{
		BearerConfig: span.BearerConfig{
			Address: ip("127.0.0.4"), FirstPort: 20000, LastPort: 20099, Jitter: 60 * ms, Latch: []netip.Prefix{network("10.0.0.0/8")}, Tones: "au",
		},
		Slots: map[isup.CIC]Slot{33: {"wire", 1}, 66: {"card", 2}},
	})
}

func TestTrunksShareWhatTheyBothName(t *testing.T) {
	trunks := mustParse(t, `
x-m3ua: &m3ua {type: m3ua, opc: 1, circuits: 1, peers: [tcp://127.0.0.1, tcp://127.0.0.2], routing_context: 10}
x-e1: &e1 {type: e1, opc: 1, links: one, adjacent: 9}
spans: {one: {type: dahdi, first_channel: 1}, two: {type: dahdi, first_channel: 32}}
trunks:
  a: {<<: *m3ua, dpc: 2, bearer: {type: mgcp, gateway: 127.0.0.1, bridge: yes}}
  b: {<<: *m3ua, dpc: 3, peers: [tcp://127.0.0.2:2905, tcp://127.0.0.1], bearer: {type: mgcp, gateway: 127.0.0.1:2427, bridge: yes, endpoints: {1: x@mgw}}}
  c: {<<: *m3ua, dpc: 4, routing_context: 20, bearer: {type: mgcp, gateway: 127.0.0.2, endpoints: "{cic:x}@mgw"}}
  d: {<<: *e1, dpc: 5, circuits: 1, bearer: {type: span}}
  e: {<<: *e1, dpc: 6, links: one/16, circuits: 1-3, bearer: {type: span, spans: [one, two], timeslots: "15,17"}}
`).Trunks
	a, b, c, d, e := trunks[0].SS7, trunks[1].SS7, trunks[2].SS7, trunks[3].SS7, trunks[4].SS7
	same(t, "one association", a.Signalling == b.Signalling && a.Signalling != c.Signalling, true)
	same(t, "its destinations", a.Signalling.M3UA.Destinations, []mtp.PointCode{2, 3})
	same(t, "one media gateway", a.Bearer.MGCP.Gateway == b.Bearer.MGCP.Gateway && a.Bearer.MGCP.Gateway != c.Bearer.MGCP.Gateway, true)
	same(t, "a bridge's endpoints", a.Bearer.MGCP.Endpoints, mgcp.Endpoints{1: "rtpbridge/1@mgw"})
	same(t, "one link set", d.Signalling == e.Signalling, true)
	same(t, "its destinations", d.Signalling.Linkset.Destinations, []mtp.PointCode{5, 6})
	same(t, "circuits in turn", e.Bearer.Span.Slots, map[isup.CIC]Slot{1: {"one", 15}, 2: {"one", 17}, 3: {"two", 15}})
	first, second := d.Bearer.Span, e.Bearer.Span
	same(t, "the ports", []uint16{first.FirstPort, first.LastPort, second.FirstPort, second.LastPort}, []uint16{16384, 20479, 20480, 32767})
}
