package integration

import (
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestTrafficSurvivesThePipeFromDecodeToEncode(t *testing.T) {
	t.Parallel()
	table, err := os.ReadFile(testenv.Shared(t, "traffic/isup-messages.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var ids, want []string
	for line := range strings.Lines(string(table)) {
		if row := strings.Fields(line); row[2] == "no" { // id, type, tshark_malformed, hex
			ids, want = append(ids, row[0]), append(want, row[3])
		}
	}

	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	decode, encode := rig.B2BUA(t, "isup", "decode", "--json"), rig.B2BUA(t, "isup", "encode")
	decode.Stdin, decode.Stdout = strings.NewReader(strings.Join(want, "\n")), writer
	encode.Stdin, encode.Stdout = reader, &out
	decoding, encoding := rig.Start(t, decode), rig.Start(t, encode)
	reader.Close()
	writer.Close()
	decoding.Wait()
	encoding.Wait()

	got := strings.Fields(out.String())
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d of %d messages came through", len(got), len(want))
	}
	for i, id := range ids {
		equal(t, id, got[i], want[i])
	}
	t.Logf("%d messages", len(want))
}
