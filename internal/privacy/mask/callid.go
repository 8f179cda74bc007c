package mask

import (
	"bytes"

	"github.com/isthmus/isthmus/internal/privacy"
)

// echoIn returns the end of the last seven digits in a row that a request's Call-ID shares
// with another of its headers, and not with its URI, or 0. Some PBXs make a Call-ID of
// the caller's number, and of a call that is refused unread nothing else tells it.
func echoIn(callID string, request []byte) int {
	uri, headers, _ := bytes.Cut(request, []byte("\n"))
	run := 0
	for i := len(callID) - 1; i >= 0; i-- {
		run++
		if callID[i] < '0' || callID[i] > '9' {
			run = 0
		} else if run >= privacy.TailLength {
			digits := callID[i : i+privacy.TailLength]
			if bytes.Count(headers, []byte(digits)) > 1 && !bytes.Contains(uri, []byte(digits)) {
				return i + privacy.TailLength
			}
		}
	}
	return 0
}
