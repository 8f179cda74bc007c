package span

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/isup"
)

// Slot is where a circuit is.
type Slot struct {
	Span     *Span
	Timeslot int
}

// Lay puts circuits on spans in the usual way: each span has 32 codes, so that
// CIC 33 is timeslot 1 of the second. The first span is the one that holds the
// lowest circuit.
func Lay(circuits []isup.CIC, spans ...*Span) (map[isup.CIC]Slot, error) {
	const codes = lastTimeslot + 1
	first := isup.MaxCIC
	for _, cic := range circuits {
		first = min(first, cic)
	}
	slots := map[isup.CIC]Slot{}
	for _, cic := range circuits {
		i := int(cic/codes - first/codes)
		if i >= len(spans) {
			return nil, fmt.Errorf("circuit %d needs %d spans, and the bearer has %d", cic, i+1, len(spans))
		}
		slots[cic] = Slot{spans[i], int(cic % codes)}
	}
	return slots, nil
}

// BearerConfig describes a trunk's circuits, and their RTP.
type BearerConfig struct {
	Circuits map[isup.CIC]Slot
	// Address is where RTP is received, and what SDP names. The default is 127.0.0.1.
	Address netip.Addr
	// FirstPort and LastPort bound the even ports that RTP uses, by default 16384
	// and 32767. There must be two for each circuit, since a port rests after a call.
	FirstPort, LastPort uint16
	Codecs              bearer.Codecs
	// Jitter is the jitter buffer's margin, by which even a late packet should precede its playout: 20 ms to 200 ms, by
	// default 40 ms.
	Jitter time.Duration
	// Latch lists the networks of peers behind NAT. RTP from there is taken, and
	// answered, though the call's SDP names another address.
	Latch []netip.Prefix
	// Tones chooses the ringing tone: "se", "au", "at", or by default the common European one.
	Tones string
}

var ringingTones = map[string]audio.Tone{"": audio.Ring, "se": audio.RingSE, "au": audio.RingAU, "at": audio.RingAT}

func (c BearerConfig) withDefaults() BearerConfig {
	c.Address = cmp.Or(c.Address.Unmap(), netip.AddrFrom4([4]byte{127, 0, 0, 1}))
	c.FirstPort, c.LastPort = cmp.Or(c.FirstPort, 16384), cmp.Or(c.LastPort, 32767)
	c.Jitter = cmp.Or(c.Jitter, 40*time.Millisecond)
	return c
}

// Validate reports what is wrong with the configuration. It opens nothing. That a
// timeslot is missing or has two uses is found by [NewBearer].
func (c BearerConfig) Validate() error {
	c = c.withDefaults()
	if len(c.Circuits) == 0 {
		return errors.New("a span bearer needs at least one circuit")
	}
	for cic, slot := range c.Circuits {
		if slot.Span == nil {
			return fmt.Errorf("circuit %d has no span", cic)
		}
	}
	if !isUnicast(c.Address) {
		return fmt.Errorf("RTP needs an address that peers can send to, without a zone, and %s is none", c.Address)
	}
	if have, need := rtpport.New(c.FirstPort, c.LastPort).Len(), 2*len(c.Circuits); have < need {
		return fmt.Errorf("the ports %d to %d hold %d for RTP, and %d circuits need %d", c.FirstPort, c.LastPort, have, len(c.Circuits), need)
	}
	if _, ok := ringingTones[c.Tones]; !ok {
		return fmt.Errorf("there are no tones for %q, only for se, au and at", c.Tones)
	}
	return cmp.Or(within("the jitter", c.Jitter, 20*time.Millisecond, 200*time.Millisecond), c.Codecs.Validate())
}
