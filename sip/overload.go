package sip

import (
	"bytes"
	"hash/maphash"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file refuses new calls while messages arrive faster than a reader can
// handle them. A refusal must cost far less than a call, so no call is started for it.

// overload is what a server remembers of the calls that it has shed.
type overload struct {
	// refused holds the hashes of the latest INVITEs, so that a retransmission that crossed
	// its 503 does not start a call which its caller has given up.
	refused [1 << 15]atomic.Uint64
	logged  loglimit.Limiter
}

const overloadLogEvery = 10 * time.Second

// shedding is how one trunk's calls are refused.
type shedding struct {
	count *atomic.Uint64 // the number of refused calls, which outlasts a reload
	// response is complete except for its To tag. It has no Retry-After, which would take the gateway out of service
	// altogether (RFC 5390 4.3).
	response wire.Response
}

var errOverload = &interwork.Refusal{Cause: isup.CauseSwitchingEquipmentCongestion, Status: 503, Why: "the gateway is overloaded"}

func (t *trunk) newShedding() (shedding, error) {
	m, err := t.Profile.Write(interwork.Refuse(errOverload))
	if err != nil {
		return shedding{}, err
	}
	headers, body, err := m.Encode()
	return shedding{new(atomic.Uint64), wire.Response{Status: m.Status, Headers: t.Headers.filter(headers), Body: body}}, err
}

// Shed returns how many of a trunk's calls have been refused because the server
// could not keep up. The switch and its observers hear nothing of them.
func (s *Server) Shed(trunk string) uint64 {
	if t := s.trunk(trunk); t != nil {
		return t.shedding.count.Load()
	}
	return 0
}

// shedTag starts the To tag of the 503 for a call that is shed.
const shedTag = "overloaded-"

// acknowledgesShed reports, without parsing it, whether a message is the ACK of a call that was shed.
func acknowledgesShed(data []byte) bool {
	if !bytes.HasPrefix(data, []byte("ACK ")) {
		return false
	}
	_, to, _ := bytes.Cut(data, []byte("\r\nTo:"))
	to, _, _ = bytes.Cut(to, []byte("\r"))
	return bytes.Contains(to[bytes.LastIndexByte(to, '>')+1:], []byte(";tag="+shedTag))
}

// exemptFromShedding reports whether an INVITE is accepted however great the load. That holds for emergency calls. With
// overlap it also holds for a short number, which may yet become 112, and for more digits of an accepted call, which would
// otherwise be routed with half its number.
func (t *trunk) exemptFromShedding(invite transport.Request, profile *interwork.Profile) bool {
	setup, _, _ := profile.ReadInvite(interwork.ParseInvite(invite.RequestURI, invite.Lines, invite.Body))
	// short is a number of digits that holds an emergency number with its routing prefix.
	const short = 10
	return setup.Emergency() ||
		t.Overlap && (len(setup.Called.Digits) < short || t.overlapCalls.has(caller{invite.CallID, invite.From.Tag}))
}

// shed refuses an INVITE if it has to, and reports whether it did.
func (s *Server) shed(req transport.Request, t *trunk, profile *interwork.Profile) bool {
	hash := maphash.Comparable(s.seed, struct {
		callID, tag, branch string
		cseq                uint32
	}{req.CallID, req.From.Tag, req.Via.Branch, req.CSeq})
	slot := &s.overload.refused[hash%uint64(len(s.overload.refused))]
	repeat := slot.Load() == hash
	if !repeat && !req.Behind && !s.transactions.Crowded() || t.exemptFromShedding(req, profile) {
		return false
	}
	if !repeat {
		slot.Store(hash)
		t.shedding.count.Add(1)
		if s.overload.logged.Allow(time.Now(), overloadLogEvery) {
			s.log.Warn("overloaded: new calls are refused, but for emergency calls", "listener", req.Flow.Local)
		}
	}
	response := t.shedding.response
	response.ToTag = shedTag + strconv.FormatUint(hash, 36)
	s.transactions.Reply(req.Message, req.Flow, response.Bytes(req.Message, req.Flow.Remote))
	return true
}
