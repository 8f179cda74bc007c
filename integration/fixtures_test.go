package integration

import "github.com/isthmus/isthmus/internal/test/siptest"

// officeConfig joins a PBX in Stockholm to a Swedish carrier.
const officeConfig = `
trunks:
  office:
    type: sip
    peers: ["{{.Office}}"]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
  carrier:
    type: sip-i
    peers: ["{{.Carrier}}"]
    numbers: {plan: se}
routes:
  - {from: office, to: [carrier]}
`

// What scripted exchanges send, written out from Q.763 so that it owes nothing
// to package isup.
const (
	// From 070-174 06 05 to 08-465 004 01, both national. One bit sets them apart.
	iam           = "01 00 20 01 0a 03 02 09  07 83 10 48 56 00 04 01  0a 07 83 13 07 71 04 06 05  00"
	iamRestricted = "01 00 20 01 0a 03 02 09  07 83 10 48 56 00 04 01  0a 07 83 17 07 71 04 06 05  00"

	acm       = "06 16 14 00" // subscriber free
	anm       = "09 00"
	relNormal = "0c 02 00 02 80 90"
	relBusy   = "0c 02 00 02 80 91"
	rlc       = "10 00"
)

// audio is the SDP of a call between scripted peers, in which no RTP is sent.
var audio = siptest.SDP(siptest.Audio(4000))
