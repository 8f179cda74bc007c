package integration

import (
	"bytes"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/ss7test"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

const cardConfig = `
spans:
  card: {type: dahdi, first_channel: 1}
trunks:
  office:
    type: sip
    peers: ["{{.Office}}"]
    trusted: true
    numbers: {plan: se, origin: "274"}
  switch:
    type: e1
    links: [card]
    opc: 1
    dpc: 3
    circuits: 1-15,17-31
    bearer: {type: span}
    numbers: {plan: se}
routes:
  - {from: office, to: [switch]}
  - {from: switch, to: [office]}
`

// farSpan is added to a timeslot to give its channel at the far end of the loop.
const farSpan = 31

func TestCallsWithLibss7OnLoopedSpans(t *testing.T) {
	if !testenv.LoopedSpans(t, ss7test.Compile) {
		return
	}
	exchange := ss7test.Start(t, ss7test.Config{PointCode: 3, Adjacent: 1, Network: mtp.National, Channels: []int{farSpan + 16}})
	g := rig.NewGateway(t)
	s := libss7Scene{t, g, g.Peer("udp", "127.0.0.1"), exchange}
	g.Start(cardConfig, rig.Vars{"Office": s.office.URL()})
	exchange.Expect("up")
	s.circuits(0, 0)

	media := rig.ListenRTP(t)
	d := s.office.Invite("0701740605", siptest.SDP(siptest.Audio(media.Port)), siptest.Header("P-Asserted-Identity", "<tel:+46846500401>"))
	cic := s.seized()
	d.Expect("183")
	answer := d.Expect("200").SDP()
	d.Ack()
	expectIntactAudio(t, media, answer, cic)
	s.officeHangsUp(circuitCall{d, cic})

	damaged := func() int { return g.SS7("switch").Linkset.Links[0].Level2.Errors }
	equal(t, "signal units in error", damaged(), 0)

	// The line goes dead and returns. The last timeslot lies beyond the link's.
	exchange.Do("cut 0")
	s.unreachable()
	exchange.Do("restore 0")
	exchange.Expect("up")
	s.circuits(0, 0)
	cutShort := damaged() // the unit that was on the wire

	media = rig.ListenRTP(t)
	exchange.Do("call 31 846500401 701740605")
	d = s.office.Accept()
	d.Respond(200, siptest.SDP(siptest.Audio(media.Port)))
	d.Expect("ACK")
	exchange.Expect("CON 31")
	expectIntactAudio(t, media, d.Invite.SDP(), 31)
	s.exchangeHangsUp(circuitCall{d, 31})

	s.circuits(0, 0)
	equal(t, "failures of the link", g.SS7("switch").Linkset.Links[0].Level2.Failures, 1)
	equal(t, "signal units in error since the line returned", damaged()-cutShort, 0)
}

// expectIntactAudio sends four seconds of noise each way between RTP and the far
// end of a timeslot. The middle three must arrive in one piece, bit for bit.
func expectIntactAudio(t *testing.T, media *rig.RTPSink, sdp string, timeslot int) {
	t.Helper()
	const second, block = 8000, 160
	random := rand.NewChaCha8([32]byte{byte(timeslot)})
	toLine, toRTP := make([]byte, 4*second), make([]byte, 4*second)
	_, _ = random.Read(toLine)
	_, _ = random.Read(toRTP)

	line, onLine := rig.OpenTimeslot(t, farSpan+timeslot), make([]byte, len(toLine))
	var far sync.WaitGroup
	far.Go(func() {
		for sound := range slices.Chunk(toRTP, block) {
			if _, err := line.Write(sound); err != nil {
				t.Error(err)
			}
		}
	})
	far.Go(func() {
		if _, err := io.ReadFull(line, onLine); err != nil {
			t.Error(err)
		}
	})
	inRTP := media.Exchange(number(t, regexp.MustCompile(`m=audio (\d+)`).FindStringSubmatch(sdp)[1]), toLine)
	far.Wait()

	for way, sound := range map[string][2][]byte{"to the line": {toLine, onLine}, "from the line": {toRTP, inRTP}} {
		if sent, came := sound[0], sound[1]; !bytes.Contains(came, sent[second/2:len(sent)-second/2]) {
			var places []int
			for piece := range slices.Chunk(sent, second/10) {
				places = append(places, bytes.Index(came, piece))
			}
			t.Errorf("timeslot %d: the sound %s is damaged; its tenths of a second arrived at %v", timeslot, way, places)
		}
	}
}
