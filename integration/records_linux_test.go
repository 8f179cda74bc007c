package integration

import (
	"math"
	"testing"
)

func TestRecordsOutlastAFullDisk(t *testing.T) {
	t.Parallel()
	g, office, carrier, path := startRecording(t, "")
	g.ExpectedError = "call records"
	g.LimitFileSize(100) // within the first line
	for range 3 {
		busy(office.Invite(stockholm, audio), carrier.Accept())
	}
	contains(t, "the error", g.ExpectLog("cannot write call records")["error"].(string), "file too large")
	g.ExpectMetrics("records_queued 3", "records_written_total 0")

	g.LimitFileSize(math.MaxUint64)
	awaitRecords(t, path, 3)
	g.ExpectMetrics("records_queued 0", "records_written_total 3", `dropped_total{what="records"} 0`)

	g.LimitFileSize(0)
	busy(office.Invite(stockholm, audio), carrier.Accept())
	g.Stop()
	contains(t, "the last error", g.ExpectLog("call records were lost")["error"].(string), "1 call records were not written")
}
