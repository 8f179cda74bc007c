package sip_test

import (
	"fmt"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

const behindNAT, inTheOpen = true, false

var unregister = siptest.Header("Expires", "0")

// callThrough has the carrier call alice through a node, and her answer.
func (s *site) callThrough(n *member, phone *siptest.Peer) (a, b *siptest.Dialog) {
	s.carrier.Target = n.addr
	return connect(s.carrier, phone)
}

func TestPhoneIsReachedThroughAnyNode(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other, _ := s.node("a"), s.node("b"), s.node("c")
		phone := s.phone(home, behindNAT)
		equal(t, "where she is registered", other.registered(), "a")

		a, b := s.callThrough(other, phone)
		equal(t, "the Contact that she sees", b.Invite.Get("Contact"), "<sip:"+home.addr.String()+">")
		putOnHold(t, b, a)
		putOnHold(t, a, b)
		hangUp(b, a)

		a, b = ring(s.carrier, phone)
		a.Cancel()
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)
		cancelled(b)
		busy(ring(s.carrier, phone))
		phone.ExpectNothing(time.Minute)
	})
}

func TestCallOutlastsItsPhonesRegistration(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		phone := s.phone(home, behindNAT)
		a, b := s.callThrough(other, phone)
		phone.Register("alice", password, unregister)
		time.Sleep(20 * time.Hour)
		putOnHold(t, b, a)
		hangUp(a, b)
		s.carrier.Invite(number, offer).ExpectFailure(480)
	})
}

func TestRegistrationMovesBetweenNodes(t *testing.T) {
	inCluster(t, func(s *site) {
		a, b := s.node("a"), s.node("b")
		phone := s.phone(a, behindNAT)
		phone.Target = b.addr
		phone.Register("alice", password, siptest.Header("Expires", "60"))
		equal(t, "after a refresh at b", a.registered(), "b")
		time.Sleep(time.Minute)
		equal(t, "after that has expired, at a new node too", a.registered()+s.node("c").registered(), "")

		phone.Register("alice", password)
		equal(t, "after a new one", a.registered(), "b")
		phone.Target = a.addr
		phone.Register("alice", password, unregister)
		equal(t, "after a de-registration at a", b.registered(), "")

		s.phone(a, behindNAT)
		s.phone(b, behindNAT)
		phone.Register("alice", password, siptest.Header("Contact", "*"), unregister)
		equal(t, "after one of all contacts", a.registered()+b.registered(), "")
	})
}

func TestLimitOfContactsSpansNodes(t *testing.T) {
	inCluster(t, func(s *site) {
		nodes := []*member{s.node("a"), s.node("b")}
		var latest *siptest.Peer
		for i := range 9 {
			latest = s.phone(nodes[i%2], behindNAT)
		}
		equal(t, "the registrations", nodes[1].registered(), "abababab")
		hangUp(s.callThrough(nodes[1], latest))
		latest.Register("alice", password, unregister)
		equal(t, "the oldest stays away", s.node("c").registered(), "bababab")
	})
}

func TestNewPasswordEndsRegistrationsNodeByNode(t *testing.T) {
	inCluster(t, func(s *site) {
		a, b, c := s.node("a"), s.node("b"), s.node("c")
		s.phone(a, behindNAT)
		s.phone(b, behindNAT)
		s.phone(c, behindNAT)
		c.kill()
		a.reload("new")
		equal(t, "at the node with the new password", a.registered(), "")
		equal(t, "at the one with the old", b.registered(), "cb")

		phone := s.peer("127.0.0.3", behindNAT)
		phone.Target = a.addr
		phone.Register("alice", "new")
		b.reload("new")
		equal(t, "once both have it", a.registered()+b.registered(), "aa")
		equal(t, "at a node that restarts with it", s.nodeAt("c", c.addr, "new").registered(), "a")
	})
}

