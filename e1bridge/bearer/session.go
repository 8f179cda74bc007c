package bearer

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// Session is the offer and answer (RFC 3264) of one [Connection]. It does no
// I/O, and is not safe for concurrent use.
type Session struct {
	medium  isup.TransmissionMediumRequirement
	local   netip.Addr
	formats []sdp.Format // all formats that the circuit can carry
	offered []sdp.Format // the formats in our last offer

	// The fields below are the last description that we wrote.
	origin  sdp.Origin
	streams []sdp.Stream
	audio   int // the index of the circuit's stream
	text    []byte
}

// NewSession returns the session of a call whose RTP will be at the address
// local, which may be zero if it is not known yet. It fails for a medium that
// needs more than one circuit.
func NewSession(medium isup.TransmissionMediumRequirement, codecs Codecs, local netip.Addr) (*Session, error) {
	s := &Session{medium: medium, local: local.Unmap(), origin: sdp.Origin{Session: uint64(rand.Uint32())}, streams: make([]sdp.Stream, 1)}
	switch medium {
	case isup.Medium64kUnrestricted:
		s.formats = []sdp.Format{{ID: "97", Encoding: sdp.ClearMode}}
	case isup.MediumSpeech, isup.Medium3k1Audio, isup.Medium64kPreferred:
		s.formats = append(codecs.formats(), sdp.Format{ID: "101", Encoding: sdp.TelephoneEvent})
	default:
		return nil, notAcceptable(isup.CauseBearerCapabilityNotImplemented, "RTP has no format for the bearer "+medium.String())
	}
	return s, nil
}

func notAcceptable(cause isup.Cause, why string) error {
	return &interwork.Refusal{Cause: cause, Status: 488, Why: why}
}

// Formats returns all formats that the circuit can carry, under the payload types that the session has used so far.
func (s *Session) Formats() []sdp.Format { return slices.Clone(s.formats) }

// Offer returns an offer to send and receive some of [Session.Formats] at an address.
func (s *Session) Offer(at netip.AddrPort, formats []sdp.Format) []byte {
	s.offered = formats
	return s.describe(at, formats, sdp.SendRecv, cmp.Or(s.streams[s.audio].PacketTime, defaultPacketTime))
}

// Accept returns what an answer to the last offer agrees.
func (s *Session) Accept(answer []byte) (Media, error) {
	m, err := choose(answer, s.offered, s.local)
	if err != nil {
		return m, notAcceptable(isup.CauseIncompatibleDestination, "the SDP answer "+err.Error())
	}
	return m, nil
}

// Agree returns what answering an offer would agree. It changes nothing.
func (s *Session) Agree(offer []byte) (Media, error) {
	m, err := choose(offer, s.formats, s.local)
	if err != nil {
		return m, notAcceptable(isup.CauseBearerCapabilityNotImplemented, "the SDP offer for "+s.medium.String()+" "+err.Error())
	}
	return m, nil
}

// Answer returns the answer for what [Session.Agree] returned: to receive the
// formats, which are usually those of m, at an address. The offer's other streams
// are refused, and keep their places in every later description.
func (s *Session) Answer(m Media, at netip.AddrPort, formats []sdp.Format) []byte {
	s.streams, s.audio = slices.Clone(m.streams), m.audio
	for i := range s.streams {
		s.streams[i].Port = 0
	}
	s.renumber(slices.Concat(formats, m.streams[m.audio].Formats))
	return s.describe(at, formats, m.Direction, m.PacketTime)
}

// renumber keeps a later offer from giving a payload type a second meaning.
func (s *Session) renumber(used []sdp.Format) {
	taken := func(id string) bool {
		return slices.ContainsFunc(used, func(f sdp.Format) bool { return f.ID == id })
	}
	for i, f := range s.formats {
		if same, ok := find(used, f.Encoding); ok {
			f = same
		} else {
			for n := firstDynamic; taken(f.ID) && n <= lastDynamic; n++ {
				f.ID = strconv.Itoa(n)
			}
		}
		s.formats[i], used = f, append(used, f)
	}
}

// describe raises the version only if the description has changed.
func (s *Session) describe(at netip.AddrPort, formats []sdp.Format, direction sdp.Direction, packetTime int) []byte {
	s.origin.Address = cmp.Or(s.origin.Address, at.Addr())
	s.streams[s.audio] = sdp.Stream{
		Media: "audio", Protocol: rtpProfile, Address: at.Addr(), Port: at.Port(),
		Formats: formats, Direction: direction, PacketTime: packetTime,
	}
	if s.text == nil || !bytes.Equal(sdp.Write(s.origin, s.streams...), s.text) {
		s.origin.Version++
		s.text = sdp.Write(s.origin, s.streams...)
	}
	return bytes.Clone(s.text)
}
