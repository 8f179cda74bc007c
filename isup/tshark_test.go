package isup

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// A dissection holds the values that tshark shows for each field of a message.
type dissection map[string][]string

func (d dissection) malformed() bool { return len(d["_ws.malformed"]) > 0 }

// headers holds a service information octet, a routing label and a CIC for each MTP3 standard.
var headers = map[string]string{"ITU": "85 02400000 0100", "ANSI": "85 01000002000000 0100"}

// dissect has tshark read the messages from a capture. A field's name may
// leave out the prefix "isup.".
func dissect(t *testing.T, standard string, messages [][]byte, fields ...string) []dissection {
	t.Helper()
	tshark := testenv.Tool(t, "tshark")
	const linkTypeMTP3 = 141
	capture, _ := binary.Append(nil, binary.LittleEndian, []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 1 << 16, linkTypeMTP3})
	for _, m := range messages {
		frame := append(unhex(headers[standard]), m...)
		capture, _ = binary.Append(capture, binary.LittleEndian, []uint32{0, 0, uint32(len(frame)), uint32(len(frame))})
		capture = append(capture, frame...)
	}
	path := filepath.Join(t.TempDir(), "isup.pcap")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}

	fields = slices.Compact(slices.Sorted(slices.Values(append(fields, "_ws.malformed"))))
	cmd := exec.CommandContext(t.Context(), tshark, "-n", "-o", "mtp3.standard:"+standard, "-r", path, "-T", "fields")
	for _, field := range fields {
		if !strings.Contains(field, ".") {
			field = "isup." + field
		}
		cmd.Args = append(cmd.Args, "-e", field)
	}
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	var all []dissection
	for line := range strings.Lines(string(out)) {
		d := dissection{}
		for i, column := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			for value := range strings.FieldsFuncSeq(column, func(r rune) bool { return r == ',' }) {
				d[fields[i]] = append(d[fields[i]], plain(value))
			}
		}
		all = append(all, d)
	}
	if len(all) != len(messages) {
		t.Fatalf("tshark read %d of %d messages", len(all), len(messages))
	}
	return all
}

// plain writes flags and numbers in decimal, however tshark or JSON shows them.
func plain(value string) string {
	if set, err := strconv.ParseBool(value); err == nil && len(value) > 1 {
		return fmt.Sprint(bit(set))
	}
	if n, err := strconv.ParseUint(value, 0, 32); err == nil && strings.HasPrefix(value, "0x") {
		return fmt.Sprint(n)
	}
	return value
}

// plainFields returns the fields of a typed value by their JSON keys.
func plainFields(p Parameter) map[string]string {
	text := func(v any) string {
		b, _ := json.Marshal(v)
		return plain(strings.Trim(string(b), `"`))
	}
	fields := map[string]string{}
	if reflect.ValueOf(p).CanUint() {
		fields[""] = text(p)
	}
	for key, v := range nestedFieldsOf(reflect.ValueOf(p)) {
		if v.Kind() != reflect.Slice {
			fields[key] = text(v.Interface())
		}
	}
	return fields
}

func TestTsharkReadsEveryMessageType(t *testing.T) {
	types := knownTypes()
	var messages [][]byte
	for _, typ := range types {
		messages = append(messages, mustEncode(t, sampleMessage(typ)))
	}
	for i, d := range dissect(t, "ITU", messages, "message_type", "parameter_type", "hop_counter", "_ws.col.Info") {
		m := sampleMessage(types[i])
		acronym := strings.Fields(d["_ws.col.Info"][0])[0]
		if named, _ := typeNamed(acronym); named != m.Type || d.malformed() {
			t.Errorf("%v %x: tshark shows %v", m.Type, messages[i], d)
		}
		if m.Type == SDM {
			continue // tshark knows only its name
		}
		if inner, _ := m.embedded(); inner != nil {
			m = inner
		}
		var want []string
		for _, p := range m.Parameters {
			want = append(want, fmt.Sprint(uint8(p.Code)))
		}
		if m.Has(CodeHopCounter) {
			want = append(want, "0")
		}
		if !slices.Equal(d["parameter_type"], want) || m.Has(CodeHopCounter) != slices.Equal(d["hop_counter"], []string{"9"}) {
			t.Errorf("%v %x: tshark shows %v, want parameters %v", types[i], messages[i], d, want)
		}
	}
}

