// Package siptest is a scripted SIP peer for tests. It works on text and
// shares no code with package sip, so that the two cannot agree on a mistake.
//
// A test plays both ends of a call from one goroutine:
//
//	office, carrier := siptest.Listen(t, "udp", "127.0.0.1"), siptest.Listen(t, "udp", "127.0.0.1")
//	// Start the gateway with office.URL() and carrier.URL() as its peers.
//	office.Target = gateway
//
//	a := office.Invite("+46846500412", siptest.SDP(siptest.Audio(4000)))
//	b := carrier.Accept()
//	b.Respond(200, siptest.SDP(siptest.Audio(5000)), siptest.ISUP("09 00"))
//	a.Expect("200")
//	a.Ack()
//	b.Expect("ACK")
//	a.Request("BYE")
//	a.Expect("200 BYE")
//	b.Confirm("BYE")
//
// A peer sends only what it is told to: it neither repeats nor acknowledges by
// itself. Whatever goes wrong fails the test, so no method returns an error.
package siptest
