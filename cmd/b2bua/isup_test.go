package main

import (
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

func runISUP(stdin string, args ...string) (stdout, stderr string, err error) {
	var out, report strings.Builder
	cmd := newISUPCommand()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetArgs(args)
	cmd.SetIn(strings.NewReader(stdin))
	cmd.SetOut(&out)
	cmd.SetErr(&report)
	err = cmd.Execute()
	return out.String(), report.String(), err
}

func TestISUPCommand(t *testing.T) {
	const (
		rel     = `"type":"REL","cause_indicators":{"coding_standard":0,"location":0,"value":16}}` + "\n"
		relText = "REL\n  cause_indicators: coding_standard=0 (ITU-T), location=0 (user), value=16 (normal call clearing)\n"
		short   = "isup: ANM hop_counter at offset 4: length is 0, want at least 1"
	)
	for _, tt := range []struct {
		name, args, stdin   string
		stdout, stderr, err string
	}{
		{name: "text", args: "decode 0c0200028090", stdout: relText},
		{name: "text with CIC", args: "decode --cic 1f010c0200028090", stdout: "CIC 287 " + relText},
		{name: "JSON with CIC", args: "decode --json --cic 1f010c0200028090", stdout: `{"cic":287,` + rel},
		{name: "spare bits of the CIC", args: "decode --json --cic 1fa10c0200028090", stdout: `{"cic":287,"cic_spare":10,` + rel},
		{
			name: "pasted hex", args: "decode --json",
			stdin:  "\ufeff0C 02 00 02 80 90\r\n\r\n \n0c:02:00:02:80:90\n0x0c, 0x02, 0X00, 0x02, 0x80, 0x90\n0x0c0200028090",
			stdout: strings.Repeat("{"+rel, 4),
		},
		{name: "no input", args: "decode"},
		{
			name: "bad lines stop nothing", args: "decode --json", stdin: "0g\n\n0c 2 0\n0c0200028090\n",
			stdout: `{"error":"'g' is not a hex digit"}` + "\n" + `{"error":"an odd number of hex digits in \"2\""}` + "\n{" + rel,
			stderr: "line 1: 'g' is not a hex digit\nline 3: an odd number of hex digits in \"2\"\n",
			err:    "refused 2 of 3 messages",
		},
		{
			name: "endless line", args: "decode --json", stdin: strings.Repeat("0", 3<<20) + "\n0c0200028090",
			stdout: `{"error":"the line is longer than 1048576 bytes"}` + "\n{" + rel,
			stderr: "line 1: the line is longer than 1048576 bytes\n", err: "refused 1 of 2 messages",
		},
		{name: "malformed option in JSON", args: "decode --json 09013d0000", stdout: `{"error":"` + short + "\"}\n", err: short},
		{
			name: "malformed option in text", args: "decode 09013d0000",
			stdout: "ANM\n  hop_counter: hex=, malformed: length is 0, want at least 1\n", err: short,
		},
		{name: "half a CIC", args: "decode --cic 01", err: "the input ends within the two octets of the CIC"},

		{name: "encode", args: "encode", stdin: "\ufeff{" + rel + "\r\n" + `{"type":"RSC"}`, stdout: "0c0200028090\n12\n"},
		{name: "encode CIC", args: "encode", stdin: `{"cic":287,"cic_spare":10,` + rel + `{"type":"RSC","cic":0}`, stdout: "1fa10c0200028090\n000012\n"},
		{
			name: "encode bad lines", args: "encode",
			stdin: `{"cic":4096,"type":"RSC"}` + "\n" + `{"error":"x"}` + "\n12\n" + `{"type":"REL"}` + "\n" +
				`{"cic":1,"type":"RSC","type":"BLO"}` + "\n" + `{"type":"BLO"}`,
			stdout: "13\n",
			stderr: "line 1: cic: found 4096, want a number from 0 to 4095\n" +
				"line 2: the line holds an error, not a message: \"x\"\n" +
				"line 3: want one JSON object a line, found \"12\"\n" +
				"line 4: isup: REL cause_indicators: this mandatory parameter is missing\n" +
				"line 5: isup: key \"type\" occurs twice\n",
			err: "refused 5 of 6 messages",
		},
	} {
		t.Run(tt.name, func(t *testing.T) {
			stdout, stderr, err := runISUP(tt.stdin, strings.Fields(tt.args)...)
			var reason string
			if err != nil {
				reason = err.Error()
			}
			if stdout != tt.stdout || stderr != tt.stderr || reason != tt.err {
				t.Errorf("got  %q, stderr %q, error %q\nwant %q, stderr %q, error %q", stdout, stderr, reason, tt.stdout, tt.stderr, tt.err)
			}
		})
	}
}

func TestISUPTrafficSurvivesDecodeAndEncode(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "traffic/isup-messages.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var want []string
	for line := range strings.Lines(string(table)) {
		if columns := strings.Fields(line); columns[2] == "no" {
			want = append(want, columns[3])
		}
	}
	objects, stderr, err := runISUP(strings.Join(want, "\n"), "decode", "--json")
	if err != nil {
		t.Fatalf("decode: %v\n%s", err, stderr)
	}
	stdout, stderr, err := runISUP(objects, "encode")
	got := strings.Fields(stdout)
	if err != nil || len(got) != len(want) || len(want) == 0 {
		t.Fatalf("encode gave %d of %d messages: %v\n%s", len(got), len(want), err, stderr)
	}
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("%s came back as %s", want[i], got[i])
		}
	}
}
