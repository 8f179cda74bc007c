package interwork

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/isthmus/isthmus/isup"
)

// DiversionHeaders says how a trunk is told in SIP that a call was diverted.
// The zero value is [BothDiversionHeaders] on plain SIP and [NoDiversionHeader] on SIP-I.
type DiversionHeaders uint8

// These are the choices of headers.
const (
	NoDiversionHeader DiversionHeaders = iota + 1
	DiversionHeader
	HistoryInfoHeader
	BothDiversionHeaders
)

func (p Profile) diversionHeaders() DiversionHeaders {
	if p.ISUP {
		return cmp.Or(p.Diversion, NoDiversionHeader)
	}
	return cmp.Or(p.Diversion, BothDiversionHeaders)
}

func (d diversion) address(host string) Address {
	switch {
	case d.user != "":
		return Address{d.display, sipURI(d.user, "", host) + d.params}
	case d.restricted:
		return Address{URI: anonymous.URI}
	default:
		return Address{URI: "sip:unknown@" + unknownHost}
	}
}

func (d diversion) names() struct{ word, cause string } {
	if int(d.reason) >= len(reasons) {
		return reasons[isup.RedirectionUnknown]
	}
	return reasons[d.reason]
}

// writeDiversions adds the trunk's headers for a call that is diverted to target (RFC 7544 5).
func (p Profile) writeDiversions(lines Services, diversions []diversion, target diversion, host string) Services {
	choice := p.diversionHeaders()
	if choice == DiversionHeader || choice == BothDiversionHeaders {
		for _, d := range slices.Backward(diversions) {
			privacy := "off"
			if d.restricted {
				privacy = "full"
			}
			lines = with(lines, headerDiversion,
				d.address(host).String()+";reason="+cmp.Or(d.word, d.names().word)+";counter="+strconv.Itoa(d.count)+";privacy="+privacy)
		}
	}
	if choice != HistoryInfoHeader && choice != BothDiversionHeaders {
		return lines
	}
	index, cause, mapped := "1", "", ""
	add := func(d diversion) {
		a := d.address(host)
		a.URI += cause
		if d.restricted {
			a.URI += "?Privacy=history"
		}
		lines = with(lines, headerHistory, a.String()+";index="+index+mapped)
		index, cause, mapped = index+".1", ";cause="+d.names().cause, ";mp="+index
	}
	for _, d := range diversions {
		for range d.count - 1 {
			add(diversion{})
		}
		add(d)
	}
	add(target)
	return lines
}
