package simulator

import (
	"net/netip"
	"strconv"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// offer returns the first offer of a call, for its IAM's bearer.
func (m *media) offer(iam *isup.Message) (offer []byte, err error) {
	medium, _ := isup.Get[isup.TransmissionMediumRequirement](iam)
	if m.session, err = bearer.NewSession(medium, nil, netip.Addr{}); err != nil {
		return nil, err
	}
	return m.offerAgain(), nil
}

// offerAgain offers all that the call can carry, in both directions.
func (m *media) offerAgain() []byte {
	return m.session.Offer(m.advertised, m.session.Formats())
}

// accept takes the answer to our offer.
func (m *media) accept(answer []byte) error {
	agreed, err := m.session.Accept(answer)
	if err == nil {
		m.remote.Store(m.streamOf(agreed))
	}
	return err
}

// answer takes one audio stream of an offer, and declines the others.
func (m *media) answer(offer []byte) (answer []byte, err error) {
	if m.session == nil {
		if m.session, err = bearer.NewSession(isup.Medium3k1Audio, nil, netip.Addr{}); err != nil {
			return nil, err
		}
	}
	agreed, err := m.session.Agree(offer)
	if err != nil {
		return nil, err
	}
	m.remote.Store(m.streamOf(agreed))
	return m.session.Answer(agreed, m.advertised, agreed.Formats), nil
}

// stream is the peer's side of the audio.
type stream struct {
	address  netip.AddrPort
	latched  bool // whether address is the source of the peer's RTP
	codec    sdp.Encoding
	payloads []uint8 // the agreed payload types, starting with that of codec
	receives bool
}

func (m *media) streamOf(agreed bearer.Media) *stream {
	s := &stream{address: agreed.Remote, codec: agreed.Formats[0].Encoding, receives: agreed.Direction.Sends()}
	// A softphone often gives its host's external address in SDP, although its packets to loopback come
	// from loopback. Using loopback instead also ensures that no SDP can direct our RTP to another host.
	if ip := s.address.Addr(); m.bound.IsLoopback() && (ip.Is4() != m.bound.Is4() || !ip.IsLoopback()) {
		s.address = netip.AddrPortFrom(m.bound, s.address.Port())
	}
	for _, f := range agreed.Formats {
		payload, _ := strconv.Atoi(f.ID)
		s.payloads = append(s.payloads, uint8(payload))
	}
	return s
}
