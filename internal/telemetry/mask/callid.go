package mask

import "bytes"

// echoedIn returns the last seven digits in a row that a request's Call-ID shares
// with another of its headers, and not with its URI. Some PBXs make a Call-ID of
// the caller's number, and of a call that is refused unread nothing else tells it.
func echoedIn(callID string, request []byte) string {
	uri, headers, _ := bytes.Cut(request, []byte("\n"))
	run := 0
	for i := len(callID) - 1; i >= 0; i-- {
		if run++; callID[i] < '0' || callID[i] > '9' {
			run = 0
		} else if run >= tailLength {
			digits := callID[i : i+tailLength]
			if bytes.Count(headers, []byte(digits)) > 1 && !bytes.Contains(uri, []byte(digits)) {
				return digits
			}
		}
	}
	return ""
}
