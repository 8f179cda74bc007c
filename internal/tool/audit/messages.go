package audit

import (
	"github.com/isthmus/isthmus/internal/lib/bounded"
	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/isup"
)

// An exchange sends the same few ACMs, ANMs, RELs and RLCs all day, and they make up four
// fifths of its messages. A cache with these limits lets each be decoded only once.
const (
	maxCommon       = 1024
	maxCommonOctets = 24 // short enough to exclude most messages that hold a number
)

// decoded is a valid message in the cache, with the counts that each occurrence adds to.
type decoded struct {
	octets  string
	message *isup.Message
	counts  []*bounded.Count
}

// count counts and decodes an ISUP message. c is its call, or nil. It returns nil for a message that
// cannot be decoded. The caller may change the message only if it is an IAM, because others are shared.
func (a *auditor) count(in *capture.Message, c *callState, octets []byte) *isup.Message {
	a.report.Messages++
	a.encapsulations.Add(in.Encapsulation, in.Frame)
	t := isup.MessageType(octets[0])
	common := t != isup.IAM && len(octets) <= maxCommonOctets
	if common {
		known := a.latest[t]
		if known == nil || known.octets != string(octets) {
			known = a.common[string(octets)]
		}
		a.latest[t] = known
		if known != nil {
			for _, count := range known.counts {
				count.Add(in.Frame)
			}
			return known.message
		}
	}

	a.messageTypes.Add(t, in.Frame)
	m, err := a.decode(octets)
	if err == nil {
		if t != isup.IAM { // An IAM is validated when its call is examined.
			err = m.Validate()
		}
		for _, p := range m.Parameters {
			a.parameters.Add(useOf(t, p.Code), in.Frame)
		}
	}
	if err != nil {
		a.malformed(c, in.Frame, t, err)
	} else if common {
		a.remember(octets, m)
	}
	return m
}

// decode decodes a message. It reuses the IAMs of examined calls, because a new one for each
// call would be most of the audit's garbage.
func (a *auditor) decode(octets []byte) (*isup.Message, error) {
	last := len(a.spareIAMs) - 1
	if last < 0 || isup.MessageType(octets[0]) != isup.IAM {
		return isup.Decode(octets)
	}
	m := a.spareIAMs[last]
	if err := m.UnmarshalBinary(octets); err != nil {
		return nil, err
	}
	a.spareIAMs = a.spareIAMs[:last]
	return m, nil
}

// causeOf returns the cause of a REL, which may be nil. It caches the last result, as the same REL often comes again.
func (a *auditor) causeOf(rel *isup.Message) isup.Cause {
	if rel == nil || rel != a.lastREL {
		a.lastREL, a.lastCause = rel, isup.CauseNormalUnspecified
		if indicators, ok := isup.Get[isup.CauseIndicators](rel); ok {
			a.lastCause = indicators.Value
		}
	}
	return a.lastCause
}

func (a *auditor) malformed(c *callState, frame int, t isup.MessageType, err error) {
	a.addFinding(c, frame, breach{t.String(), "Q.763: the message is malformed"}, err.Error())
}

func (a *auditor) remember(octets []byte, m *isup.Message) {
	if len(a.common) == maxCommon {
		clear(a.common)
	}
	d := &decoded{string(octets), m, []*bounded.Count{a.messageTypes.Of(m.Type)}}
	for _, p := range m.Parameters {
		d.counts = append(d.counts, a.parameters.Of(useOf(m.Type, p.Code)))
	}
	a.common[d.octets] = d
}
