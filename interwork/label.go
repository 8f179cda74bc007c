package interwork

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// ituLabels are the values of "version" and "base" (RFC 3204 3) whose formats are Q.763's.
var ituLabels = []string{"itu-t88", "itu-t92", "itu-t92+", "etsi121", "etsi356", "g500-2000", "g500-2002"}

// understands returns why the trunk cannot read ISUP with a part's label, or nil.
// The base is only for a receiver that does not know the version (RFC 3204 3).
func (p Profile) understands(part *mime.ISUP) error {
	version, base := strings.ToLower(part.Version), strings.ToLower(part.Base)
	switch {
	case slices.Contains(ituLabels, version), version != "" && strings.EqualFold(version, p.agreement().Version):
		return nil
	case strings.HasPrefix(version, "ansi"):
		base = version
	case base == "", slices.Contains(ituLabels, base):
		return nil
	}
	return &Refusal{Cause: isup.CauseServiceNotImplemented, Status: 415, Why: fmt.Sprintf("ISUP based on %q is not understood", base)}
}
