package release

import (
	"bytes"
	"encoding/hex"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/capturetest"
)

const auditedConfig = `
trunks:
  carrier: {type: sip-i, peers: udp://127.0.0.1:5080, numbers: {plan: se}}
  abroad: {type: sip-i, peers: udp://127.0.0.1:5082, numbers: {plan: e164}}
routes: [{from: carrier, prefix: "+468", to: abroad}]
`

// toolFields lists the JSON fields of the commands that need no gateway.
func toolFields(t *testing.T) (names []string) {
	run := func(source, args string, stdin []byte) {
		cmd := rig.B2BUA(t, strings.Fields(source+" --json "+args)...)
		cmd.Stdin = bytes.NewReader(stdin)
		names = append(names, jsonFields(t, "b2bua "+source, string(output(t, cmd)))...)
	}
	run("version", "", nil)
	run("number encode", "--plan au --set cac=1456 --set carriage=tns 0255501234", nil)
	run("number decode", "--plan se --noa 3 379112274", nil)
	run("isup decode", "--cic", []byte("01 00 "+iam))
	config := filepath.Join(t.TempDir(), "b2bua.yaml")
	writeFile(t, config, []byte(auditedConfig))
	run("audit", "--plan se -", captureOfACall(t))
	run("audit", "--from carrier --sender 1 -c "+config+" -", captureOfACall(t))

	far := "udp://" + rig.FreeAddress(t).String()
	answer := rig.Tool(t, "answer", "--json", "--ring", "10ms", "--count", "2", "--listen", far)
	answer.Expect(far)
	run("call", "--peer "+far+" --calling +46846500401 --count 2 --rate 100 --timeout 1m +46701740605", nil)
	answer.Wait()
	return names
}

// captureOfACall has one call that ends normally, and one that breaks a Swedish rule.
func captureOfACall(t *testing.T) []byte {
	const bare112 = "01 00 20 01 0a 03 02 00 04 83 10 11 02"
	var frames [][]byte
	for _, message := range []string{iam, acm, anm, rel, rlc, bare112} {
		octets, err := hex.DecodeString(strings.ReplaceAll(message, " ", ""))
		check(t, err)
		m := capturetest.ISUP{OPC: 1, DPC: 2, CIC: 1, Octets: octets}
		if message == acm || message == anm || message == rlc {
			m.OPC, m.DPC = m.DPC, m.OPC
		}
		frames = append(frames, m.MTP3())
	}
	const linkTypeMTP3 = 141
	return capturetest.Interface{LinkType: linkTypeMTP3, Frames: frames}.Pcap()
}
