package interwork_test

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/mime"
)

// Each kind of message that the package makes, as tshark reads it.
func TestTsharkReadsOurISUP(t *testing.T) {
	withheld := invite(calledURI, "")
	withheld.From.URI, withheld.Asserted, withheld.Privacy = switchboardURI, addresses("tel:+46701740605;cpc=payphone"), "id"
	out, back := newCall(t, pbx, carrier), newCall(t, carrier, pbx)
	rows := []struct {
		body  mime.Body
		lines []string
	}{
		{out.invite(withheld).Body, []string{
			"Echo control device included", "interworking encountered", "ISDN user part not required all the way",
			"payphone", "3.1 kHz audio", "G.711 A-law", "Called party number: 846500412", "Calling party number: 701740605",
			"presentation restricted", "network provided", "additional calling party number", "846500499", "Hop counter: 30",
		}},
		{out.invite(offering(sdpHead+clearMode, "")).Body, []string{"64 kbit/s unrestricted", "Unrestricted digital information"}},
		{out.invite(offering(sdpHead+"m=image 4000 udptl t38\r\n", "")).Body, []string{"Facsimile Group 2/3"}},
		{newCall(t, national("at"), national("at ISUP")).invite(invite("tel:+4315550123;cic=123", "")).Body, []string{
			"Called party number: 15550123", "Transit network selection: 123", "national network identification (2)", "0001 = Network identification plan",
		}},
		{newCall(t, national("au moli=789"), national("au ISUP cac=1456 carriage=tns")).invite(invite("tel:131234", "")).Body, []string{
			"Called party number: 131789234", "Transit network selection: 145662",
		}},
		{newCall(t, national("se rn=220"), carrier).invite(invite(mobileURI, "")).Body, []string{"Called party number: 220701740605", "000 1000 = Nature of address"}},
		{newCall(t, carrier, pbx).respond(200, mime.Body{}).Body, []string{"Connect (7)", "interworking encountered"}},
		{newCall(t, carrier, pbx).respond(181, mime.Body{}).Body, []string{"Address complete (6)", "call is diverting"}},
		{back.respond(180, mime.Body{}).Body, []string{"Address complete (6)", "Charge indicator: Charge", "Subscriber free"}},
		{back.respond(183, body(audio, "")).Body, []string{"Call progress (44)", "in-band information or an appropriate pattern is now available"}},
		{back.respond(181, mime.Body{}).Body, []string{"call forwarded unconditional"}},
		{back.respond(200, mime.Body{}).Body, []string{"Answer (9)"}},
		{back.respond(486, mime.Body{}).Body, []string{"User busy (17)", "beyond interworking point"}},
		{must(carrier.Write(interwork.ReleaseComplete())).Body, []string{"Release complete (16)"}},
	}

	var messages [][]byte
	for _, row := range rows {
		messages = append(messages, row.body.ISUP.Message)
	}
	for i, frame := range dissect(t, messages) {
		for _, line := range rows[i].lines {
			if !strings.Contains(frame, strings.ToLower(line)) {
				t.Errorf("tshark does not show %q in\n%s", line, frame)
			}
		}
	}
}

// dissect returns what tshark shows of each message, in lower case.
func dissect(t *testing.T, messages [][]byte) []string {
	t.Helper()
	tshark := testenv.Tool(t, "tshark")
	const linkTypeMTP3, labelAndCIC = 141, "85 02 40 00 00 01 00"
	capture := must(binary.Append(nil, binary.LittleEndian, []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 1 << 16, linkTypeMTP3}))
	for _, message := range messages {
		frame := append(unhex(labelAndCIC), message...)
		capture = append(must(binary.Append(capture, binary.LittleEndian, []uint32{0, 0, uint32(len(frame)), uint32(len(frame))})), frame...)
	}
	path := filepath.Join(t.TempDir(), "isup.pcap")
	must(0, os.WriteFile(path, capture, 0o600))
	text := must(exec.CommandContext(t.Context(), tshark, "-n", "-V", "-r", path).Output())

	frames := strings.Split(strings.ToLower(string(text)), "\nisdn user part\n")[1:]
	if len(frames) != len(messages) || strings.Contains(string(text), "Malformed") {
		t.Fatalf("tshark shows\n%s", text)
	}
	return frames
}
