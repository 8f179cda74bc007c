package sip_test

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func routeSet(m *siptest.Message, name string) string { return strings.Join(m.All(name), ", ") }

// RFC 3261 12.1 and 12.2.1.1. Each side's nearest proxy is another socket on
// the trunk's host.
func TestRecordRoute(t *testing.T) {
	g, caller, called := pair(t, udp, plain, sipI)
	proxyA, proxyB := g.peer(), g.peer()
	g.start()
	nearA, nearB := "<sip:"+proxyA.Addr.String()+";lr>;outside=1", "<sip:"+proxyB.Addr.String()+";LR=on>"
	const far = `"x, y" <sip:far.invalid;lr>`

	a := caller.Invite(number, offer, siptest.Header("Record-Route", nearA, far))
	b := called.Accept()
	equal(t, "routes that cross", routeSet(b.Invite, "Record-Route")+routeSet(b.Invite, "Route"), "")
	b.Respond(200, answer, siptest.Header("Record-Route", far+", "+nearB))
	equal(t, "Record-Route", routeSet(a.Expect("200"), "Record-Route"), nearA+", "+far)
	a.Ack()
	ack := proxyB.Expect("ACK")
	equal(t, "Route", routeSet(ack, "Route"), nearB+", "+far)
	equal(t, "target", ack.URI(), called.Contact())

	b.Request("BYE")
	b.Expect("200 BYE")
	bye := proxyA.Expect("BYE")
	equal(t, "Route", routeSet(bye, "Route"), nearA+", "+far)
	equal(t, "target", bye.URI(), caller.Contact())
	proxyA.Respond(bye, 200)
}

func TestStrictRouter(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	strict := "sip:" + caller.Addr.String()
	a, b := ring(caller, called, siptest.Header("Record-Route", "<"+strict+">"))
	pickUp(a, b)
	bye := hangUp(b, a)
	equal(t, "Request-URI", bye.URI(), strict)
	equal(t, "Route", routeSet(bye, "Route"), "<"+caller.Contact()+">")
}

// RFC 3261 12.2.2: a re-INVITE moves the target, if it succeeds.
func TestTargetRefresh(t *testing.T) {
	g, caller, called := pair(t, udp, plain, sipI)
	refused, moved := g.peer(), g.peer()
	g.start()
	a, b := connect(caller, called)

	a.Request("INVITE", hold, siptest.Header("Contact", "<"+moved.Contact()+">"))
	b.Confirm("INVITE", held)
	b.Expect("ACK")
	a.Expect("200")
	a.Ack()
	a.Request("INVITE", hold, siptest.Header("Contact", "<"+refused.Contact()+">"))
	b.Expect("INVITE")
	busy(a, b)

	b.Request("BYE")
	b.Expect("200 BYE")
	moved.Respond(moved.Expect("BYE"), 200)
}

func TestContactOnAnotherTransport(t *testing.T) {
	g, caller, called := pair(t, udp, plain, sipI)
	other := g.peer()
	g.start()
	a, b := ring(caller, called, siptest.Header("Contact", "<sip:"+other.Addr.String()+";transport=tls>"))
	pickUp(a, b)
	hangUp(b, a)
}

// RFC 3261 18.2.2 and RFC 3581.
func TestWhereResponsesGo(t *testing.T) {
	g, caller, _ := pair(t, udp, plain, sipI)
	listener := g.peer()
	g.start()
	via := "SIP/2.0/UDP " + listener.Addr.String() + ";branch=z9hG4bK1"
	_, port, _ := strings.Cut(caller.Addr.String(), ":")

	caller.Request("OPTIONS", "", siptest.Header("Via", via, "SIP/2.0/TCP first.invalid;branch=z9hG4bK0"))
	equal(t, "Via", routeSet(listener.Expect("200"), "Via"), via+", SIP/2.0/TCP first.invalid;branch=z9hG4bK0")
	caller.Request("OPTIONS", "", siptest.Header("Via", via+";rport"))
	equal(t, "Via", caller.Expect("200").Get("Via"), via+";rport="+port+";received=127.0.0.1")
}

func TestRequestsLeaveFromTheListener(t *testing.T) {
	g, caller, called := started(t, udp, plain, sipI)
	a, b := connect(caller, called)
	equal(t, "source of the INVITE", b.Invite.Source, g.addr)
	equal(t, "source of the BYE", hangUp(b, a).Source, g.addr)
}
