package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/capturetest"
)

func TestAudit(t *testing.T) {
	iam := capturetest.ISUP{OPC: 1, DPC: 2, CIC: 1, Octets: []byte{1, 0, 0x20, 1, 10, 3, 2, 0, 4, 0x83, 0x10, 0x11, 2}} // to a bare 112
	file := capturetest.Interface{LinkType: 141, Frames: [][]byte{iam.MTP3()}}.Pcap()
	page := filepath.Join(t.TempDir(), "audit.html")
	paths := strings.NewReplacer("CAPTURE", writeConfig(t, string(file)), "CUT", writeConfig(t, string(file)+"\x00"), "PAGE", page, "CONFIG", "../../configs/sweden.yaml")
	for _, tt := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{"--json -", exitDone, `{"messages":1,"calls":1,"finding_count":0,"findings":[],`, ""},
		{"--plan se --html PAGE CAPTURE", exitDone, "frame 1: ITS 6.2.1: ", ""},
		{"-c CONFIG --from carrier --sender 0-0-1 CAPTURE", exitDone, "no number calls 112 (NoA 3): ", ""},
		{"-c CONFIG --from carrier --sender 192.0.2.1 CAPTURE", exitDone, "Calls", "no call comes from 192.0.2.1"},
		{"CUT", exitDone, "ISUP messages  1", "truncated after frame 1"},
		{"CONFIG", exitRefused, "", "not a pcap"},
		{"absent.pcap", exitRefused, "", "cannot read the capture"},
		{"--html CAPTURE CAPTURE", exitRefused, "", "would overwrite"},
		{"--html PAGE/below CAPTURE", exitRefused, "Calls", "cannot write the page"},
		{"-c CONFIG --from nobody CAPTURE", exitRefused, "", "no trunk"},
		{"", exitUsage, "", "1 arg"},
		{"--plan xx CAPTURE", exitUsage, "", "xx"},
		{"--from carrier CAPTURE", exitUsage, "", "config"},
		{"--sender 1 CAPTURE", exitUsage, "", "needs -c"},
		{"--list -1 CAPTURE", exitUsage, "", "0 or more"},
	} {
		args := []string{"audit"}
		for arg := range strings.FieldsSeq(tt.args) {
			args = append(args, paths.Replace(arg))
		}
		var stdout, stderr strings.Builder
		status := execute(t.Context(), args, bytes.NewReader(file), &stdout, &stderr)
		if status != tt.status || !strings.Contains(stdout.String(), tt.stdout) || !strings.Contains(stderr.String(), tt.stderr) || tt.stderr == "" && stderr.Len() > 0 {
			t.Errorf("audit %s: status %d\n%s\n%s", tt.args, status, &stdout, &stderr)
		}
	}
	if html, err := os.ReadFile(page); err != nil || !bytes.Contains(html, []byte("ITS 6.2.1")) {
		t.Errorf("the page: %v\n%s", err, html)
	}
}
