package interwork

import (
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

var (
	isupType = regexp.MustCompile(`(?i)application\s*/\s*(x-)?isup`)
	// innerEncoding finds the header of a nested part that cannot be searched.
	innerEncoding = regexp.MustCompile(`(?i)content-encoding\s*:|content-transfer-encoding\s*:\s*(base64|quoted|uu|x-)`)
)

// foreignParts returns the parts other than SDP and ISUP, which are passed on as they are.
func foreignParts(body mime.Body) []mime.Part {
	return slices.DeleteFunc(slices.Clone(body.Other), mayHoldISUP)
}

// mayHoldISUP reports whether a part is further ISUP, or could carry some past
// the screening.
func mayHoldISUP(part mime.Part) bool {
	if slices.ContainsFunc(part.Headers, func(h mime.Header) bool { return isupType.MatchString(h.Value) }) {
		return true
	}
	major, _, _ := strings.Cut(part.MediaType(), "/")
	if m, err := isup.Decode(part.Content); err == nil && m.Type.Known() && len(Restricted(m)) > 0 {
		return true // It is ISUP under another name, such as application/octet-stream.
	}
	return (major == "multipart" || major == "message") &&
		(isEncoded(part) || isupType.Match(part.Content) || innerEncoding.Match(part.Content))
}

// isEncoded reports whether a part's content cannot be read as it stands.
func isEncoded(part mime.Part) bool {
	plain := []string{"", "identity", "binary", "8bit", "7bit"}
	return !slices.Contains(plain, strings.ToLower(part.Get("Content-Encoding"))) ||
		!slices.Contains(plain, strings.ToLower(part.Get("Content-Transfer-Encoding")))
}