func TestChallengeIsAnsweredAtAnotherNode(t *testing.T) {
	inCluster(t, func(s *site) {
		a, b, c := s.node("a"), s.node("b"), s.node("c")
		phone := s.peer("127.0.0.3", behindNAT)
		phone.Target = a.addr
		register := phone.Send(phone.NewRegister("alice"))
		challenge := phone.Expect("401")
		answerAt := func(n *member, guess string, count int) {
			phone.Target = n.addr
			register = phone.Send(phone.Again(register, siptest.Credentials(challenge, "alice", guess, count)))
		}
		answerAt(b, password, 1)
		phone.Expect("200")
		equal(t, "where she is registered", a.registered(), "b")
		for _, n := range []*member{a, b, c} {
			answerAt(n, password, 1)
			equal(t, "a replay at "+n.name+" is stale", phone.Expect("401").Param("WWW-Authenticate", "stale"), "true")
		}
		answerAt(c, "wrong", 2)
		phone.Expect("403")

		invite := phone.Send(phone.NewRequest("INVITE", "+46701740605", offer, siptest.Credentials(challenge, "alice", password, 2)))
		busy(phone.Dialog(invite), s.carrier.Accept())

		c.reload("new")
		answerAt(c, password, 3)
		phone.Expect("403")

		a.deaf.Store(true)
		after(t, time.Second, func() {
			answerAt(b, password, 4)
			phone.Expect("401")
		})
	})
}

func TestRestartedNodeHasItsPhonesBack(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		phone := s.phone(home, behindNAT)
		a, b := s.callThrough(other, phone)
		home.kill()
		home = s.nodeAt("a", home.addr, password)
		hangUp(b, a)
		hangUp(s.callThrough(other, phone))
		hangUp(s.callThrough(home, phone))
	})
}

func TestPhoneOfALostNodeIsTriedDirectlyAndLast(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		older, orphan := s.phone(other, behindNAT), s.phone(home, inTheOpen)
		a, b := s.callThrough(other, orphan)
		home.kill()
		hangUp(a, b)

		a = s.carrier.Invite(number, offer)
		first := older.Accept()
		first.Respond(503)
		first.Expect("ACK")
		b = orphan.Accept()
		equal(t, "the Contact", b.Invite.Get("Contact"), "<sip:"+other.addr.String()+">")
		busy(a, b)
	})
}

func TestCallThroughADyingNodeGoesToTheNextContact(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		older, orphan := s.phone(other, behindNAT), s.phone(home, inTheOpen)
		home.deaf.Store(true)
		s.carrier.Target = other.addr
		a := s.carrier.Invite(number, offer)
		time.Sleep(time.Second)
		home.kill()
		after(t, time.Second/2, func() { busy(a, older.Accept()) })
		orphan.ExpectNothing(time.Minute)
	})
}

func TestCallToAPhoneOutlivesItsOwner(t *testing.T) {
	for _, heir := range []int{0, 2} { // the phone's node, or a third
		for _, phoneHangsUp := range []bool{false, true} {
			inCluster(t, func(s *site) {
				nodes := []*member{s.node("a"), s.node("b"), s.node("c")}
				a, b := s.callThrough(nodes[1], s.phone(nodes[0], behindNAT))
				nodes[1].dieFor(nodes[heir])
				s.carrier.Target = nodes[heir].addr
				putOnHold(t, a, b)
				if phoneHangsUp {
					a, b = b, a
				}
				hangUp(a, b)
			})
		}
	}
}

func TestCallOutlivesTheRestartOfItsPhonesNode(t *testing.T) {
	inCluster(t, func(s *site) {
		home, heir := s.node("a"), s.node("b")
		a, b := s.callThrough(home, s.phone(home, behindNAT))
		home.dieFor(heir)
		s.nodeAt("a", home.addr, password)
		putOnHold(t, b, a)
		hangUp(a, b)
	})
}

func TestRegistrationsCatchUpAfterAnOutage(t *testing.T) {
	inCluster(t, func(s *site) {
		a, b := s.node("a"), s.node("b")
		gone := s.phone(a, behindNAT)
		s.setCut(true)
		gone.Target = b.addr
		gone.Register("alice", password, unregister)
		time.Sleep(time.Second)
		phone := s.phone(a, behindNAT)
		hangUp(s.callThrough(a, phone))
		equal(t, "meanwhile", a.registered()+" "+b.registered(), "aa ")
		s.setCut(false)
		equal(t, "afterwards", a.registered()+" "+b.registered(), "a a")
		hangUp(s.callThrough(b, phone))
	})
}

