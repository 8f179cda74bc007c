package mtp3

import (
	"encoding/binary"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// heading is the first octet of a management or test message: H1, then H0.
type heading uint8

// The network management messages of Q.704.
const (
	coo heading = 0x11 // changeover order
	coa heading = 0x21 // changeover acknowledgement
	cbd heading = 0x51 // changeback declaration
	cba heading = 0x61 // changeback acknowledgement
	eco heading = 0x12 // emergency changeover order
	eca heading = 0x22 // emergency changeover acknowledgement
	tfc heading = 0x23 // transfer controlled
	tfp heading = 0x14 // transfer prohibited
	tfr heading = 0x34 // transfer restricted
	tfa heading = 0x54 // transfer allowed
	rst heading = 0x15 // route set test, for a prohibited destination
	rsr heading = 0x25 // route set test, for a restricted destination
	lin heading = 0x16 // link inhibit
	lun heading = 0x26 // link uninhibit
	lia heading = 0x36 // link inhibit acknowledgement
	lua heading = 0x46 // link uninhibit acknowledgement
	lid heading = 0x56 // inhibit denied
	lfu heading = 0x66 // forced uninhibit
	llt heading = 0x76 // local inhibit test
	lrt heading = 0x86 // remote inhibit test
	tra heading = 0x17 // traffic restart allowed
	upu heading = 0x1a // user part unavailable
)

// The link test messages of Q.707.
const (
	sltm heading = 0x11
	slta heading = 0x21
)

// signal is a management message received.
type signal struct {
	heading heading
	fields  []byte // the octets after the heading, at least as many as its procedure needs
	slc     uint8
	via     *link // the link that it came by
	about   *link // the link that its SLC names, if it concerns a link
}

// destination reads the point code that starts the fields.
func (s signal) destination() mtp.PointCode {
	return mtp.PointCode(binary.LittleEndian.Uint16(s.fields)) & mtp.MaxPointCode
}

func destinationField(pc mtp.PointCode) []byte {
	return binary.LittleEndian.AppendUint16(nil, uint16(pc))
}

// scope says who may send a message, and what it concerns.
type scope uint8

const (
	ofLink     scope = iota // the adjacent point, about the link in its label
	ofAdjacent              // the adjacent point
	ofAnyone                // any point on the way to a destination
)

// procedures has a row for each management message that an end point acts on.
var procedures = map[heading]struct {
	scope  scope
	fields int
	run    func(*machine, signal)
}{
	coo: {ofLink, 1, (*machine).changeoverOrdered},
	eco: {ofLink, 0, (*machine).changeoverOrdered},
	coa: {ofLink, 1, (*machine).changeoverAcknowledged},
	eca: {ofLink, 0, (*machine).changeoverAcknowledged},
	cbd: {ofAdjacent, 1, (*machine).changebackDeclared},
	cba: {ofAdjacent, 1, (*machine).changebackAcknowledged},
	lin: {ofLink, 0, (*machine).inhibit},
	lun: {ofLink, 0, (*machine).uninhibit},
	llt: {ofLink, 0, (*machine).inhibitTested},
	lfu: {ofLink, 0, (*machine).disownInhibit},
	lrt: {ofLink, 0, (*machine).disownInhibit},
	lua: {ofLink, 0, func(*machine, signal) {}},
	tra: {ofAdjacent, 0, (*machine).restartAllowed},
	tfp: {ofAdjacent, 2, (*machine).routeChanged},
	tfr: {ofAdjacent, 2, (*machine).routeChanged},
	tfa: {ofAdjacent, 2, (*machine).routeChanged},
	tfc: {ofAnyone, 2, (*machine).routeCongested},
	upu: {ofAnyone, 3, (*machine).userUnavailable},
}
