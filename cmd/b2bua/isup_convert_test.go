package main

import (
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestISUPConvert(t *testing.T) {
	const (
		down, up = "--from g500-2002 --to g500-2000 ", "--from g500-2000 --to g500-2002 "

		concatenated = "000a82104165035255103204"         // 1456 3 0255501234
		withTNS      = "0907021020550521432304a041650300" // the same number, with its CAC in a TNS
		fromLondon   = "0c0a821041650352551032040a080413440297641032" + "00"
		fromSpecial  = "0c0a821041650352551032040a0783171021720005" + "00" // 011227005
		ordinary2002 = "010020010a0002"
		ordinary2000 = "01002001f30002"
	)
	for _, tt := range []struct {
		name, args     string
		status         int
		stdout, stderr string
	}{
		{"a cause", down + "0c:02:00:02:84:94", exitDone, "0c020003048092", "cause: 20 -> 18 [G549 table 13-6"},
		{"nothing to do", up + "0900", exitDone, "0900", ""},
		{"TNS to digits", down + ordinary2002 + withTNS, exitDone, ordinary2000 + concatenated, "TNS 14563) -> 145630255501234 (NoA 2) [G549"},
		{"digits to TNS", up + "--set carriage=tns " + ordinary2000 + concatenated, exitDone, ordinary2002 + withTNS, "category: 243 -> 10 [G549 table 13-1"},
		{"digits stay by default", up + ordinary2000 + concatenated, exitDone, ordinary2002 + concatenated, "category"},
		{"so does a TNS", "--from g500-2002 --to itu " + ordinary2002 + withTNS, exitDone, ordinary2002 + withTNS, ""},
		{"and the transit digit", down + ordinary2002 + "000a02104165392055052143", exitDone, ordinary2000 + "000a02104165392055052143", "category"},
		{"and the hop counter", "--from itu --to ITU " + ordinary2002 + "05038310013d010100", exitDone, ordinary2002 + "05038310013d010100", ""},
		{"a CAC for a national number", "--from itu --to g500-2000 --set cac=1456 " + ordinary2002 + "000783105255103204", exitDone, ordinary2000 + concatenated, "called: "},
		{"a number that no plan places", down + ordinary2002 + "0604021021432304a041650300", exitDone, ordinary2000 + "000782104165133204", "a call would be refused"},
		{
			"a special number", down + "--set own_cac=22 --set state=QLD --set exchange=005 " + ordinary2002 + fromLondon,
			exitDone, ordinary2000 + fromSpecial, "G549 6.1.4",
		},
		{"a policy", up + "--set unrecognised=pass " + ordinary2000 + concatenated, exitDone, ordinary2000 + concatenated, ""},
		{"a discarded message", down + "4100", exitDone, "", "message: APM -> discarded [G549 13"},

		{"what the edition lacks", down + ordinary2002 + "000a82105165035255103204", exitRefused, "", "released with cause"},
		{"a released category", down + "--set unrecognised=release 010020010b0002" + concatenated, exitRefused, "", "cause 21: G549 table 7-1"},
		{"no hex", down + "0g", exitRefused, "", "not a hex digit"},
		{"a short message", down + "0c02", exitRefused, "", "isup: REL"},
		{"a malformed parameter", down + "09013d0000", exitRefused, "", "hop_counter"},

		{"no message", down, exitUsage, "", "accepts 1 arg"},
		{"no variant", "--to itu 0900", exitUsage, "", `"from" not set`},
		{"an unknown variant", "--from ansi --to itu 0900", exitUsage, "", "the variants are itu, g500-2000, g500-2002"},
		{"no value", down + "--set cac 0900", exitUsage, "", "want KEY=VALUE"},
		{"an unknown key", down + "--set colour=red 0900", exitUsage, "", "colour"},
		{"the edition", down + "--set edition=2002 0900", exitUsage, "", "follows from the variant"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			status, stdout, stderr := invoke(t, strings.Fields("isup convert "+tt.args)...)
			if status != tt.status || strings.TrimSuffix(stdout, "\n") != tt.stdout || !strings.Contains(stderr, tt.stderr) || tt.stderr == "" && stderr != "" {
				t.Errorf("got status %d, %q and\n%s\nwant status %d, %q and %q", status, stdout, stderr, tt.status, tt.stdout, tt.stderr)
			}
		})
	}
}

// Whatever others have sent and decode accepts can be converted, and within a
// variant it stays as it is.
func TestISUPConvertOnPublicTraffic(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "traffic/isup-messages.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var converted int
	for i, line := range strings.Split(strings.TrimSpace(string(file)), "\n") {
		columns := strings.Split(line, "\t")
		hex := columns[len(columns)-1]
		if strings.HasPrefix(line, "gen-") && i%10 != 0 {
			continue // These messages differ in little but their numbers.
		}
		if status, _, _ := invoke(t, "isup", "decode", hex); status != exitDone {
			continue
		}
		converted++
		for _, pair := range [][2]string{{"g500-2000", "g500-2000"}, {"g500-2002", "g500-2002"}, {"g500-2002", "g500-2000"}, {"g500-2000", "itu"}} {
			status, stdout, stderr := invoke(t, "isup", "convert", "--from", pair[0], "--to", pair[1], hex)
			stdout = strings.TrimSpace(stdout)
			if status != exitDone || pair[0] == pair[1] && stdout != hex {
				t.Errorf("%s %s: status %d, %s\n%s", pair, hex, status, stdout, stderr)
			} else if status, _, stderr := invoke(t, "isup", "decode", stdout); status != exitDone && stdout != "" {
				t.Errorf("%s %s: %s", pair, hex, stderr)
			}
		}
	}
	if converted < 100 {
		t.Errorf("only %d messages were tried", converted)
	}
}