// Each sample is dissected as it is, and then with each bit flipped that
// changes just one field, which pins down where every bit of that field lies.
func TestTsharkReadsEveryParameter(t *testing.T) {
	type check struct {
		value  Parameter
		fields map[string]string // tshark's name for a key
		sample bool
	}
	var checks []check
	names := []string{"parameter_type"}
	for _, s := range samples {
		fields := map[string]string{}
		for pair := range strings.FieldsSeq(s.tshark) {
			key, name, _ := strings.Cut(pair, "=")
			fields[key], names = name, append(names, name)
		}
		checks = append(checks, check{s.value, fields, true})
		before := plainFields(s.value)
		for i := range 8 * len(unhex(s.hex)) {
			flipped := RawParameter{Code: s.value.Code(), Value: unhex(s.hex)}
			flipped.Value[i/8] ^= 1 << (i % 8)
			changed := plainFields(flipped.typed())
			maps.DeleteFunc(changed, func(key, value string) bool { return before[key] == value })
			for key := range changed {
				if len(changed) == 1 && fields[key] != "" {
					checks = append(checks, check{flipped.typed(), map[string]string{key: fields[key]}, false})
				}
			}
		}
	}
	var messages [][]byte
	for _, c := range checks {
		messages = append(messages, mustEncode(t, New(ANM, c.value)))
	}
	ansi := dissect(t, "ANSI", messages, names...)
	for i, d := range dissect(t, "ITU", messages, names...) {
		c := checks[i]
		switch p := c.value.(type) {
		case CallingGeodeticLocation:
			d = ansi[i] // tshark has this parameter only in its ANSI table
			if p.Presentation == AddressNotAvailable {
				delete(d, "_ws.malformed") // and it expects a shape even when there is no location
			}
		case CircuitAssignmentMap:
			delete(d, "_ws.malformed") // tshark reads five octets of a map that has three or four
		}
		if c.sample && (d.malformed() || !slices.Contains(d["parameter_type"], fmt.Sprint(uint8(c.value.Code())))) {
			t.Errorf("%v %x: tshark shows %v", c.value.Code(), messages[i], d)
		}
		ours := plainFields(c.value)
		for key, name := range c.fields {
			want, present := ours[key]
			if !present {
				want = "0"
			}
			if len(d[name]) == 0 || d[name][0] != want {
				t.Errorf("%v %x: %s is %s, but tshark shows %s as %v", c.value.Code(), messages[i], key, want, name, d[name])
			}
		}
	}
	t.Logf("%d messages dissected", len(messages))
}

func TestTsharkCountsTheCircuitsOfARange(t *testing.T) {
	d := dissect(t, "ITU", [][]byte{mustEncode(t, New(GRS, RangeAndStatus{Range: 30}))}, "range_indicator")[0]
	if !slices.Equal(d["range_indicator"], []string{"31"}) || d.malformed() {
		t.Errorf("tshark shows %v, want 31 circuits", d)
	}
}

func TestTrafficAgreesWithTshark(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "traffic/isup-messages.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var messages [][]byte
	for line := range strings.Lines(string(table)) {
		switch columns := strings.Fields(line); columns[2] {
		case "no":
			messages = append(messages, unhex(columns[3]))
		case "yes":
			if m, err := Decode(unhex(columns[3])); err == nil && m.Validate() == nil {
				t.Errorf("%s is malformed for tshark, but not for us", columns[0])
			}
		}
	}
	fields := map[ParameterCode]string{
		CodeCalledPartyNumber: "called", CodeCallingPartyNumber: "calling", CodeGenericNumber: "generic_number",
		CodeRedirectingNumber: "redirecting", CodeRedirectionNumber: "redirection_number",
		CodeOriginalCalledNumber: "original_called_number", CodeLocationNumber: "location_number",
		CodeConnectedNumber: "connected_number", CodeCalledINNumber: "called_in_number",
		CodeCallTransferNumber: "call_transfer_number", CodeSubsequentNumber: "subsequent_number",
		CodeCauseIndicators: "cause_indicator",
	}
	compared := 0
	for i, theirs := range dissect(t, "ITU", messages, slices.Collect(maps.Values(fields))...) {
		m := mustDecode(t, messages[i])
		checkLossless(t, m, messages[i])
		ours := dissection{}
		for _, p := range m.Parameters {
			values := plainFields(p.typed())
			if m.Type == SDM || values["value"] != "" && values["coding_standard"] != "0" {
				continue // tshark dissects neither an SDM nor a cause of another standard
			}
			if value := values["digits"] + values["value"]; fields[p.Code] != "" && value != "" {
				ours[fields[p.Code]] = append(ours[fields[p.Code]], value)
				compared++
			}
		}
		if !reflect.DeepEqual(ours, theirs) {
			t.Errorf("%x: we read %v, tshark %v", messages[i], ours, theirs)
		}
	}
	if compared == 0 {
		t.Error("nothing was compared")
	}
	t.Logf("%d numbers and causes in %d messages", compared, len(messages))
}
