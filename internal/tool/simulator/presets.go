package simulator

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

const (
	gatewayPointCode, m3uaPointCode, e1PointCode mtp.PointCode = 1, 2, 3

	signallingTimeslot = 16
	// firstRTPPort is the start of the RTP port range for the span's circuits. A port that is in use is skipped.
	firstRTPPort = 29000
)

var circuits = []isup.CIC{1, 2, 3, 4, 5, 6, 7, 8}

// fixedEnd returns a signalling point of the national network, with circuits 1 to 8 to point code 1.
func fixedEnd(own mtp.PointCode, signalling config.Signalling, voice config.Bearer) End {
	return End{Far: true, Trunk: config.Trunk{Trunk: sip.Trunk{Name: peerTrunk, Profile: transparent}, SS7: &config.SS7Trunk{
		Trunk:      e1bridge.Trunk{OPC: own, DPC: gatewayPointCode, Network: mtp.National, Circuits: circuits},
		Signalling: &signalling, Bearer: voice,
	}}}
}

// M3UALink is a Link over M3UA. It is point code 2 of the national network, with
// the circuits 1 to 8 to point code 1. It also plays the equipment that those end
// on, so the gateway's trunk takes a static bearer at 127.0.0.1, with PCMA.
type M3UALink struct{ *circuitLink }

// ListenM3UA opens a link that listens for the gateway at a URL, such as
// "tcp://127.0.0.1:0". It starts to listen when a Phone or an Exchange is started on it.
func ListenM3UA(url string) (*M3UALink, error) {
	address, err := m3ua.ParseListen(url)
	if err != nil {
		return nil, err
	}
	voice := config.Bearer{Type: config.BearerStatic, Static: &bearer.StaticConfig{Address: loopback, Codecs: bearer.Codecs{sdp.PCMA}}}
	l, err := fixedEnd(m3uaPointCode, config.Signalling{M3UA: &m3ua.Config{Listen: address}}, voice).openCircuits()
	if err != nil {
		return nil, err
	}
	return &M3UALink{l}, nil
}

// URL returns the link as the gateway's configuration names a peer.
func (l *M3UALink) URL() string { return l.String() }

// BasePort returns the base port to configure for the gateway's static bearer.
func (l *M3UALink) BasePort() uint16 { return l.bank.basePort }

// OpenE1 opens a Link over an emulated E1: a CESoPSN span between two addresses,
// with 80 frames a packet of the timeslots 1 to 8 and 16. It is point code 3 of
// the national network, with a link on 16 and the circuits 1 to 8 to point code 1.
func OpenE1(own, gateway netip.AddrPort) (Link, error) {
	timeslots, slots := []int{signallingTimeslot}, map[isup.CIC]config.Slot{}
	for _, cic := range circuits {
		timeslots, slots[cic] = append(timeslots, int(cic)), config.Slot{Span: peerTrunk, Timeslot: int(cic)}
	}
	e := fixedEnd(e1PointCode, config.Signalling{Linkset: &config.Linkset{
		Config: mtp3.Config{PointCode: e1PointCode, Adjacent: gatewayPointCode, Network: mtp.National},
		Links:  []config.Link{{Slot: config.Slot{Span: peerTrunk, Timeslot: signallingTimeslot}}},
	}}, config.Bearer{Type: config.BearerSpan, Span: &config.SpanBearer{
		BearerConfig: span.BearerConfig{FirstPort: firstRTPPort, LastPort: firstRTPPort + 999}, Slots: slots,
	}})
	e.Spans = []span.Config{{Name: peerTrunk, CESoPSN: &span.CESoPSNConfig{
		Listen: own, Peer: gateway, Timeslots: timeslots, Frames: 80, AlarmAfter: 10 * time.Second,
	}}}
	return e.openCircuits()
}
