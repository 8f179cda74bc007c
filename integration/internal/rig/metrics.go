package rig

import (
	"net/http"
	"strings"
)

// ExpectMetrics waits until /metrics has each of the lines, and returns it all.
// A line leaves out the prefix isthmus_.
func (g *Gateway) ExpectMetrics(lines ...string) (text string) {
	g.t.Helper()
	for _, line := range lines {
		g.until("show isthmus_"+line, func() bool {
			var status int
			status, text = g.Get("/metrics")
			text += "\n"
			return status == http.StatusOK && strings.Contains(text, "\nisthmus_"+line+"\n")
		})
	}
	return text
}