func TestRequestIsPassedToItsDialogsNode(t *testing.T) {
	inCluster(t, func(s *site) {
		owner, other, _ := s.node("a"), s.node("b"), s.node("c")
		a, b := s.callThrough(owner, s.phone(owner, behindNAT))
		s.carrier.Target = other.addr
		putOnHold(t, a, b)

		a.Request("INVITE", offer)
		b.Expect("INVITE")
		a.Cancel()
		a.Expect("200 CANCEL")
		b.Respond(488)
		b.Expect("ACK")
		a.ExpectFailure(488)
		for m := s.carrier.Next(time.Minute); m != nil; m = s.carrier.Next(time.Minute) {
			equal(t, "what comes after the ACKs", m.Status(), 100)
		}

		stranger := s.peer("127.0.0.4", inTheOpen)
		stranger.Target = other.addr
		stranger.Send(a.NewRequest("BYE", siptest.Header("Via", "SIP/2.0/UDP "+stranger.Addr.String()+";branch=z9hG4bK1")))
		stranger.Expect("481")

		bye := a.Request("BYE")
		ok := a.Expect("200 BYE")
		equal(t, "where the response comes from", ok.Source, other.addr)
		b.Confirm("BYE")
		synctest.Wait()
		s.carrier.Send(bye)
		s.carrier.ExpectRepeat(ok)

		a.Request("INFO")
		a.Expect("481 INFO")
	})
}

func TestRequestIsOfferedAgainToANodeThatHasResumedItsCall(t *testing.T) {
	inCluster(t, func(s *site) {
		home, owner, heir := s.node("a"), s.node("b"), s.node("c")
		a, b := s.callThrough(owner, s.phone(home, behindNAT))
		owner.deaf.Store(true)
		b.Request("BYE")
		time.Sleep(time.Second / 4)
		owner.dieFor(heir)
		b.Expect("200 BYE")
		a.Confirm("BYE")
	})
}

func TestClosingNodeAwaitsTheResponsesToWhatItHasPassedOn(t *testing.T) {
	inCluster(t, func(s *site) {
		owner, other := s.node("a"), s.node("b")
		a, b := s.callThrough(owner, s.phone(owner, behindNAT))
		s.carrier.Target = other.addr
		owner.work <- func() { time.Sleep(time.Second / 4) }
		a.Request("BYE")
		_ = other.server.Close() // its socket is closed already
		other.deaf.Store(true)
		a.Expect("200 BYE")
		b.Confirm("BYE")
	})
}

func TestFloatingAddressAmongThreeNodes(t *testing.T) {
	inCluster(t, func(s *site) {
		first := s.node("a")
		s.floating = first.addr
		holder, heir := s.node("b"), s.node("c")
		s.holder.Store(first)
		phone := s.phone(first, behindNAT)
		a, b := s.callThrough(first, phone)

		s.holder.Store(holder)
		first.dieFor(heir)
		putOnHold(t, b, a)
		putOnHold(t, a, b)
		s.holder.Store(heir)
		hangUp(b, a)
		hangUp(s.callThrough(heir, phone))
	})
}

func TestStrangersCannotFloodTheCluster(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		a, b := s.callThrough(other, s.phone(home, behindNAT))
		stranger := s.peer("127.0.0.4", inTheOpen)
		stranger.Target = home.addr
		before := s.packets.Load()
		for i := range 300 {
			tag := siptest.Tag(fmt.Sprint("t", i))
			stranger.Request("ACK", number, tag)
			stranger.Send(stranger.NewResponse(stranger.Request("BYE", number, tag), 200))
		}
		equal(t, "the packets that they have caused", s.packets.Load()-before, 50)
		after(t, 0, func() { hangUp(b, a) })
	})
}

func TestNodeIsNoOpenRelay(t *testing.T) {
	inCluster(t, func(s *site) {
		n := s.node("a")
		phone, neighbour, stranger := s.phone(n, inTheOpen), s.peer("127.0.0.3", inTheOpen), s.peer("127.0.0.4", inTheOpen)
		relay := func(to *siptest.Peer, m *siptest.Message) {
			flow := transport.Flow{Network: transport.UDP, Local: n.addr, Remote: to.Addr}.ViaEdge(transport.Edge{Node: "a"})
			equal(t, "the error", n.server.Hear(tunnel.Encode("b", &tunnel.Outbound{To: flow, Data: []byte(m.String())})), nil)
		}
		request := func(method string, options ...siptest.Option) *siptest.Message {
			return phone.NewRequest(method, number, options...)
		}
		for _, to := range []*siptest.Peer{phone, neighbour, stranger, s.carrier} {
			relay(to, request("MESSAGE"))
			if to != phone {
				relay(to, request("INVITE"))
			}
			if to == neighbour || to == stranger {
				relay(to, request("BYE", siptest.Tag("x")))
			}
			relay(to, request("CANCEL"))
			relay(to, phone.NewResponse(request("BYE"), 200))
			to.ExpectNothing(time.Second)
		}

		invite := request("INVITE")
		relay(phone, invite)
		phone.Respond(phone.Expect("INVITE"), 486)
		bye := request("BYE", siptest.Tag("x"), siptest.Header("Call-ID", invite.Get("Call-ID")))
		relay(stranger, bye)
		stranger.ExpectNothing(3 * time.Minute)
		relay(neighbour, bye)
		neighbour.ExpectNothing(time.Second)
	})
}

