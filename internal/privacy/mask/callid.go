package mask

import (
	"bytes"

	"github.com/isthmus/isthmus/internal/privacy"
)

// echoIn looks for the caller's number in a request's Call-ID, as some PBXs put it there. It returns the end of the last
// run of seven digits that the Call-ID shares with another header and not with the URI, or 0. If a call is refused
// before its headers are read, nothing else identifies that number.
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
