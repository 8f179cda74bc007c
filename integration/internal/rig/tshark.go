package rig

import (
	"bytes"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// severityWarning is PI_WARN, above Wireshark's comments, chats and notes.
const severityWarning = 0x600000

// Dissection is what tshark makes of a capture.
type Dissection struct {
	// Messages are the SIP messages, each with the protocols in its body.
	Messages []Fields
	// M3UA are the M3UA messages, each with its ISUP.
	M3UA []Fields
	// Complaints name each frame that is malformed, is neither SIP nor SCTP, or has an expert
	// warning or error that blamedForBody does not excuse.
	Complaints []string
}

// Fields holds the values of a message by tshark's names, such as "isup.called".
// Numbers and flags are in decimal.
type Fields map[string][]string

// Get returns a field's values with commas between them, or "" if it has none.
func (f Fields) Get(name string) string { return strings.Join(f[name], ",") }

// node is a packet, protocol or field of tshark's PDML.
type node struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Value    string `xml:"value,attr"` // its octets, in hex
	Children []node `xml:",any"`
}

// Dissect has tshark read what has been captured so far. "go test -artifacts"
// keeps the file.
func (c *Capture) Dissect(t testing.TB) Dissection {
	t.Helper()
	file, err := c.pcap()
	check(t, err)
	return dissect(t, file)
}

// framesOf has tshark read a file, as the arguments say.
func framesOf(t testing.TB, file []byte, args ...string) []node {
	t.Helper()
	tshark, path := testenv.Tool(t, "tshark"), filepath.Join(t.ArtifactDir(), "capture.pcap")
	check(t, os.WriteFile(path, file, 0o600))

	cmd := exec.Command(tshark, append([]string{"-n", "-r", path, "-T", "pdml"}, args...)...)
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir()) // none of the developer's preferences
	var pdml bytes.Buffer
	cmd.Stdout = &pdml
	Start(t, cmd).Wait()
	var root node
	check(t, xml.Unmarshal(pdml.Bytes(), &root))
	return root.Children
}

func dissect(t testing.TB, file []byte) (d Dissection) {
	t.Helper()
	// A free port may be one that tshark has down for another protocol.
	for i, frame := range framesOf(t, file, "-d", "udp.port==1-65535,sip", "-d", "tcp.port==1-65535,sip") {
		for _, protocol := range frame.Children {
			switch protocol.Name {
			case "sip":
				d.Messages = append(d.Messages, protocol.addTo(Fields{}))
			case "m3ua":
				d.M3UA = append(d.M3UA, protocol.addTo(Fields{}))
			case "isup":
				protocol.addTo(d.M3UA[len(d.M3UA)-1])
			}
		}
		all := frame.addTo(Fields{})
		complaints := complaintsOf(all)
		if all["sip.CSeq"] == nil && all["sctp"] == nil && all["tcp.segment_data"] == nil { // the latter is part of a message to come
			complaints = append(complaints, "not SIP")
		}
		for _, complaint := range complaints {
			d.Complaints = append(d.Complaints, fmt.Sprintf("frame %d: %s (%s%s)", i+1, complaint, all.Get("sip.Request-Line"), all.Get("sip.Status-Line")))
		}
	}
	return d
}

func (n node) addTo(f Fields) Fields {
	f[n.Name] = append(f[n.Name], decimal(n.Show))
	for _, child := range n.Children {
		if !n.blamedForBody(child) {
			child.addTo(f)
		}
	}
	return f
}

// blamedForBody reports whether child is a warning that no sender can avoid.
// tshark 4.0 first reads the header as a string that runs to the end of the
// frame, and so finds "trailing stray characters" after any zero octet in a
// body. Most ISUP messages have one. A zero in the header itself still counts.
func (n node) blamedForBody(child node) bool {
	if n.Name != "sip.msg_hdr" || len(child.Children) == 0 || child.Children[0].Name != "_ws.string.trailing_stray_characters" {
		return false
	}
	octets, err := hex.DecodeString(n.Value)
	header, _, _ := bytes.Cut(octets, []byte("\r\n\r\n")) // on TCP the next message may follow
	return err == nil && !bytes.Contains(header, []byte{0})
}

// decimal evens out how tshark's fields, and its versions, show a number.
func decimal(value string) string {
	switch n, err := strconv.ParseUint(value, 0, 64); {
	case value == "False":
		return "0"
	case value == "True":
		return "1"
	case err == nil && strings.HasPrefix(value, "0x"):
		return strconv.FormatUint(n, 10)
	default:
		return value
	}
}

func complaintsOf(frame Fields) (complaints []string) {
	if frame["_ws.malformed"] != nil {
		complaints = append(complaints, "malformed")
	}
	for i, text := range frame["_ws.expert.severity"] {
		if severity, _ := strconv.Atoi(text); severity >= severityWarning {
			complaints = append(complaints, frame["_ws.expert.message"][i])
		}
	}
	return complaints
}