func TestRefusedPacketFailsItsRequestAtOnce(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		s.phone(home, inTheOpen)
		home.kill()
		s.nodeAt("a", netip.AddrPort{}, "new")
		s.carrier.Target = other.addr
		after(t, 0, func() { released(t, s.carrier.Invite(number, offer).ExpectFailure(480), plain, 20) })
	})
}

// lonely is a cluster whose other node never answers.
type lonely struct{}

func (lonely) Name() string        { return "a" }
func (lonely) Secret() string      { return "" }
func (lonely) Others() []string    { return []string{"b"} }
func (lonely) Send(string, []byte) {}
func (lonely) Changed(string)      {}

// A node without phones, peers or dialogs sends nothing, whatever it is told.
func FuzzHear(f *testing.F) {
	server := must(sip.Listen(f.Context(), sip.Config{Listen: []sip.Endpoint{{Transport: sip.UDP, Host: "127.0.0.1"}}, Cluster: lonely{}}))
	defer server.Close()
	var sent atomic.Int32
	server.ServeInMemory(must(call.NewSwitch(call.Config{})), func([]byte, netip.AddrPort) { sent.Add(1) })
	addr := netip.MustParseAddrPort("127.0.0.1:5060")
	flow := transport.Flow{Network: transport.UDP, Local: addr, Remote: addr}.ViaEdge(transport.Edge{Node: "a"})
	bye := []byte("BYE sip:h SIP/2.0\nVia: SIP/2.0/UDP h\nFrom: sip:h\nTo: sip:h;tag=1\nCall-ID: 1\nCSeq: 1 BYE\n\n")
	for _, p := range []tunnel.Packet{
		&tunnel.Inbound{From: flow, Data: bye}, &tunnel.Outbound{To: flow, Data: bye}, &tunnel.Claim{Tag: "1"}, &tunnel.SendFailure{},
		&tunnel.VerifyRequest{Credentials: `Digest username="alice", nonce="00"`}, &tunnel.VerifyResponse{Verdict: 1},
	} {
		f.Add(tunnel.Encode("b", p))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		if err := server.Hear(packet); err != nil && strings.HasPrefix(err.Error(), "panic") || sent.Load() > 0 {
			t.Errorf("it has sent %d messages, and says %v", sent.Load(), err)
		}
	})
}

func TestStrangersLeaveRoomForAPhonesRequests(t *testing.T) {
	inCluster(t, func(s *site) {
		home, other := s.node("a"), s.node("b")
		a, b := s.callThrough(other, s.phone(home, behindNAT))
		stranger := s.peer("127.0.0.4", behindNAT) // which so hears no 481
		stranger.Target = home.addr
		bye := stranger.NewRequest("BYE", number, siptest.Tag("TAG")).String()
		for i := range 10_000 {
			home.receive([]byte(strings.Replace(bye, "TAG", fmt.Sprint(i), 1)), stranger.Addr)
		}
		after(t, 0, func() { hangUp(b, a) })
	})
}

func TestLargeRequestsTakeMoreRoomToWait(t *testing.T) {
	inCluster(t, func(s *site) {
		n, stranger := s.node("a"), s.peer("127.0.0.4", behindNAT)
		stranger.Target = n.addr
		bye := stranger.NewRequest("BYE", number, siptest.Tag("TAG"), siptest.Part("text/plain", strings.Repeat("x", 24*2048))).String()
		for i := range 300 {
			n.receive([]byte(strings.Replace(bye, "TAG", fmt.Sprint(i), 1)), stranger.Addr)
		}
		equal(t, "the requests that wait", n.server.Unclaimed(), 5000/25)
		time.Sleep(time.Minute)
		n.receive([]byte(bye), stranger.Addr)
		equal(t, "those that wait once the others have gone", n.server.Unclaimed(), 1)
	})
}
