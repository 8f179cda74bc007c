package capture

import (
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
)

type linkID struct {
	device       int
	pseudoHeader uint32
}

// link is what one direction of an MTP2 link has shown so far.
type link struct {
	// A capture does not say whether its frames end in an FCS, but the length indicator of each
	// unit shorter than 63 octets shows it. trailer is set if there are two extra octets, and
	// checked once they have been a valid FCS. Some drivers leave arbitrary octets there.
	trailer, checked bool
	sent             [128]sentUnit // indexed by forward sequence number
}

type sentUnit struct {
	fingerprint uint32
	fib         bool
}

func (d *decoder) mtp2(frame []byte, id linkID) {
	const header, fcs, maxLI = 3, 2, 63
	l := d.links.Get(id)
	if l == nil {
		l = new(link)
		d.links.Put(id, l)
	}
	unit, valid := mtp2.CutFCS(frame)
	if len(frame) >= header && frame[2]&maxLI < maxLI {
		extra := len(frame) - header - int(frame[2]&maxLI)
		if extra == 0 || extra == fcs {
			l.trailer = extra == fcs
		}
		if valid = valid && extra == fcs; !valid {
			unit = frame
		}
		l.checked = l.checked || valid
	}
	if !valid && l.trailer {
		if l.checked {
			d.skip("an MTP2 unit with a wrong FCS")
			return
		}
		unit = frame[:max(len(frame)-fcs, 0)]
	}

	u, err := mtp2.ParseUnit(unit)
	if err != nil {
		d.skip("a malformed MTP2 unit")
		return
	} else if !u.IsMessage() {
		d.skip("an MTP2 fill-in or link status unit")
		return
	}
	// The basic method of error correction inverts the FIB when it retransmits.
	before, now := l.sent[u.FSN], sentUnit{fingerprint(u.Body), u.FIB}
	l.sent[u.FSN] = now
	if before == (sentUnit{now.fingerprint, !now.fib}) {
		d.skip("an MTP2 retransmission")
		return
	}
	d.Protocol = "MTP2"
	d.msu(u.Body)
}

// msu reads an MTP3 message, from its service information octet on.
func (d *decoder) msu(b []byte) {
	var err error
	if d.MTP, err = mtp3.ParseMessage(b); err != nil {
		d.skip("a malformed MTP3 message")
	} else {
		d.transfer()
	}
}

// transfer passes the message in d.MTP to the handler, if it is ISUP.
func (d *decoder) transfer() {
	const cicAndType = 3
	switch {
	case d.MTP.Service != mtp.ISUP:
		d.skip("an MTP3 message for management, testing or another user than ISUP")
	case len(d.MTP.Data) < cicAndType:
		d.skip("an ISUP message too short for a CIC and a type")
	default:
		d.SIP = nil
		d.handle(&d.Message)
	}
}
