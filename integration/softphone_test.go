package integration

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

const softphoneConfig = `
trunks:
  phones:
    type: sip
    numbers: {plan: se, area_code: "8", origin: "274"}
    users:
      alice: {password: hemligt, number: "08-465 004 01"}
  carrier:
    type: sip-i
    peers: ["{{.Carrier}}"]
    numbers: {plan: se}
routes:
  - {from: phones, to: [carrier]}
  - {from: carrier, prefix: "+468465004", to: [phones]}
`

// tone is what baresip sends, in hertz. No call progress tone is near it.
const tone = 1130

func startAlice(t *testing.T, g *rig.Gateway, network string) *rig.Phone {
	t.Helper()
	return rig.StartPhone(t, fmt.Sprintf("<sip:alice@%s;transport=%s>;auth_pass=hemligt", g.SIP, network), tone)
}

func TestSoftphoneHearsItsEcho(t *testing.T) {
	eachNetwork(t, func(t *testing.T, network string) {
		g := rig.NewGateway(t)
		exchange := g.Exchange()
		g.Start(softphoneConfig, rig.Vars{"Carrier": exchange.URL})
		alice := startAlice(t, g, network)

		alice.Do("dial 0701740605")
		alice.Expect("CALL_RINGING")
		alice.Expect("CALL_ESTABLISHED")
		equal(t, "the tone that baresip hears", alice.Heard(), tone)
		alice.Do("hangup")
		g.ExpectIdle()

		// ITS 6.1 and 7, case 1: national numbers, without the 0.
		arrival := exchange.Arrival()
		equal(t, "called party number", arrival.Called, isup.CalledPartyNumber{
			Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "701740605",
		})
		equal(t, "calling party number", arrival.Calling, isup.CallingPartyNumber{
			Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "846500401",
			Presentation: isup.PresentationAllowed, Screening: isup.NetworkProvided,
		})

		ended := g.ExpectLog("call ended")
		equal(t, "outcome", ended["outcome"], "answered")
		equal(t, "released by", ended["released_by"], "caller")

		trace := alice.Quit()
		for _, method := range []string{"REGISTER", "INVITE", "BYE"} {
			wanted := []string{"Via: SIP/2.0/" + strings.ToUpper(network)}
			if method != "BYE" {
				wanted = append(wanted, `Authorization: Digest username="alice"`)
			}
			contains(t, "baresip's last "+method, lastRequest(trace, method), wanted...)
		}
	})
}

func lastRequest(trace []string, method string) string {
	for _, message := range slices.Backward(trace) {
		if strings.HasPrefix(message, method+" ") {
			return message
		}
	}
	return ""
}

// incomingCall is a call from a scripted carrier that baresip has answered.
type incomingCall struct {
	gateway *rig.Gateway
	carrier *siptest.Dialog
	alice   *rig.Phone
	caller  string // as baresip shows it
}

// callAlice names the caller in every header that can, whatever the IAM says.
func callAlice(t *testing.T, network, iam string) incomingCall {
	t.Helper()
	g, media := rig.NewGateway(t), rig.ListenRTP(t)
	carrier := g.Peer("udp", "127.0.0.1")
	g.Start(softphoneConfig, rig.Vars{"Carrier": carrier.URL()})
	alice := startAlice(t, g, network)

	caller := "sip:+46701740605@" + carrier.Addr.String()
	offer := strings.Replace(siptest.Audio(media.Port), "o=-", "o=0701740605", 1)
	d := carrier.Invite("+46846500401", siptest.SDP(offer), siptest.ISUP(iam),
		siptest.Header("From", `"070-174 06 05" <`+caller+">;tag=a"), siptest.Header("Contact", "<"+caller+">"),
		siptest.Header("P-Asserted-Identity", "<"+caller+">"))
	ringing := alice.Expect("CALL_INCOMING")
	equal(t, "the ACM of the 180", d.Expect("180").ISUP(), "06 06 01 00") // charge, subscriber free, interworking
	alice.Do("accept")
	equal(t, "the ANM of the 200", d.Expect("200").ISUP(), anm)
	d.Ack()
	alice.Expect("CALL_ESTABLISHED")
	media.ExpectAudio()
	return incomingCall{g, d, alice, ringing.PeerURI}
}

func (c incomingCall) carrierHangsUp(t *testing.T) {
	t.Helper()
	c.carrier.Request("BYE", siptest.ISUP(relNormal))
	equal(t, "the RLC of the 200", c.carrier.Expect("200 BYE").ISUP(), rlc)
	c.alice.Expect("CALL_CLOSED")
	c.gateway.ExpectIdle()
}

func TestCarrierRingsSoftphone(t *testing.T) {
	eachNetwork(t, func(t *testing.T, network string) {
		c := callAlice(t, network, iam)
		contains(t, "the caller", c.caller, "sip:+46701740605@")
		c.carrierHangsUp(t)
		contains(t, "the INVITE", lastRequest(c.alice.Quit(), "INVITE"), "+46701740605", "Content-Type: application/sdp")
	})
}

func TestSoftphoneNeverSeesARestrictedCaller(t *testing.T) {
	t.Parallel()
	c := callAlice(t, "udp", iamRestricted)
	equal(t, "the caller", c.caller, "sip:anonymous@anonymous.invalid")
	c.carrierHangsUp(t)

	trace := c.alice.Quit()
	contains(t, "the INVITE", lastRequest(trace, "INVITE"), "Privacy: id", "m=audio")
	contains(t, "the BYE", lastRequest(trace, "BYE"), "cause=16")
	separators := strings.NewReplacer(" ", "", "-", "")
	for _, message := range trace {
		for _, leak := range []string{"1740605", "\x71\x04\x06\x05", "application/isup"} {
			if strings.Contains(separators.Replace(strings.ToLower(message)), leak) {
				t.Errorf("baresip saw %q in:\n%s", leak, message)
			}
		}
	}
}

func TestSoftphoneHoldsAndResumes(t *testing.T) {
	eachNetwork(t, func(t *testing.T, network string) {
		c := callAlice(t, network, iam)
		media := rig.ListenRTP(t)
		reinvite := func(command, offered, answered string) {
			c.alice.Do(command)
			contains(t, "the offer to "+command, c.carrier.Expect("INVITE").SDP(), "a="+offered)
			c.carrier.Respond(200, siptest.SDP(siptest.Audio(media.Port, answered)))
			c.carrier.Expect("ACK")
		}
		reinvite("hold", "sendonly", "recvonly")
		c.alice.ExpectTrace(`(?s)a=recvonly.*\nACK `) // until then it would not send another INVITE
		media = rig.ListenRTP(t)                      // audio at a new port shows that the answer reached baresip
		reinvite("resume", "sendrecv", "sendrecv")
		media.ExpectAudio()

		c.alice.Do("hangup")
		bye := c.carrier.Confirm("BYE", siptest.ISUP(rlc))
		equal(t, "the REL of the BYE", bye.ISUP(), "0c 02 00 02 8a 90") // cause 16, from beyond the interworking point
		c.gateway.ExpectIdle()
	})
}
