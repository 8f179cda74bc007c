package integration

import (
	"fmt"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestPhoneCannotAimItsDispatcherAtAnother(t *testing.T) {
	t.Parallel()
	s, dispatcher := newPhoneSite(t, "udp", ""), rig.NewKamailio(t)
	s.carrier = s.a.Peer("udp", "127.0.0.3") // the dispatcher's host is no peer's
	s.vars["Carrier"] = s.carrier.URL()
	s.runBoth()
	dispatcher.DispatchPhones(s.a, s.b)
	dispatcher.ExpectUp(s.a)
	dispatcher.ExpectUp(s.b)
	phone, bystander := s.a.Peer("udp", "127.0.0.2"), s.a.Peer("udp", "127.0.0.5")
	phone.Target = dispatcher.Addr
	there := "<sip:bystander@" + bystander.Addr.String() + ";lr>"
	alias := fmt.Sprintf("<sip:alice@192.0.2.1;alias=%s~%d~1>", bystander.Addr.Addr(), bystander.Addr.Port())
	own, proxy := "<"+phone.Contact()+">", "<sip:"+dispatcher.Addr.String()+";lr>"

	for _, aim := range []siptest.Option{siptest.Header("Contact", alias), siptest.Header("Contact", own, alias), siptest.Line("m: " + alias)} {
		phone.Send(phone.NewRegister("alice", aim))
		phone.Expect("403")
	}

	// The second contact is tried first, and has no alias.
	phone.Register("alice", "hemligt", siptest.Header("Contact", own, there))
	s.a.ExpectPage("/api/trunks", "sip:bystander")
	offer := siptest.SDP(siptest.Audio(4000))
	a := s.carrier.Invite("+46846500401", offer, siptest.ISUP(iam))
	b := phone.Accept()
	for _, aim := range []siptest.Option{siptest.Header("Contact", alias), siptest.Header("Record-Route", alias, proxy), siptest.Without("Contact")} {
		phone.Respond(b.Invite, 200, offer, siptest.Header("Contact", own), siptest.Header("To", alias+";tag=forged"), aim)
	}
	b.Respond(200, offer, siptest.Header("Record-Route", there, proxy))
	a.Expect("200")
	a.Ack()
	b.Expect("ACK")
	a.Exchange("BYE")
	b.Confirm("BYE")

	via := "SIP/2.0/UDP %s;branch=z9hG4bK1"
	phone.Send(phone.NewResponse(phone.NewRequest("OPTIONS", ""), 200, siptest.Header("Via", fmt.Sprintf(via, dispatcher.Addr), fmt.Sprintf(via, bystander.Addr))))
	phone.Register("alice", "hemligt")
	bystander.ExpectNothing(100 * time.Millisecond)
}

func TestStrangerCannotAimTheTrunksDispatcherAtAnother(t *testing.T) {
	t.Parallel()
	s, dispatcher, g := newSite(t), rig.NewKamailio(t), rig.NewGateway(t)
	s.vars["Office"], s.vars["Carrier"] = dispatcher.URL(), "udp://"+dispatcher.SecondAddr().String()
	s.start(g, "a", s.nats.Way())
	dispatcher.Dispatch(s.office.Addr, s.carrier.Addr, g, rig.NewGateway(t))
	dispatcher.ExpectUp(g)
	stranger, bystander := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.5")
	stranger.Target = dispatcher.Addr
	via := "SIP/2.0/UDP %s;branch=z9hG4bK1"
	stranger.Send(stranger.NewResponse(stranger.NewRequest("OPTIONS", ""), 200, siptest.Header("Via", fmt.Sprintf(via, dispatcher.Addr), fmt.Sprintf(via, bystander.Addr))))
	stranger.Invite("+46846500412").Expect("403")
	bystander.ExpectNothing(100 * time.Millisecond)
}
