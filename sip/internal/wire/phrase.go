package wire

// phrases are the reason phrases of RFC 3261 21 for the statuses that the
// gateway itself sends. A relayed status brings its own.
var phrases = map[int]string{
	100: "Trying",
	180: "Ringing",
	181: "Call Is Being Forwarded",
	182: "Queued",
	183: "Session Progress",
	200: "OK",
	400: "Bad Request",
	401: "Unauthorized",
	403: "Forbidden",
	404: "Not Found",
	405: "Method Not Allowed",
	408: "Request Timeout",
	410: "Gone",
	415: "Unsupported Media Type",
	416: "Unsupported URI Scheme",
	420: "Bad Extension",
	421: "Extension Required",
	422: "Session Interval Too Small", // RFC 4028
	480: "Temporarily Unavailable",
	481: "Call/Transaction Does Not Exist",
	482: "Loop Detected",
	483: "Too Many Hops",
	484: "Address Incomplete",
	486: "Busy Here",
	487: "Request Terminated",
	488: "Not Acceptable Here",
	491: "Request Pending",
	500: "Server Internal Error",
	501: "Not Implemented",
	502: "Bad Gateway",
	503: "Service Unavailable",
	504: "Server Time-out",
	505: "Version Not Supported",
	603: "Decline",
}

// classes are the names of the classes of responses (RFC 3261 7.2), indexed by a status's first digit.
var classes = [...]string{1: "Provisional", "Success", "Redirection", "Client Error", "Server Error", "Global Failure"}

// Phrase returns the usual reason phrase of a status from 100 to 699.
func Phrase(status int) string {
	if phrase, ok := phrases[status]; ok {
		return phrase
	}
	return classes[status/100]
}
